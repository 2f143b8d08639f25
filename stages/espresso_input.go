package stages

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/planewave"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/storage"
)

// groundState plans the tasks that read the files of pw.x. All later tasks read only their checkpoints.
type groundState struct {
	*latticeCase
	save  *espresso.Save
	bands int
	basis *planewave.Basis

	orbitals []*pipeline.Task // by point of the wedge

	mu      sync.Mutex
	crystal *planewave.Crystal
}

// inputFile is a binary file of pw.x.
type inputFile struct {
	path   string
	digest string // as the case was planned
}

var inputBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// read decodes the file. The first time, which is when the case is planned, it takes the digest; so a bad file is
// refused before any work.
func (f *inputFile) read(decode func([]byte) (espresso.Waves, error)) (espresso.Waves, error) {
	buffer, _ := inputBuffers.Get().(*bytes.Buffer)
	defer inputBuffers.Put(buffer)
	if err := espresso.ReadFile(buffer, f.path); err != nil {
		return espresso.Waves{}, err
	}
	if digest := fmt.Sprintf("%x", sha256.Sum256(buffer.Bytes())); f.digest == "" {
		f.digest = digest
	} else if digest != f.digest {
		return espresso.Waves{}, fmt.Errorf("%s changed during the run; let pw.x finish, and run the same command again", f.path)
	}
	return decode(buffer.Bytes())
}

func (l *latticeCase) openGroundState(input schemas.GroundState) (*groundState, error) {
	save, err := espresso.Open(input.Path, input.Bands)
	if err != nil {
		return nil, err
	}
	if input.CutoffRy > save.Cutoff {
		return nil, fmt.Errorf("%s has ecutwfc=%g, which is below cutoff_ry; lower that", input.Path, save.Cutoff)
	}
	g := &groundState{latticeCase: l, save: save, bands: input.Bands, basis: planewave.NewBasis(save.Grid, save.Height, save.Cutoff, input.CutoffRy)}
	for _, p := range save.Points {
		file := inputFile{path: save.OrbitalsFile(p)}
		if _, err := file.read(func(data []byte) (espresso.Waves, error) { return save.Orbitals(p, data, 0) }); err != nil {
			return nil, err
		}
		g.orbitals = append(g.orbitals, g.planOrbitals(p, file))
	}
	return g, nil
}

func (g *groundState) planOrbitals(p espresso.KPoint, file inputFile) *pipeline.Task {
	s := g.save
	// The XML file holds the time of the run, so it enters the key by the numbers that are read from it. What is
	// computed from those would depend on the compiler's rounding.
	described := fmt.Sprint(s.Structure, s.Grid.N, s.Cutoff, s.FFT, p.Point, p.Energies[:g.bands])
	params := []pipeline.Param{{Name: "file", Value: file.digest}, {Name: "description", Value: fmt.Sprintf("%x", sha256.Sum256([]byte(described)))}}
	t := pipeline.Task{Stage: "screening", Name: fmt.Sprintf("orbitals k=(%d, %d)", p.I, p.J), Version: latticeResponseVersion, Cost: 3e-4 * float64(g.bands)}
	return g.add(t, "orbitals", params, func(context.Context, pipeline.Inputs) (*storage.Dataset, error) {
		waves, err := file.read(func(data []byte) (espresso.Waves, error) { return s.Orbitals(p, data, g.bands) })
		if err != nil {
			return nil, err
		}
		o, err := planewave.Symmetrise(p, waves)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.path, err)
		}
		d := new(storage.Dataset)
		storeOrbitals(d, "", o)
		return d, nil
	})
}

// planStates picks the π and π* orbitals along the path, and finds their ⟨V_xc⟩.
func (g *groundState) planStates(stops []planewave.Stop) (*pipeline.Task, error) {
	file := inputFile{path: g.save.DensityFile()}
	if _, err := file.read(g.save.Density); err != nil {
		return nil, err
	}
	t := pipeline.Task{Stage: "screening", Version: latticeSigmaVersion, Cost: 0.03 * float64(len(stops))}
	for _, stop := range stops {
		t.Needs = append(t.Needs, g.orbitals[slices.Index(g.grid.Wedge(), stop.Point)])
	}
	return g.add(t, "states", []pipeline.Param{{Name: "density", Value: file.digest}}, func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
		density, err := file.read(g.save.Density)
		if err != nil {
			return nil, err
		}
		potential, d := planewave.NewPotential(density, g.save.FFT), new(storage.Dataset)
		for i := 0; i < len(stops) && ctx.Err() == nil; i++ {
			all, err := in.Load(t.Needs[i])
			if err != nil {
				return nil, err
			}
			states := potential.Select(readOrbitals(all, ""))
			storeOrbitals(d, stopGroup(i), &states.Orbitals)
			d.Add(storage.Array{Name: stopGroup(i) + "vxc", Values: states.Vxc})
		}
		return d, ctx.Err()
	}), nil
}

func stopGroup(i int) string { return fmt.Sprintf("point%d/", i) }

// loadCrystal returns the orbitals of the whole grid, for a task that needs them all. The tasks of a case share
// one copy, for it is most of a run's memory.
func (g *groundState) loadCrystal(ctx context.Context, in pipeline.Inputs) (*planewave.Crystal, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.crystal == nil {
		crystal := planewave.NewCrystal(g.basis)
		for _, t := range g.orbitals {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			d, err := in.Load(t)
			if err != nil {
				return nil, err
			}
			crystal.Add(readOrbitals(d, ""))
		}
		g.crystal = crystal
	}
	return g.crystal, nil
}

func storeOrbitals(d *storage.Dataset, group string, o *planewave.Orbitals) {
	var basis, parities []float64
	for _, m := range o.Basis {
		basis = append(basis, float64(m[0]), float64(m[1]), float64(m[2]))
	}
	for _, p := range o.Parities {
		parities = append(parities, float64(p))
	}
	d.Add(storage.Array{Name: group + "k", Values: []float64{float64(o.K.I), float64(o.K.J)}})
	d.Add(tabular(group+"miller", basis, nil, 3))
	d.Add(storage.Array{Name: group + "energy", Values: o.Energies})
	d.Add(storage.Array{Name: group + "parity", Values: parities})
	d.Add(tabular(group+"coefficients", o.Coefficients, nil, len(o.Basis)))
}

func readOrbitals(d *storage.Dataset, group string) *planewave.Orbitals {
	k := arrayValues(d, group+"k")
	o := &planewave.Orbitals{
		K: zone.Point{I: int(k[0]), J: int(k[1])}, Energies: arrayValues(d, group+"energy"), Coefficients: arrayValues(d, group+"coefficients"),
	}
	for m := range slices.Chunk(arrayValues(d, group+"miller"), 3) {
		o.Basis = append(o.Basis, espresso.Miller{int(m[0]), int(m[1]), int(m[2])})
	}
	for _, p := range arrayValues(d, group+"parity") {
		o.Parities = append(o.Parities, planewave.Parity(p))
	}
	return o
}
