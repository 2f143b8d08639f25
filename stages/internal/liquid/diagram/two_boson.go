package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
)

// twoBoson is the emission of two bosons with their lines crossed, and twoBosonUncrossed the finite
// part of that with the lines nested. The formulas are [integrand.Crossed] and [integrand.Uncrossed]. The regulators, given for
// the tolerance 0.005, trade bias against variance. They are larger where an angle cannot be done exactly or a pole is double.
var (
	twoBoson          = newTwoBoson(schemas.TwoBoson, simd.Crossed, 0.025, 0.04)
	twoBosonUncrossed = newTwoBoson(schemas.TwoBosonUncrossed, simd.Uncrossed, 0.04, 0.06)
)

var bosonChannels = []string{"plasmon_plasmon", "plasmon_pair", "pair_pair"}

type denominators func(n int, s *band.Structure, r integrand.Regulator, a1, a2, b *simd.Column, out *simd.LimitColumns)

func newTwoBoson(name schemas.Diagram, mean denominators, eta3D, eta2D float64) Diagram {
	return Diagram{
		Traits: rate.Traits{Name: name, Step: 0.01}, Version: 2, effort: effort{7, 50},
		Channels: func(*screening.Screened) []string { return bosonChannels },
		sources: func(p *Problem, k float64) []rate.Source {
			eta := eta3D
			if p.W.Dimensions == 2 {
				eta = eta2D
			}
			eta *= min(max(math.Sqrt(p.Tolerance/0.005), 0.5), 2)
			var means simd.LimitColumns
			weigh := func(size func(omega float64) float64) weigher {
				return func(process integrand.Process, b *rate.Batch, _ *simd.Column, t *simd.TwoBosonSampleColumns, sums []float64) {
					regulator := integrand.Regulator{Eta: eta * size(process.Omega) * fineness(p.W, process.Omega)}
					mean(b.N, p.W.Structure, regulator, &t.A1, &t.A2, &t.B, &means)
					simd.Weigh(b.N, &means, &t.Weight, &means)
					b.Add(sums, 0, 1, &means.Value)
					b.Add(sums, 1, 1, &means.Bias)
				}
			}
			// Two pairs leave no sharp feature for a regulator to blur, and they are the noisiest.
			// Their structure widens with the energy of a particle.
			sources := bosonSources(p, k, 0,
				weigh(func(float64) float64 { return 1 }),
				weigh(func(omega float64) float64 { return 3 + 1.5*min(max(omega, 0), 6) }))
			for i := range sources {
				sources[i].Biased, sources[i].Blur = true, 2*eta*p.W.Scale()
			}
			return sources
		},
	}
}

// fineness shrinks a regulator near the Fermi level and at weak coupling, where all energies are small.
func fineness(s *screening.Screened, energy float64) float64 {
	return math.Abs(energy) / (1 + math.Abs(energy)) * s.Scale()
}

// A weigher adds a batch of samples to the sums, each times its K. It may use the last coordinates.
type weigher func(p integrand.Process, b *rate.Batch, nu1 *simd.Column, t *simd.TwoBosonSampleColumns, sums []float64)

// bosonSources returns the bosonChannels. The last has a weigher of its own. Both need so many angles.
func bosonSources(p *Problem, k float64, angles int, weigh, weighPairs weigher) []rate.Source {
	s, plasmon, plasmons := p.W, p.W.Plasmon(), tabulatePlasmons(p.W)
	var first, second simd.BosonColumns
	var sample simd.TwoBosonSampleColumns
	var line screening.Lines
	least, most := plasmon.Omega(0), plasmon.Omega(plasmon.End())
	if plasmon.Gapless() {
		least = 0
	}

	// The rates change abruptly where one plasmon can be emitted for real, and where two can.
	single := newEmissions(s, k, nil).edges()
	edges := slices.Concat(rate.Shells(s, k), single, []float64{-2 * least, 2 * least, -1 - 2*least})
	for _, edge := range single {
		edges = append(edges, edge+math.Copysign(least, edge))
	}
	channel := func(dimensions int, threshold float64, weigh weigher, draw func(integrand.Process) func(*rate.Batch)) rate.Source {
		sampler := func(omega float64) rate.Integrand {
			if math.Abs(omega) <= threshold {
				return nil
			}
			process := newProcess(s, k, omega, 1).Process
			fill := draw(process)
			return func(b *rate.Batch, sums []float64) {
				fill(b)
				weigh(process, b, &first.Nu, &sample, sums)
			}
		}
		return rate.Source{
			Channels: 1, Dimensions: dimensions + angles, FirstPoints: 128, Expensive: true, Warped: true, Edges: edges, Sampler: sampler,
		}
	}
	pair := func(n int, q, nu, weight *simd.Column) {
		s.Lines(n, q, nu, &line)
		simd.OfContinuum(n, &line.LineColumns, weight, weight)
	}
	thenPair := func(process integrand.Process, b *rate.Batch, harder int) {
		simd.SecondBoson(b.N, s.Structure, process, harder, &first, &b.U[1], &b.U[2], &b.U[3], &sample)
		pair(b.N, &sample.Q2, &sample.Nu2, &sample.Weight)
	}
	sharp := channel(3, 2*least, weigh, func(process integrand.Process) func(*rate.Batch) {
		softer := plasmons.Below(plasmon.Below(math.Abs(process.Omega) - least))
		return func(b *rate.Batch) {
			simd.DrawPlasmon(b.N, softer, &b.U[0], &first)
			simd.DrawPlasmon(b.N, softer, &b.U[1], &second)
			simd.TwoPlasmons(b.N, s.Structure, process, &first, &second, &b.U[2], &sample)
		}
	})
	sharp.Bounded, sharp.Edges = true, append(slices.Clip(edges), -1-2*most, max(s.Energy(1, k+2*plasmon.End()), 0)+2*most)
	mixed := channel(4, least, weigh, func(process integrand.Process) func(*rate.Batch) {
		softer := plasmons.Below(plasmon.Below(math.Abs(process.Omega)))
		return func(b *rate.Batch) {
			simd.DrawPlasmon(b.N, softer, &b.U[0], &first)
			thenPair(process, b, 0)
		}
	})
	mixed.Edges = append(slices.Clip(edges), -least, least)
	pairs := channel(5, 0, weighPairs, func(process integrand.Process) func(*rate.Batch) {
		return func(b *rate.Batch) {
			simd.SofterBoson(b.N, s.Structure, process, &b.U[0], &b.U[4], &first)
			pair(b.N, &first.Q, &first.Nu, &first.Weight)
			thenPair(process, b, 1)
		}
	})
	pairs.Edges = rate.Shells(s, k)
	return []rate.Source{sharp, mixed, pairs}
}

func tabulatePlasmons(s *screening.Screened) integrand.Plasmons {
	plasmons := integrand.Plasmons{End: s.Plasmon().End()}
	plasmons.Energy = integrand.Tabulate(func(v float64) float64 { return s.Plasmon().Omega(plasmons.Momentum(v)) })
	plasmons.Weight = integrand.Tabulate(func(v float64) float64 {
		q := plasmons.Momentum(v)
		energy, weight := s.Plasmon().At(q)
		return s.Sphere() * s.Radial(q) * weight / energy
	})
	return plasmons
}
