package espresso

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/zone"
)

const (
	tiny   = "../../../../testdata/espresso/gr.save"
	turned = "../../../../testdata/espresso/turned.save" // in HDF5
)

func read(path string) ([]byte, error) {
	var buffer bytes.Buffer
	err := ReadFile(&buffer, path)
	return buffer.Bytes(), err
}

// readAll reads a save folder as a run does.
func readAll(dir string, bands int) error {
	s, err := Open(dir, Graphene{}, Needs{Bands: bands})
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
	s, _ := Open(tiny, Graphene{}, Needs{})
	if s.Grid.N != 6 || len(s.Points) != 7 || s.Cutoff != 26 || math.Abs(s.Frame.origin.Z-0.25) > 1e-12 {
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
		{xml(">PZ<", ">PBESOL<"), `functional "PBESOL"`, "input_dft"},
		{xml(">nscf<", ">scf<"), "did not converge", "electron_maxstep"},
		{replace("C.UPF", `element=" C"`, `element="Si"`), "graphene_espresso is for graphene", "kind: sheet_espresso"},
		{xml("</dft>", "<dftU></dftU></dft>"), "Hubbard", "lda_plus_u"},
		{xml("</output>", "<two_chem><twochem>true</twochem></two_chem></output>"), "excited electrons", "twochem"},
		{flag("lsda"), "spin-polarised", "nspin=1"},
		{flag("noncolin"), "noncollinear", "noncolin=.false."},
		{flag("gamma_only"), "gamma-only", "K_POINTS automatic"},
		{rename("C.UPF", "other"), "C.UPF", "pseudo_dir"},
		{rename("wfc1.dat", "wfc1.hdf5"), "two builds", "empty outdir"},
		{rename("wfc7.dat", "other"), "wfc7.dat does not exist", "disk_io"},
		{rename(schemaFile, "other"), "does not exist", "<prefix>.save"},
		{xml("<a2>-2.3", "<a2>-1.3"), "not hexagonal", "ibrav=4"},
		{xml("<a2>-2.32", "<a2>-2.35"), "off by 0.", "more digits"},
		{xml("<a3>0.0", "<a3>0.5"), "not normal", "ibrav=4"},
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
		{edit("wfc2.dat", put(68, 8)), "20 bands of 8", "run pw.x again"},
		{edit("wfc2.dat", put(180, 0)), "there twice", "run pw.x again"},
		{rename("wfc3.dat", "wfc2.dat"), "another run", "empty outdir"},
		{xml("<ngm>", "<ngm>1"), "charge-density.dat: its momentum, cell, basis", "empty outdir"},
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

func TestCoreCorrectionIsFoundInEveryVersionOfUPF(t *testing.T) {
	for text, want := range map[string]bool{
		`core_correction="T"`: true, "\n    T      Nonlinear Core Correction\n": true, "<core_correction>true</core_correction>": true,
		`core_correction=".false."`: false, "\n    F      Nonlinear Core Correction\n": false,
	} {
		if coreCorrection.MatchString(text) != want {
			t.Errorf("%q: want %t", text, want)
		}
	}
}

// Any primitive vectors, turned at will and rounded to four digits, give the same crystal.
func TestAnyPrimitiveCellFindsTheHoneycomb(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const a = 2.46 / codata.Bohr
		some := func(name string) float64 { return float64(rapid.IntRange(-314, 314).Draw(t, name)) / 100 }
		turn := r3.NewRotation(some("angle"), vector{X: some("x"), Y: some("y"), Z: 1})
		typed := func(v vector) vector { return r3.Scale(1e-3, rounded(r3.Scale(1e3, turn.Rotate(v))).vector()) }
		ideal := [3]vector{{X: a}, {X: -a / 2, Y: a * zone.Sqrt3 / 2}, {Z: 17}}
		cell := ideal
		for range rapid.IntRange(0, 3).Draw(t, "changes") {
			i, j := rapid.IntRange(0, 2).Draw(t, "i"), rapid.IntRange(0, 1).Draw(t, "j")
			if cell[i] = r3.Scale(-1, cell[i]); i != j {
				cell[i] = r3.Add(cell[i], cell[j])
			}
		}
		s := &Save{volume: a * a * zone.Sqrt3 / 2 * 17}
		for i, v := range rapid.Permutation(cell[:]).Draw(t, "order") {
			s.Cell[i] = typed(v)
		}
		origin := vector{X: some("origin"), Y: 0.3, Z: -2}
		for _, site := range rapid.Permutation([]vector{{X: 1.0 / 3, Y: 2.0 / 3}, {X: -1.0 / 3, Y: 1.0 / 3}}).Draw(t, "sites") {
			s.Atoms = append(s.Atoms, typed(r3.Add(origin, combine(site, ideal))))
		}
		if r := new(refusal); !s.readCell(r) || r.reasons != nil || math.Abs(s.Grid.Lattice/a-1) > 1e-3 {
			t.Fatalf("a = %v: %v", s.Grid.Lattice, r)
		}
		// Seen from the centre of a hexagon, the structure factor of the shortest waves is −1.
		for _, m := range []Miller{{1, 0, 0}, {0, 1, 1}, {-1, 1, 2}} {
			native, phase := s.Frame.Native(m)
			var factor complex128
			for _, atom := range s.Atoms {
				factor += cmplx.Rect(1, -r3.Dot(s.Frame.Wave(native), atom)) / phase
			}
			if back, _ := s.Frame.ours(native); back != m || cmplx.Abs(factor+1) > 0.01 {
				t.Fatalf("%v comes back as %v, with the structure factor %v", m, back, factor)
			}
		}
	})
}

