package espresso

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const tiny = "../../../../testdata/espresso/gr.save"

func read(path string) ([]byte, error) {
	var buffer bytes.Buffer
	err := ReadFile(&buffer, path)
	return buffer.Bytes(), err
}

// readAll reads a save folder as a run does.
func readAll(dir string, bands int) error {
	s, err := Open(dir, bands)
	if err != nil {
		return err
	}
	for _, p := range s.Points {
		data, err := read(s.OrbitalsFile(p))
		if err != nil {
			return err
		}
		if _, err := s.Orbitals(p, data, bands); err != nil {
			return err
		}
	}
	data, err := read(s.DensityFile())
	if err == nil {
		_, err = s.Density(data)
	}
	return err
}

func TestTinyRun(t *testing.T) {
	if err := readAll(tiny, 20); err != nil {
		t.Fatal(err)
	}
	s, _ := Open(tiny, 20)
	if s.Grid.N != 6 || len(s.Points) != 7 || s.Cutoff != 26 || math.Abs(s.Origin[2]-0.25) > 1e-12 {
		t.Errorf("got %+v", s)
	}
}

func TestRefusals(t *testing.T) {
	type change func(t *testing.T, dir string)
	must := func(t *testing.T, err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	edit := func(file string, f func([]byte) []byte) change {
		return func(t *testing.T, dir string) {
			data, err := os.ReadFile(filepath.Join(dir, file))
			must(t, err)
			must(t, os.WriteFile(filepath.Join(dir, file), f(data), 0o644))
		}
	}
	replace := func(file, from, to string) change {
		return edit(file, func(data []byte) []byte { return bytes.ReplaceAll(data, []byte(from), []byte(to)) })
	}
	xml := func(from, to string) change { return replace(schemaFile, from, to) }
	flag := func(name string) change { return xml("<"+name+">false", "<"+name+">true") }
	halve := func(data []byte) []byte { return data[:len(data)/2] }
	put := func(at int, x uint32) func([]byte) []byte {
		return func(data []byte) []byte {
			binary.LittleEndian.PutUint32(data[(at+len(data))%len(data):], x)
			return data
		}
	}
	rename := func(from, to string) change {
		return func(t *testing.T, dir string) { must(t, os.Rename(filepath.Join(dir, from), filepath.Join(dir, to))) }
	}
	dropPoint := edit(schemaFile, func(data []byte) []byte {
		from, to := bytes.LastIndex(data, []byte("<ks_energies>")), bytes.LastIndex(data, []byte("</band_structure>"))
		return append(data[:from], data[to:]...)
	})
	for _, c := range []struct {
		change        change
		cause, remedy string
	}{
		{flag("uspp"), "ultrasoft", "norm-conserving"},
		{flag("paw"), "PAW", "ATOMIC_SPECIES"},
		{xml(">PZ<", ">PBE<"), `functional "PBE"`, "input_dft"},
		{xml("</dft>", "<dftU></dftU></dft>"), "Hubbard", "lda_plus_u"},
		{flag("lsda"), "spin-polarised", "nspin=1"},
		{flag("noncolin"), "noncollinear", "noncolin=.false."},
		{flag("gamma_only"), "gamma-only", "K_POINTS automatic"},
		{replace("C.UPF", `core_correction="false"`, `core_correction="T"`), "core correction", "ATOMIC_SPECIES"},
		{edit("C.UPF", func([]byte) []byte { return []byte("\n    T      Nonlinear Core Correction\n") }),
			"has a nonlinear core", "without one"},
		{edit("C.UPF", func([]byte) []byte { return []byte("<core_correction>true</core_correction>") }),
			"has a nonlinear core", "without one"},
		{rename("C.UPF", "other"), "C.UPF", "pseudo_dir"},
		{rename("wfc1.dat", "wfc1.hdf5"), "HDF5", "--with-hdf5"},
		{rename("wfc7.dat", "other"), "wfc7.dat does not exist", "disk_io"},
		{rename(schemaFile, "other"), "does not exist", "<prefix>.save"},
		{xml("<a2>-2.3", "<a2>-1.3"), "not hexagonal", "ibrav=4"},
		{xml("</atomic_positions>", "<atom>1 1 1</atom></atomic_positions>"), "3 atoms", "nat=2"},
		{xml(`index="1">0.0`, `index="1">0.1`), "flat honeycomb", "ATOMIC_POSITIONS"},
		{xml("<nelec>8.0", "<nelec>8.1"), "8.1 electrons", "tot_charge"},
		{xml(`k1="0"`, `k1="1"`), "shifted", "N N 1 0 0 0"},
		{xml(`nk1="6" nk2="6"`, `nk1="8" nk2="8"`), "8 × 8 × 1", "multiple of 6"},
		{dropPoint, "incomplete", "K_POINTS automatic"},
		{xml("<nbnd>20", "<nbnd>8"), "has 8 bands", "nbnd=20"},
		{edit(schemaFile, halve), "truncated", "run pw.x again"},
		{edit("wfc2.dat", halve), "wfc2.dat: it ends within record", "run pw.x again"},
		{edit("charge-density.dat", halve), "charge-density.dat: it ends within record", "run pw.x again"},
		{edit("wfc2.dat", put(0, math.MaxInt32)), "record 1 is not marked", "run pw.x again"},
		{edit("wfc2.dat", put(160, 1000)), "beyond the cut-off", "run pw.x again"},
		{edit("wfc2.dat", put(-8, 0x7ff80000)), "band 20 has the norm NaN", "run pw.x again"},
		{edit("wfc2.dat", put(68, 8)), "another run", "empty outdir"},
		{rename("wfc3.dat", "wfc2.dat"), "another run", "empty outdir"},
		{xml("<ngm>", "<ngm>1"), "charge-density.dat: its cell, basis", "empty outdir"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "gr.save")
			must(t, os.CopyFS(dir, os.DirFS(tiny)))
			c.change(t, dir)
			err := readAll(dir, 20)
			if err == nil {
				t.Fatal("it was accepted")
			}
			if text := strings.ReplaceAll(err.Error(), dir, ""); !strings.Contains(text, c.cause) || !strings.Contains(text, c.remedy) {
				t.Errorf("got %q, want %q and %q", text, c.cause, c.remedy)
			}
		})
	}
}

