package diagram

import (
	"math"
	"slices"
	"sync"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/bosons"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// vertex is the interference of the emission of one boson with its vertex correction (Γ_ab of Pavlyukh, Uimonen, Stefanucci,
// van Leeuwen, PRL 117, 206402): the rate of gw with the factor 2 Re Λ, which is [integrand.Correct].
// Its channels are those of the boson that is emitted.
var vertex = Diagram{
	Traits: rate.Traits{Name: schemas.Vertex, Soft: true, Step: 0.02}, Version: 2, effort: effort{8, 250},
	Indefinite: true, ReadsGW: true,
	polesAtRest: true, // where gw and Λ diverge together as inverse roots, at a threshold of the plasmon
	Channels:    func(*screening.Screened) []string { return []string{"pair", "plasmon"} },
	sources: func(p *Problem, k float64) []rate.Source {
		c := newCrossing(p, k)
		e := newEmission(p.W, p.W.Plasmon(), c.K, nil)
		edges := slices.Concat(e.edges, e.damped)
		sources := []rate.Source{
			{Dimensions: 4, Edges: slices.Concat(rate.Shells(p.W, c.K), pairOnsets(p.W, c.K), edges), Sampler: c.correctedPairs()},
			{Dimensions: 3, Edges: edges, Bounded: true, Sampler: c.correctedPlasmons(e)},
		}
		uncorrected := sync.OnceValue(func() curve.Curve {
			direct := p.direct()
			direct.Tolerance = 0.03
			return curve.Sum(direct.Tabulate(oneBoson(direct, c.K, nil), c.K)[0]...).Mean()
		})
		for i := range sources {
			s := &sources[i]
			s.Channels, s.FirstPoints, s.Draws, s.Warped, s.Expensive, s.Nested = 1, 32, 4, true, true, true
			s.Corrects = func(omega float64) float64 { return uncorrected().At(omega) }
		}
		return sources
	},
}

func (c *crossing) correctedPairs() func(float64) rate.Integrand {
	var energies quad.Span
	line := c.emitted(2)
	line.Coordinate = 1
	first := bosons.Pairs(c.Screened, c.within(func() quad.Span { return energies }), bosons.Rule{}, line)
	return func(omega float64) rate.Integrand {
		process := processes(c.Screened, c.K, omega)[0]
		spans := process.landings(c.Bands)
		if len(spans) == 0 {
			return nil
		}
		a, b := process.Loss(c.Structure, spans[0].Lo), process.Loss(c.Structure, spans[len(spans)-1].Hi)
		add := c.integrand(omega, 1, first)
		return func(batch *rate.Batch, sums []float64) {
			energies = quad.Span{Lo: min(a, b), Hi: max(a, b)}
			add(batch, sums)
		}
	}
}

func (c *crossing) correctedPlasmons(e *emission) func(float64) rate.Integrand {
	energies := func() quad.Span { return quad.Span{Lo: -c.Omega - 1, Hi: math.Abs(c.Omega)} }
	first := bosons.FirstPlasmon(c.plasmons, c.within(energies), c.emitted(1))
	return func(omega float64) rate.Integrand {
		if windows, _ := e.windows(nil, omega); len(windows) == 0 {
			return nil
		}
		return c.integrand(omega, 1, first)
	}
}

// emitted returns the line of the boson that leaves the state on its shell, given the first coordinate of the loop.
func (c *crossing) emitted(coordinate int) bosons.Line {
	loop := bosons.Then(c.loop(coordinate)...)
	if c.K == 0 {
		return bosons.Line{Cuts: c.firstCuts(0), Moving: poleCut, Deltas: poleCut, AtRoots: c.atPole(func(d *bosons.Draws) {
			for i := range d.N {
				d.Boson.Weight[i] *= 2 * math.Pi
			}
			loop(d)
		})}
	}
	return bosons.Line{Cuts: c.firstCuts(1), Moving: boundCuts, Next: func(d *bosons.Draws) {
		simd.Land(d.N, c.Structure, c.Process, &d.Boson, &d.Boson.Weight)
		loop(d)
	}}
}

// loop returns the stages that sum over the inner line: its pairs, its plasmon and its bare part.
func (c *crossing) loop(coordinate int) []bosons.Stage {
	energies := func(n int, first *simd.BosonColumns, out *simd.EnergiesColumns) {
		simd.VertexEnergies(n, c.Process, first, out)
	}
	pairs := bosons.Line{
		Rule: bosons.Rule{Coordinate: coordinate + 1, Points: 2}, Next: c.sum(simd.Correct),
		Moving: c.shellCuts(coplanarCuts, windowCuts), Fixed: 1, EnergyCuts: 3,
		Cuts: func(n int, first *simd.BosonColumns, nu *simd.Column, out *simd.CutsColumns) {
			simd.VertexCuts(n, c.Process, first, nu, out)
		},
		FixedCuts: func(n int, first *simd.BosonColumns, out *simd.FixedCutsColumns) {
			simd.LoopCuts(n, c.Process, first, out)
		},
	}
	if c.Dimensions == 2 { // a logarithm of three dimensions is an inverse root in two, and a root a logarithm
		pairs.Points, pairs.Moving, pairs.Fixed = 3, slices.Concat(pairs.Moving, laterCuts), 5
		pairs.Deltas, pairs.AtRoots = coplanarCuts, c.sumRoots(simd.CorrectOnShell)
	}
	bare := pairs
	bare.Points, bare.Next = plasmonPoints, c.sum(simd.CorrectBare)
	if c.K == 0 {
		pairs.Next, bare.Next = c.sum(simd.CorrectAtRest), c.sum(simd.CorrectBareAtRest)
		pairs.Deltas, pairs.AtRoots = poleCut, c.atPole(c.sum(simd.CorrectAtPole))
	}
	plasmon := pairs
	plasmon.Points, plasmon.Fixed, plasmon.EnergyCuts = plasmonPoints, integrand.AllFixedCuts, 0
	return []bosons.Stage{
		bosons.Pairs(c.Screened, energies, bosons.Rule{Coordinate: coordinate, Points: 1}, pairs),
		bosons.Plasmon(c.plasmons, energies, plasmon), bosons.Bare(c.Screened, bare),
	}
}