// fixture is the real files of one format, for damaging.
type fixture struct {
	*Save
	orbitals, density []byte
}

func fixtures(t testing.TB) (all []fixture) {
	for _, dir := range []string{tiny, turned} {
		s, err := Open(dir, Graphene{}, Needs{})
		if err != nil {
			t.Fatal(err)
		}
		orbitals, _ := read(s.OrbitalsFile(s.Points[1]))
		density, _ := read(s.DensityFile())
		all = append(all, fixture{s, orbitals, density})
	}
	return all
}

// Every byte that describes an HDF5 file either does not matter, or is missed.
func TestNoDamageToTheLayoutOfHDF5PassesUnseen(t *testing.T) {
	f := fixtures(t)[1]
	whole, err := f.Orbitals(f.Points[1], f.orbitals, 2)
	if err != nil {
		t.Fatal(err)
	}
	c, _ := f.format.orbitals(f.orbitals)
	millers, values := cap(f.orbitals)-cap(c.millers), bytes.Index(f.orbitals, c.functions[0])
	refused := 0
	for at := range values {
		for _, flip := range []byte{1, 0x80} {
			if at >= millers && at < millers+len(c.millers) {
				break
			}
			f.orbitals[at] ^= flip
			if got, err := f.Orbitals(f.Points[1], f.orbitals, 2); err != nil {
				refused++
			} else if !reflect.DeepEqual(got, whole) {
				t.Errorf("with byte %d changed the orbitals are others", at)
			}
			f.orbitals[at] ^= flip
		}
	}
	if refused < 500 {
		t.Errorf("only %d changes were refused", refused)
	}
}

// In the layout of HDF5 1.8, which a library may be built to prefer, headers and groups are others.
func TestNewerLayoutOfHDF5(t *testing.T) {
	f := fixtures(t)[1]
	repacked, _ := read(turned + "/../wfc2-newer.hdf5")
	want, _ := f.Orbitals(f.Points[1], f.orbitals, 8)
	if got, err := f.Orbitals(f.Points[1], repacked, 8); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the orbitals are others: %v", err)
	}
}

// FuzzBinary overwrites and cuts the real files. It also lets the XML file claim any number of plane waves.
func FuzzBinary(f *testing.F) {
	all, huge := fixtures(f), []byte{0xff, 0xff, 0xff, 0x7f}
	newer := all[1]
	newer.orbitals, _ = read(turned + "/../wfc2-newer.hdf5")
	all = append(all, newer)
	for which := range uint8(len(all)) {
		f.Add(which, uint32(0), huge, uint32(0), int32(0))
		f.Add(which, uint32(156), huge, uint32(0), int32(0))
		f.Add(which, uint32(60), huge, uint32(0), int32(math.MaxInt32))
		f.Add(which, uint32(8), huge, uint32(0), int32(math.MaxInt32))
		f.Add(which, uint32(60), []byte{0xff, 0xff, 0xff, 0xff}, uint32(0), int32(-1))
		f.Add(which, uint32(0), []byte{}, uint32(5), int32(0))
		f.Add(which, uint32(29), []byte("0"), uint32(94), int32(0)) // HDF5 then states too short a length
		f.Add(which, uint32(29), []byte{0xb9}, uint32(94), int32(0))
	}
	f.Fuzz(func(t *testing.T, which uint8, at uint32, patch []byte, cut uint32, waves int32) {
		damage := func(data []byte) []byte {
			data = bytes.Clone(data)
			copy(data[at%uint32(len(data)):], patch)
			return data[:uint32(len(data))-cut%uint32(len(data))]
		}
		files := all[int(which)%len(all)]
		save, p := *files.Save, files.Points[1]
		if waves != 0 {
			save.densityWaves, p.waves = int(waves), int(waves)
		}
		a, b := damage(files.orbitals), damage(files.density)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		w, orbitalsErr := save.Orbitals(p, a, 8)
		_, densityErr := save.Density(b)
		runtime.ReadMemStats(&after)
		// Decoded, a Miller index and its phase take 40 bytes where the file has 12.
		if used := after.TotalAlloc - before.TotalAlloc; used > uint64(4*(len(a)+len(b))+1<<16) {
			t.Errorf("%d bytes allocated for files of %d", used, len(a)+len(b))
		}
		// An HDF5 file may end in free space. If that is cut, and the patch states the new length, the file is whole.
		truncated := func(data, whole []byte) bool {
			const superblock = 48
			if bytes.HasPrefix(whole, []byte("\x89HDF")) && at%uint32(len(whole)) < superblock && len(patch) > 0 {
				whole = bytes.TrimRight(whole, "\x00")
			}
			return len(data) < len(whole)
		}
		if orbitalsErr == nil && (truncated(a, files.orbitals) || len(w.Coefficients) != 8) ||
			densityErr == nil && truncated(b, files.density) {
			t.Error("a truncated file was accepted")
		}
	})
}