// FuzzBinary overwrites and cuts the real files. It also lets the XML file claim any number of plane waves.
func FuzzBinary(f *testing.F) {
	s, err := Open(tiny, 20)
	if err != nil {
		f.Fatal(err)
	}
	orbitals, _ := read(s.OrbitalsFile(s.Points[1]))
	density, _ := read(s.DensityFile())
	huge := []byte{0xff, 0xff, 0xff, 0x7f}
	f.Add(uint32(0), huge, uint32(0), int32(0))
	f.Add(uint32(156), huge, uint32(0), int32(0))
	f.Add(uint32(60), huge, uint32(0), int32(math.MaxInt32))
	f.Add(uint32(8), huge, uint32(0), int32(math.MaxInt32))
	f.Add(uint32(60), []byte{0xff, 0xff, 0xff, 0xff}, uint32(0), int32(-1))
	f.Add(uint32(0), []byte{}, uint32(5), int32(0))
	f.Fuzz(func(t *testing.T, at uint32, patch []byte, cut uint32, waves int32) {
		damage := func(data []byte) []byte {
			data = bytes.Clone(data)
			copy(data[at%uint32(len(data)):], patch)
			return data[:uint32(len(data))-cut%uint32(len(data))]
		}
		save, p := *s, s.Points[1]
		if waves != 0 {
			save.densityWaves, p.waves = int(waves), int(waves)
		}
		a, b := damage(orbitals), damage(density)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		w, orbitalsErr := save.Orbitals(p, a, 20)
		_, densityErr := save.Density(b)
		runtime.ReadMemStats(&after)
		// Decoded, a Miller index and its phase take 40 bytes where the file has 12.
		if used := after.TotalAlloc - before.TotalAlloc; used > uint64(4*(len(a)+len(b))+1<<16) {
			t.Errorf("%d bytes allocated for files of %d", used, len(a)+len(b))
		}
		if orbitalsErr == nil && (len(a) < len(orbitals) || len(w.Coefficients) != 20) || densityErr == nil && len(b) < len(density) {
			t.Error("a truncated file was accepted")
		}
	})
}
