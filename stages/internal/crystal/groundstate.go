package crystal

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/planewave"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// groundState plans the tasks that read the files of pw.x. All later tasks read only their checkpoints.
type groundState struct {
	cones
	*folder
	bandCount int
	cutoff    float64
	basis     *planewave.Basis

	orbitals []*pipeline.Task // by point of the wedge
	crystal  sharedOrbitals[*planewave.Crystal]
}

func (p *planner) openGroundState(input schemas.GroundState) (*groundState, error) {
	f, err := openFolder(p.campaign, schemas.GrapheneEspresso, input)
	if err != nil {
		return nil, err
	}
	s := f.save
	g := &groundState{cones: cones{planner: p}, folder: f, bandCount: input.Bands, cutoff: input.CutoffRy,
		basis: planewave.NewBasis(s.Grid, s.Height, s.Cutoff, input.CutoffRy)}
	g.crystal.read = g.readCrystal
	for i, k := range s.Points {
		g.orbitals = append(g.orbitals, g.planOrbitals(k, f.waves[i]))
	}
	return g, nil
}

func (g *groundState) planOrbitals(p espresso.KPoint, file inputFile) *pipeline.Task {
	s := g.save
	return g.Task("screening", fmt.Sprintf("orbitals k=(%d, %d)", p.I, p.J), responseVersion, func(t *step.Task) {
		t.Params = keyed("orbitals", g.orbitalParams(p, file, g.bandCount)...)
		t.Cost = 3e-4 * float64(g.bandCount)
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			waves, err := file.read(func(data []byte) (espresso.Waves, error) { return s.Orbitals(p, data, g.bandCount) })
			if err != nil {
				return err
			}
			o, err := planewave.Symmetrise(s.Grid, p, waves)
			if err != nil {
				return fmt.Errorf("%s: %w", file.path, err)
			}
			putOrbitals(c, "", o)
			return nil
		}
	})
}

// planStates picks the orbitals of the bands along the path, and finds their ⟨V_xc⟩.
func (g *groundState) planStates(stops []planewave.Stop) *pipeline.Task {
	return g.Task("screening", "states", sigmaVersion, func(t *step.Task) {
		t.Params, t.Cost = keyed("states", step.Text("density", g.density.digest), step.Text("functional", g.save.Functional)),
			0.03*float64(len(stops))
		for _, stop := range stops {
			t.Needs = append(t.Needs, g.orbitals[slices.Index(g.grid.Wedge(), stop.Point)])
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			density, err := g.density.read(g.save.Density)
			if err != nil {
				return err
			}
			potential := planewave.NewPotential(g.save.Functional, density, &g.save.Frame)
			for i, need := range t.Needs {
				all := readOrbitals(r, need, "")
				if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
					return err
				}
				states := potential.Select(all)
				putOrbitals(c, stopGroup(i), &states.Orbitals)
				c.Put(stopGroup(i)+"vxc", states.Vxc...)
			}
			return nil
		}
	})
}

func stopGroup(i int) string { return fmt.Sprintf("point%d/", i) }

// readCrystal returns the orbitals of the whole grid.
func (g *groundState) readCrystal(ctx context.Context, r *step.Reader) (*planewave.Crystal, error) {
	crystal := planewave.NewCrystal(g.basis)
	for _, t := range g.orbitals {
		orbitals := readOrbitals(r, t, "")
		if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
			return nil, err
		}
		crystal.Add(orbitals)
	}
	return crystal, nil
}

func putOrbitals(c *step.Checkpoint, group string, o *planewave.Orbitals) {
	var parities []float64
	for _, p := range o.Parities {
		parities = append(parities, float64(p))
	}
	c.Put(group+"k", float64(o.K.I), float64(o.K.J))
	putMillers(c, group+"miller", o.Basis)
	c.Put(group+"energy", o.Energies...)
	c.Put(group+"parity", parities...)
	c.PutTable(group+"coefficients", o.Coefficients, nil, len(o.Basis))
}

func readOrbitals(r *step.Reader, t *pipeline.Task, group string) *planewave.Orbitals {
	o := &planewave.Orbitals{Energies: r.Values(t, group+"energy"), Coefficients: r.Values(t, group+"coefficients")}
	for k := range slices.Chunk(r.Values(t, group+"k"), 2) {
		o.K = zone.Point{I: int(k[0]), J: int(k[1])}
	}
	o.Basis = readMillers(r, t, group+"miller")
	for _, p := range r.Values(t, group+"parity") {
		o.Parities = append(o.Parities, planewave.Parity(p))
	}
	return o
}

func putMillers(c *step.Checkpoint, name string, basis []espresso.Miller) {
	var flat []float64
	for _, m := range basis {
		flat = append(flat, float64(m[0]), float64(m[1]), float64(m[2]))
	}
	c.PutTable(name, flat, nil, 3)
}

func readMillers(r *step.Reader, t *pipeline.Task, name string) (basis []espresso.Miller) {
	for m := range slices.Chunk(r.Values(t, name), 3) {
		basis = append(basis, espresso.Miller{int(m[0]), int(m[1]), int(m[2])})
	}
	return basis
}
