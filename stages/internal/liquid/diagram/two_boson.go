package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/quad"
)

// twoBoson is the emission of two bosons with their lines crossed, and twoBosonUncrossed the finite
// part of that with the lines nested. Package integrand has the formulas. The regulators, given for the
// tolerance 0.005, trade bias against variance. They are larger where an angle cannot be done exactly or a pole is double.
var (
	twoBoson          = newTwoBoson(schemas.TwoBoson, simd.Crossed, 0.025, 0.04)
	twoBosonUncrossed = newTwoBoson(schemas.TwoBosonUncrossed, simd.Uncrossed, 0.04, 0.06)
)

var bosonChannels = []string{"plasmon_plasmon", "plasmon_pair", "pair_pair"}

type denominators func(n int, s *system.System, r integrand.Regulator, a1, a2, b *simd.Column, out *simd.DuoColumns)

func newTwoBoson(name schemas.Diagram, mean denominators, eta3D, eta2D float64) Diagram {
	return Diagram{
		Name: name, Version: 1, GasOnly: true, effort: effort{35, 90}, step: 0.01,
		Channels: func(*system.System) []string { return bosonChannels },
		sources: func(p *Problem, k float64) []source {
			eta := eta3D
			if p.System.Dimensions == 2 {
				eta = eta2D
			}
			eta *= min(max(math.Sqrt(p.Tolerance/0.005), 0.5), 2)
			var means simd.DuoColumns
			weigh := func(size func(omega float64) float64) twinsWeigher {
				return func(process integrand.Process, b *batch, _ *simd.Column, t *simd.TwinsColumns, sums []float64) {
					mean(b.n, p.System, integrand.Regulator{Eta: eta * size(process.Omega) * fineness(p.System, process.Omega)}, &t.A1, &t.A2, &t.B, &means)
					addTo(sums, quad.Duo{First: dot(b.n, &t.Weight, &means.First), Second: dot(b.n, &t.Weight, &means.Second)})
				}
			}
			// Two pairs leave no sharp feature for a regulator to blur, and they are the noisiest.
			// Their structure widens with the energy of a particle.
			sources := bosonSources(p, k,
				weigh(func(float64) float64 { return 1 }),
				weigh(func(omega float64) float64 { return 3 + 1.5*min(max(omega, 0), 6) }))
			for i := range sources {
				sources[i].biased, sources[i].blur = true, 2*eta*p.System.Scale()
			}
			return sources
		},
	}
}

// fineness shrinks a regulator near the Fermi level and at weak coupling, where all energies are small.
func fineness(s *system.System, energy float64) float64 {
	return math.Abs(energy) / (1 + math.Abs(energy)) * s.Scale()
}

// A twinsWeigher adds a batch of twins to the sums, each times its K. It may use coordinate 5.
type twinsWeigher func(p integrand.Process, b *batch, nu1 *simd.Column, t *simd.TwinsColumns, sums []float64)

// bosonSources returns the bosonChannels. The last has a weigher of its own.
func bosonSources(p *Problem, k float64, weigh, weighPairs twinsWeigher) []source {
	s, plasmon := p.System, p.Plasmon
	var first, second simd.BosonColumns
	var twins simd.TwinsColumns
	least, most := plasmon.Omega(0), plasmon.Omega(plasmon.End())
	if plasmon.Gapless {
		least = 0
	}

	// The rates change abruptly where one plasmon can be emitted for real, and where two can.
	single := newEmission(s, plasmon, k, nil).edges
	edges := slices.Concat(shells(s, k), single, []float64{-2 * least, 2 * least, -1 - 2*least})
	for _, edge := range single {
		edges = append(edges, edge+math.Copysign(least, edge))
	}
	channel := func(threshold float64, weigh twinsWeigher, draw func(process integrand.Process) func(b *batch)) source {
		return source{channels: 1, dimensions: 6, first: 128, dear: true, edges: edges, sampler: func(omega float64) kernel {
			if math.Abs(omega) <= threshold {
				return nil
			}
			process := integrand.Process{K: k, Omega: omega, Band: 1}
			fill := draw(process)
			return func(b *batch, sums []float64) {
				fill(b)
				weigh(process, b, &first.Nu, &twins, sums)
			}
		}}
	}
	// A factor two counts the other order of the bosons.
	thenPair := func(process integrand.Process, b *batch, harder int) {
		for i := range b.n {
			first.Weight[i] *= 2
		}
		simd.ThenPair(b.n, s, process, harder, &first.Q, &first.Nu, &first.Weight, &b.u[1], &b.u[2], &b.u[3], &twins)
	}
	sharp := channel(2*least, weigh, func(process integrand.Process) func(*batch) {
		top := plasmon.Below(math.Abs(process.Omega) - least)
		return func(b *batch) {
			drawPlasmons(p, top, b.u[0][:b.n], &first)
			drawPlasmons(p, top, b.u[1][:b.n], &second)
			for i := range b.n {
				first.Weight[i] *= second.Weight[i]
			}
			simd.TwoSharp(b.n, s, process, &first.Q, &first.Nu, &second.Q, &second.Nu, &first.Weight, &b.u[2], &twins)
		}
	})
	sharp.bounded, sharp.edges = true, append(slices.Clip(edges), -1-2*most, max(s.Energy(1, k+2*plasmon.End()), 0)+2*most)
	mixed := channel(least, weigh, func(process integrand.Process) func(*batch) {
		top := plasmon.Below(math.Abs(process.Omega))
		return func(b *batch) {
			drawPlasmons(p, top, b.u[0][:b.n], &first)
			thenPair(process, b, 0)
		}
	})
	mixed.edges = append(slices.Clip(edges), -least, least)
	pairs := channel(0, weighPairs, func(process integrand.Process) func(*batch) {
		return func(b *batch) {
			simd.SofterPair(b.n, s, process, &b.u[0], &b.u[4], &first)
			thenPair(process, b, 1)
		}
	})
	pairs.edges = shells(s, k)
	return []source{sharp, mixed, pairs}
}

// drawPlasmons samples the plasmons up to the momentum top. The points crowd at small q, where the recoil is least.
func drawPlasmons(p *Problem, top float64, u []float64, out *simd.BosonColumns) {
	strength := p.System.Sphere() * p.System.Coulomb * top * 2
	for i, t := range u {
		out.Q[i] = top * t * t
		out.Nu[i], out.Weight[i] = p.Plasmon.At(out.Q[i])
		out.Weight[i] *= strength * t
	}
}
