package crystal

import (
	"context"
	"fmt"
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

// planPlaneWaves describes a ground state of pw.x, and plans its screening, with one polarisability and one fit for each
// irreducible q.
func (p *planner) planPlaneWaves(input schemas.GroundState) error {
	g, err := p.openGroundState(input)
	if err != nil {
		return err
	}
	g.grid, g.slope = g.save.Grid, planewave.DiracSlope
	stops := planewave.Path(g.grid)
	for _, stop := range stops {
		g.path = append(g.path, stop.Place)
	}
	p.description = g.describe(-1, 1, -2, -3, -4)
	p.asymmetry, p.record, p.remarks = g.save.Asymmetry, recordOf(g.save), remarksOn(g.save)
	states, responses, frequencies := g.planStates(stops), map[zone.Point]*pipeline.Task{}, len(p.scheme.Frequencies())
	for _, q := range g.grid.Wedge() {
		responses[q] = g.planResponse(q, frequencies)
	}
	for _, q := range g.grid.Wedge() {
		p.fits = append(p.fits, g.planFit(q, responses, frequencies))
	}
	p.sigma = func(span quasiparticle.Span) *pipeline.Task { return g.planSum(span, states) }
	p.head = g.planHead
	return nil
}

func (g *groundState) elements() float64 {
	return float64(g.basis.Elements(planewave.Even) + g.basis.Elements(planewave.Odd))
}

func transferName(what string, q zone.Point) string {
	return fmt.Sprintf("%s q=(%d, %d)", what, q.I, q.J)
}

// pairCost returns the CPU seconds of all transitions of one q, summed at so many frequencies.
func (g *groundState) pairCost(frequencies int) float64 {
	return float64(g.grid.N*g.grid.N*g.bandCount) * g.elements() * (3e-9 + 1e-10*float64(frequencies))
}

func (g *groundState) planHead(t *step.Task, q zone.Point, z []complex128) {
	t.Params, t.Needs, t.Cost = append(t.Params, step.Number("cutoff", g.cutoff)), g.orbitals, g.pairCost(len(z))
	t.Run = g.crystal.head(q, z)
}

func (g *groundState) planResponse(q zone.Point, frequencies int) *pipeline.Task {
	return g.Task("screening", transferName("polarisability", q), responseVersion, func(t *step.Task) {
		t.Params = keyed("polarisability", step.Number("i", q.I), step.Number("j", q.J), step.Number("cutoff", g.cutoff),
			g.samplingParam(frequencies))
		t.Needs, t.Cost = g.orbitals, g.pairCost(min(frequencies, 32)) // more are binned
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			crystal, err := g.crystal.load(ctx, r)
			if err != nil {
				return err
			}
			chi, err := crystal.Polarisability(ctx, q, g.scheme)
			for parity, name := range parityNames {
				c.PutTable(name, step.Flat(chi[parity]...), nil, frequencies, 2)
			}
			return err
		}
	})
}

func (g *groundState) planFit(q zone.Point, responses map[zone.Point]*pipeline.Task, frequencies int) *pipeline.Task {
	return g.Task("screening", transferName(g.fitName(), q), fitVersion, func(t *step.Task) {
		t.Params = keyed("plane-wave fit", g.schemeParams()...)
		t.Cost = 0.02 + g.elements()*(1.5e-6*float64(frequencies)+6e-6*float64(g.scheme.Poles))
		others := slices.DeleteFunc(g.basis.Around(q, g.scheme.Averaging), func(p zone.Point) bool { return p == q })
		points := append([]zone.Point{q}, others...)
		for _, p := range points {
			t.Needs = append(t.Needs, responses[p])
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			chi := map[zone.Point]planewave.Response{}
			for _, p := range points {
				var response planewave.Response
				for parity, name := range parityNames {
					response[parity] = readRows(r, responses[p], name, frequencies)
				}
				chi[p] = response
				if r.Err() != nil {
					return r.Err()
				}
			}
			variants, err := g.basis.Screen(ctx, q, chi, g.scheme)
			if err != nil {
				return err
			}
			c.Put("quality", step.Flat([]poles.Quality{variants[0].Quality})...)
			for v, w := range variants {
				for parity := range w.Resonant {
					c.PutTable(resonantName(v, parity), step.Flat(w.Resonant[parity]), nil, 2)
				}
			}
			return nil
		}
	})
}

func resonantName(variant, parity int) string {
	return fmt.Sprintf("variant%d/%s", variant, parityNames[parity])
}

// planSigma returns the part of one q in the self-energies, by state and variant.
func (g *groundState) planSigma(q zone.Point, span quasiparticle.Span, fit, states *pipeline.Task) *pipeline.Task {
	return g.Task("rates", transferName(span.Name(), q), sigmaVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("plane-wave self-energy", spanParams(span)...), append([]*pipeline.Task{fit, states}, g.orbitals...)
		t.Cost = float64(len(g.path)) * (0.02 + 2e-8*float64(g.bandCount)*g.elements()*g.work(span))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			variants := make([]planewave.Interaction, g.scheme.Count())
			for v := range variants {
				variants[v].Resonant = [2][]complex128{readComplex(r, fit, resonantName(v, 0)), readComplex(r, fit, resonantName(v, 1))}
			}
			var stops []*planewave.Orbitals
			for i := range g.path {
				stops = append(stops, readOrbitals(r, states, stopGroup(i)))
			}
			crystal, err := g.crystal.load(ctx, r)
			if err != nil {
				return err
			}
			sigma, err := crystal.NewTransfer(q, variants, g.scheme).SelfEnergies(ctx, stops, span)
			if err == nil {
				putEquations(c, slices.Concat(sigma...))
			}
			return err
		}
	})
}

// planSum adds up the parts of all q.
func (g *groundState) planSum(span quasiparticle.Span, states *pipeline.Task) *pipeline.Task {
	wedge := g.grid.Wedge()
	part := func(transfer int) *pipeline.Task { return g.planSigma(wedge[transfer], span, g.fits[transfer], states) }
	return g.sumOverQ(span, states, part, func(r *step.Reader, sums, sigma []quasiparticle.Equation) {
		for i, place := range g.path {
			band := func(label int) []quasiparticle.Equation {
				return state(g.planner, sigma, i, slices.Index(g.bands, label))
			}
			energies, vxc := r.Values(states, stopGroup(i)+"energy"), r.Values(states, stopGroup(i)+"vxc")
			if r.Err() != nil {
				return
			}
			for n, energy := range energies {
				variants := band(planewave.Bands[n])
				sums = sums[copy(variants, sums):]
				for v := range variants {
					variants[v].Energy, variants[v].Vxc = energy, vxc[n]
				}
			}
			for _, pair := range planewave.Degenerate(place) {
				average(band(pair[0]), band(pair[1]))
			}
		}
	})
}

// average gives the states of a degenerate level their mean, by variant. The sum over the wedge is right only for that.
func average(level ...[]quasiparticle.Equation) {
	for v := range level[0] {
		var mean quasiparticle.Equation
		for _, state := range level {
			mean.Add(1/float64(len(level)), state[v])
		}
		for _, state := range level {
			state[v] = mean
		}
	}
}
