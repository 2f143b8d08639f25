package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/bosons"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/quad"
)

var bosonChannels = []string{"plasmon_plasmon", "plasmon_pair", "pair_pair"}

// A secondBoson is the second of two that are emitted, with the first coordinate that is left for it.
type secondBoson struct {
	*crossing
	kind       integrand.Second
	coordinate int
}

// along returns the stage that draws the second boson along a line.
func (b secondBoson) along(line bosons.Line) bosons.Stage {
	energies := func(n int, first *simd.BosonColumns, out *simd.EnergiesColumns) {
		simd.CrossedEnergies(n, b.Process, b.kind, first, out)
	}
	if line.Coordinate = b.coordinate; b.kind == integrand.AnyPlasmon {
		return bosons.Plasmon(b.plasmons, energies, line)
	}
	line.Coordinate++
	return bosons.Pairs(b.Screened, energies, bosons.Rule{Coordinate: b.coordinate, Points: 1}, line)
}

func (c *crossing) secondCuts(n int, first *simd.BosonColumns, nu *simd.Column, out *simd.CutsColumns) {
	simd.CrossedCuts(n, c.Process, first, nu, out)
}

// emitTwo returns a source for each of the bosonChannels, given the line of the first boson for each kind of second. Each source
// gets that many further coordinates for its angles.
func (c *crossing) emitTwo(angles int, first func(secondBoson) bosons.Line) []rate.Source {
	least, most := c.plasmons.Energies.Lo, c.plasmons.Energies.Hi
	if c.Plasmon().Gapless() {
		least = 0
	}
	// The rates change abruptly where one plasmon can be emitted for real, and where two can.
	single, shell := newEmissions(c.Screened, c.K, nil), rate.Shells(c.Screened, c.K)
	further := func(edges []float64) (shifted []float64) {
		for _, edge := range edges {
			shifted = append(shifted, edge+math.Copysign(least, edge))
		}
		return shifted
	}
	edges := slices.Concat(shell, single.edges(), []float64{-2 * least, 2 * least, -1 - 2*least}, further(single.edges()))
	var damped []float64
	if c.K < slow { // then the peak of the pairs at the plasmon's end is sharp in ω too
		damped = single.damped()
	}
	channel := func(dimensions int, threshold, orders float64, start bosons.Stage, edges ...[]float64) rate.Source {
		return rate.Source{
			Channels: 1, Dimensions: dimensions + angles, Edges: slices.Concat(edges...),
			FirstPoints: 32, Expensive: true, Nested: true, Warped: dimensions+angles > 2,
			Sampler: func(omega float64) rate.Integrand {
				if math.Abs(omega) <= threshold {
					return nil
				}
				return c.integrand(omega, orders, start)
			},
		}
	}
	plasmon := func(second integrand.Second, energies func() quad.Span) bosons.Stage {
		return bosons.FirstPlasmon(c.plasmons, c.within(energies), first(secondBoson{c, second, 1}))
	}
	sharp := channel(2, 2*least, 1,
		plasmon(integrand.AnyPlasmon, func() quad.Span { return quad.Span{Lo: -c.Omega - 1 - most, Hi: math.Abs(c.Omega) - least} }),
		edges, []float64{-1 - 2*most, max(c.Energy(1, c.K+2*c.plasmons.End), 0) + 2*most})
	sharp.Bounded = true
	mixed := channel(3, least, 2, plasmon(integrand.AnyPair, func() quad.Span { return quad.Span{Hi: math.Abs(c.Omega)} }),
		edges, []float64{-least, least}, further(damped))
	softer := first(secondBoson{c, integrand.HarderPair, 2})
	softer.Coordinate = 1
	pairs := channel(4, 0, 2, bosons.Pairs(c.Screened, c.within(c.softerPair), bosons.Rule{}, softer), shell, damped)
	return []rate.Source{sharp, mixed, pairs}
}

// softerPair returns the energies of the softer of two pairs. Those that a deep hole emits have nearly opposite momenta,
// so that their a = √(1 + ν) differ by less than k + 3.
func (c *crossing) softerPair() quad.Span {
	slack := c.K + 3
	a := max(math.Sqrt(max(2*(1-c.Omega)-slack*slack, 0))-slack, 2) / 2
	return quad.Span{Lo: a*a - 1, Hi: math.Abs(c.Omega) / 2}
}

// A weigher adds the weight of each draw, times its K, to the sample of its point.
type weigher func(d *bosons.Draws, t *simd.TwoBosonSampleColumns)

// emitOriented is emitTwo for a K that has no closed form. The last coordinate draws the total momentum of the bosons, and any
// other angle is left to the weigher of each kind of second boson.
func (c *crossing) emitOriented(angles int, weigh func(integrand.Second) weigher) []rate.Source {
	total, sample := new(simd.Column), new(simd.TwoBosonSampleColumns)
	return c.emitTwo(angles, func(second secondBoson) bosons.Line {
		add := weigh(second.kind)
		inner := bosons.Line{Rule: bosons.Rule{Points: 2}, Cuts: c.secondCuts, Moving: boundCuts, Next: func(d *bosons.Draws) {
			d.Coordinate(len(d.U)-1, total)
			simd.Orient(d.N, c.Structure, c.Process, &d.First, &d.Boson, total, sample)
			add(d, sample)
		}}
		return bosons.Line{Cuts: c.firstCuts(0), Next: bosons.Then(second.along(inner))}
	})
}
