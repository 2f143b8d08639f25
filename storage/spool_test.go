package storage

import (
	"bytes"
	"cmp"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"fermisea/schemas"
)

// spectraIn returns the variables of the table self_energy, with gaps, in shapes that no block or chunk divides.
func spectraIn(spool *Spool, momenta, frequencies int) *Dataset {
	d, random := &Dataset{}, rand.New(rand.NewPCG(1, 2))
	row := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = random.Float64()
		}
		return values
	}
	d.Add(Array{Name: "approximation", Axes: []string{"approximation"}, Labels: []string{"gw", "gw+exchange"}})
	d.Add(Array{Name: "band", Axes: []string{"band"}, Values: []float64{1}})
	d.Add(Array{Name: "k", Axes: []string{"k"}, Values: row(momenta)})
	d.Add(Array{Name: "omega", Axes: []string{"omega"}, Values: row(frequencies)})
	for _, name := range []string{"re_sigma", "re_sigma_err", "im_sigma", "im_sigma_err"} {
		a := spool.Blank(2, 1, momenta, frequencies)
		a.Name, a.Axes = name, []string{"approximation", "band", "k", "omega"}
		for _, i := range random.Perm(2 * momenta)[1:] {
			a.Set(i*frequencies, row(frequencies))
		}
		d.Add(a)
	}
	return d
}

func spoolFrom(t *testing.T, size int64) {
	t.Helper()
	usual := memoryBytes
	memoryBytes = size
	t.Cleanup(func() { memoryBytes = usual })
}

func tableOf(t *testing.T, d *Dataset) []byte {
	t.Helper()
	var file bytes.Buffer
	table, _ := schemas.LookupTable("self_energy")
	w, err := NewTableWriter(&file, table)
	must(t, err)
	must(t, errors.Join(w.Add(schemas.Case{Kind: schemas.HEG3D, Coupling: 4}, d), w.Close()))
	return file.Bytes()
}

func TestACaseOnDiskGivesTheBytesOfOneInMemory(t *testing.T) {
	spoolFrom(t, 1<<20)
	for _, grid := range [][2]int{{67, 701}, {1, 70001}} {
		dir := t.TempDir()
		w, err := NewWriter(dir, "", nil)
		must(t, err)
		spool := w.NewSpool("")
		whole, spooled := spectraIn(nil, grid[0], grid[1]), spectraIn(spool, grid[0], grid[1])
		staged, err := w.Stage(Item{exportStage, Key{1}, CasePath("c")}, spooled, "")
		must(t, err)
		spool.Close()
		e, err := staged.Commit()
		must(t, errors.Join(err, w.Flush()))
		got, _ := os.ReadFile(filepath.Join(dir, e.Path))
		if want, _ := encoded(whole, "", true); !spooled.OnDisk() || !bytes.Equal(got, want) {
			t.Errorf("%v: the case files differ", grid)
		}
		read, err := w.LoadInParts(e)
		must(t, err)
		if read.Size() > 1<<20 || !bytes.Equal(tableOf(t, read), tableOf(t, whole)) {
			t.Errorf("%v: the tables differ, or %d bytes were in memory", grid, read.Size())
		}
		must(t, read.Close())
		if read, err = w.Load(e); err != nil || exact(read) != exact(whole.Clone()) {
			t.Errorf("%v: it reads back differently (error %v)", grid, err)
		}
		if left := w.filesUnder(WorkDir); left != nil {
			t.Errorf("%v: %s is left", grid, left)
		}
	}
}

func TestADiskThatFailsALargeCaseIsNamedAndHarmsNothing(t *testing.T) {
	spoolFrom(t, 0)
	for n := 1; ; n++ {
		w, err := NewWriter(t.TempDir(), "", nil)
		must(t, err)
		seam, reached := failing(n)
		w.Fault = seam
		spool := w.NewSpool("")
		staged, err := w.Stage(Item{Stage: "rates"}, spectraIn(spool, 1, 40000), "")
		spool.Close()
		var e Entry
		if err == nil {
			e, err = staged.Commit()
			err = cmp.Or(err, w.Flush())
		}
		if err == nil {
			_, err = w.Load(e)
		}
		if err = cmp.Or(err, w.Err()); errors.Is(err, syscall.ESTALE) != *reached || w.filesUnder(WorkDir) != nil {
			t.Fatalf("operation %d: got %v, and work/ holds %v", n, err, w.filesUnder(WorkDir))
		}
		if !*reached {
			return
		}
	}
}
