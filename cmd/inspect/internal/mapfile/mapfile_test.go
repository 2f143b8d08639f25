package mapfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func read(t *testing.T, name string, content []byte) (*Map, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func example() *Map {
	return &Map{
		Momenta: Axis{[]float64{-0.1, 0.1}, OverAngstrom}, Energies: Axis{[]float64{-0.5, 0}, EV},
		Values: [][]float64{{1.5, 2}, {3, math.NaN()}},
	}
}

func TestAMapIsTheSameHoweverItWasSaved(t *testing.T) {
	const long = "k,energy,intensity\n-0.1,-0.5,1.5\n0.1,-0.5,2\n-0.1,0,3\n0.1,0,\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(long, ",", "\t"))
	own, _ := example().Encode("h5")
	for name, content := range map[string]string{
		"plain.csv": long, "windows.CSV": "\ufeff" + strings.ReplaceAll(long, "\n", "\r\n") + ",,\r\n", "excel.txt": utf16,
		"mac.csv": strings.ReplaceAll(long, "\n", "\r"), "own.h5": string(own),
		"german.csv": strings.NewReplacer(",", ";", ".", ",").Replace(long),
		"pandas.csv": ",Energy [eV],k,counts\n0,0,-0.1,3\n1,-0.5,0.1,2\n2,-0.5,-0.1,1.5\n",
		"numpy.txt":  "# 20 \xb0C, at rest\nk  energy  I\n-1e-1 -5e-1 1.5\n 0.1 -0.5 2\n-0.1 0 3\n0.1 0 nan\n",
		"titled.csv": "sep=,\nSample 4, energy scan\n\n" + long, "spaced.csv": ",energy,-0.1,,0.1\n,-0.5,1.5,,2\n,0,3,,\n",
		"matrix.csv":     "energy,-0.1,0.1\n-0.5,1.5,2\n0,3,NaN\n",
		"descending.csv": "\"energy (eV)\", 0.1, \u22120.1\n0,,3\n-0.5,2,1.5\n",
		"transposed.csv": "k,-0.5,0\n-0.1,1.5,3\n0.1,2,inf\n",
	} {
		if got, err := read(t, name, []byte(content)); err != nil || fmt.Sprint(got) != fmt.Sprint(example()) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestWhatIsWrittenReadsBackWithItsUnits(t *testing.T) {
	for _, format := range []string{"csv", "h5"} {
		m := example()
		m.Energies.Unit = "meV"
		content, _ := m.Encode(format)
		if got, err := read(t, "map."+format, content); err != nil || fmt.Sprint(got) != fmt.Sprint(m) {
			t.Errorf("%s: got %v, %v", format, got, err)
		}
	}
}

func TestIgorsWaveHasARowForEachMomentum(t *testing.T) {
	m := example()
	got, _ := m.Encode("itx")
	want := "IGOR\nWAVES/D/N=(2,2) intensity\nBEGIN\n\t1.5\t3\n\t2\tNaN\nEND\n" +
		`X SetScale/P x -0.1,0.2,"1/angstrom", intensity; SetScale/P y -0.5,0.5,"eV", intensity; SetScale d 0,0,"", intensity` + "\n"
	if string(got) != want {
		t.Errorf("got %s", got)
	}
	m.Energies.Points, m.Values = append(m.Energies.Points, 0.1), append(m.Values, m.Values[0])
	if _, err := m.Encode("itx"); err == nil {
		t.Error("uneven energies were written as even ones")
	}
}

func TestAnUnclearMapIsRefusedWithTheCause(t *testing.T) {
	own, _ := example().Encode("h5")
	for _, c := range [][3]string{
		{"a.csv", ",-0.1,0.1\n-0.5,1,2\n", "does not name the axes"},
		{"a.csv", "1,2\n3,4\n", "does not name the axes"},
		{"a.csv", "angle,binding,I\n1,2,3\n", "does not name the axes"},
		{"a.csv", "", "no header"},
		{"a.csv", "k,energy,I\n", "no intensity"},
		{"a.csv", "energy,0,1\n", "no rows"},
		{"a.csv", "k,energy,up,down\n0,0,1,2\n", "2 columns beside"},
		{"a.csv", "k,energy,I\n0,0,1\n0,0,2\n", "line 3 repeats"},
		{"a.csv", "k,energy,I\n0,1,0,5,7\n", "line 2 has 5 cells"},
		{"a.csv", "k,energy,I\n0,0,many\n", `line 2: "many" is no number`},
		{"a.csv", "k,energy,I\n1,1,1\n2,2,1\n3,3,1\n4,4,1\n5,5,1\n", "make no grid"},
		{"a.csv", "energy,0,0\n-1,1,2\n", "k has the value 0 twice"},
		{"a.csv", "energy,(1),2\n-1,1,2\n", `"(1)" in its header is no number`},
		{"a.csv", "energy,,2\n-1,1,2\n", "has no number in the header"},
		{"a.pxt", "", "tools of its beamline"},
		{"a.h5", "k,energy", "cannot be read as HDF5"},
		{"a.h5", string(own[:len(own)/2]), "cannot be read as HDF5"},
	} {
		if _, err := read(t, c[0], []byte(c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.40q: got %v, want %q", c[1], err, c[2])
		}
	}
}
