package crystal

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/planewave"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

var parityNames = [2]string{planewave.Even: "even", planewave.Odd: "odd"}

// planPlaneWaves plans the first three stages on a ground state of pw.x, with one polarisability, one fit and one
// part of the self-energy for each irreducible q. It returns the task that holds the self-energies.
func (p *planner) planPlaneWaves(input schemas.GroundState) (*pipeline.Task, error) {
	g, err := p.openGroundState(input)
	if err != nil {
		return nil, err
	}
	p.grid = g.save.Grid
	stops := planewave.Path(p.grid)
	for _, stop := range stops {
		p.path = append(p.path, stop.Place)
	}
	states, err := g.planStates(stops)
	if err != nil {
		return nil, err
	}
	responses := map[zone.Point]*pipeline.Task{}
	for _, q := range p.grid.Wedge() {
		responses[q] = g.planResponse(q, input.CutoffRy)
	}
	var parts []*pipeline.Task
	for _, q := range p.grid.Wedge() {
		fit := g.planFit(q, responses)
		p.fits, parts = append(p.fits, fit), append(parts, g.planSigma(q, fit, states))
	}
	return g.planSum(parts, states), nil
}

func (g *groundState) elements() float64 {
	return float64(g.basis.Elements(planewave.Even) + g.basis.Elements(planewave.Odd))
}

func transferName(what string, q zone.Point) string {
	return fmt.Sprintf("%s q=(%d, %d)", what, q.I, q.J)
}

func (g *groundState) planResponse(q zone.Point, cutoff float64) *pipeline.Task {
	return g.Task("screening", transferName("polarisability", q), responseVersion, func(t *step.Task) {
		t.Params = keyed("polarisability", step.Number("i", q.I), step.Number("j", q.J), step.Number("cutoff", cutoff),
			g.samplingParam())
		t.Needs, t.Cost = g.orbitals, 5e-9*float64(g.grid.N*g.grid.N*g.bands)*g.elements()
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			crystal, err := g.loadCrystal(ctx, r)
			if err != nil {
				return err
			}
			z := g.scheme.Frequencies()
			chi, err := crystal.Polarisability(ctx, q, z)
			for parity, name := range parityNames {
				c.PutTable(name, step.Flat(chi[parity]...), nil, len(z), 2)
			}
			return err
		}
	})
}

func (g *groundState) planFit(q zone.Point, responses map[zone.Point]*pipeline.Task) *pipeline.Task {
	return g.Task("screening", transferName("pole fit", q), fitVersion, func(t *step.Task) {
		t.Params, t.Cost = keyed("plane-wave fit", g.schemeParams()...), 0.02+3e-6*g.elements()*g.polesAtWork()
		others := slices.DeleteFunc(g.basis.Around(q, g.scheme.Averaging), func(p zone.Point) bool { return p == q })
		points := append([]zone.Point{q}, others...)
		for _, p := range points {
			t.Needs = append(t.Needs, responses[p])
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			chi, frequencies := map[zone.Point]planewave.Response{}, len(g.scheme.Frequencies())
			for _, p := range points {
				var response planewave.Response
				for parity, name := range parityNames {
					response[parity] = readComplex(r, responses[p], name, frequencies)
				}
				if chi[p] = response; r.Err() != nil {
					return r.Err()
				}
			}
			variants, err := g.basis.Screen(ctx, q, chi, g.scheme)
			if err != nil {
				return err
			}
			c.Put("quality", step.Flat([]poles.Quality{variants[0].Quality})...)
			for v, w := range variants {
				for parity := range w.Poles {
					c.PutTable(polesName(v, parity), w.Poles[parity], nil, 4)
				}
			}
			return nil
		}
	})
}

func polesName(variant, parity int) string {
	return fmt.Sprintf("variant%d/%s", variant, parityNames[parity])
}

func (g *groundState) planSigma(q zone.Point, fit, states *pipeline.Task) *pipeline.Task {
	return g.Task("rates", transferName("self-energy", q), sigmaVersion, func(t *step.Task) {
		t.Params = keyed("plane-wave self-energy", g.linearisationParams()...)
		t.Needs = append([]*pipeline.Task{fit, states}, g.orbitals...)
		t.Cost = float64(len(g.path)) * (0.01 + 1e-8*float64(g.bands)*g.elements()*g.polesAtWork())
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			count := g.scheme.Count()
			variants := make([]planewave.Interaction, count)
			for v := range variants {
				variants[v].Poles = [2][]float64{r.Values(fit, polesName(v, 0)), r.Values(fit, polesName(v, 1))}
			}
			var stops []*planewave.Orbitals
			for i := range g.path {
				stops = append(stops, readOrbitals(r, states, stopGroup(i)))
			}
			crystal, err := g.loadCrystal(ctx, r)
			if err != nil {
				return err
			}
			transfer, sigma := crystal.NewTransfer(q, variants, g.scheme), make([]quasiparticle.Equation, len(stops)*2*count)
			for i, orbitals := range stops {
				part, err := transfer.SelfEnergies(ctx, orbitals, g.linearisation)
				if err != nil {
					return err
				}
				copy(sigma[2*count*i:], slices.Concat(part...))
			}
			putEquations(c, sigma)
			return nil
		}
	})
}

// planSum adds up the parts of all q.
func (g *groundState) planSum(parts []*pipeline.Task, states *pipeline.Task) *pipeline.Task {
	return g.Task("hilbert", "sum over q", sigmaVersion, func(t *step.Task) {
		t.Params, t.Needs, t.Cost = keyed("sum over q"), append(slices.Clone(parts), states), 1e-3*float64(len(parts))
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			count := g.scheme.Count()
			sigma := make([]quasiparticle.Equation, len(g.path)*2*count)
			for _, part := range parts {
				for i, s := range readEquations(r, part) {
					sigma[i].Exchange += s.Exchange
					sigma[i].Correlation.Add(1, &s.Correlation)
				}
			}
			for i, place := range g.path {
				energies, vxc := r.Values(states, stopGroup(i)+"energy"), r.Values(states, stopGroup(i)+"vxc")
				for v := 0; v < count && r.Err() == nil; v++ {
					valence, conduction := &sigma[2*i*count+v], &sigma[(2*i+1)*count+v]
					valence.Energy, valence.Vxc, conduction.Energy = energies[0], vxc[0], math.NaN()
					if len(energies) > 1 {
						conduction.Energy, conduction.Vxc = energies[1], vxc[1]
					}
					if place == zone.K { // the sum over the wedge is right for a degenerate level only as a whole
						*valence = quasiparticle.Mean(valence, conduction)
						*conduction = *valence
					}
				}
			}
			putEquations(c, sigma)
			return nil
		}
	})
}
