package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// vertex is the interference of the emission of one boson with its vertex correction (Γ_ab of
// Pavlyukh, Uimonen, Stefanucci, van Leeuwen, PRL 117, 206402): the rate of gw with the factor 2 Re Λ,
//
//	Λ = ∫ d^dq [σ(q, ξ_a; z) − σ(q, ξ_b; z')]/(ξ_a − ξ_b − z + z'),   ξ_a = ξ(k − q),  ξ_b = ξ(k₁ − q)
//	σ(q, ξ; z) = u(q) {−n + ∫ dν S(q, ν) [(1 − n)/(z − ξ − ν) + n/(z − ξ + ν)]}
//
// at z = ω and z' = ξ(k₁), which approach the real axis with Im z > Im z' > 0.
// Its channels are those of the boson that is emitted. The integrand of Λ is [loopIntegrand].
var vertex = Diagram{
	Traits: rate.Traits{Name: schemas.Vertex, Step: 0.02}, Version: 1, effort: effort{1000, 200},
	Channels: func(*screening.Screened) []string { return []string{"pair", "plasmon"} },
	sources: func(p *Problem, k float64) []rate.Source {
		e := newEmission(p.W, p.W.Plasmon(), k, nil)
		sources := []rate.Source{
			{Edges: slices.Concat(rate.Shells(p.W, k), pairOnsets(p.W, k), e.edges), Sampler: vertexPairs(p, k)},
			{Edges: slices.Concat(e.edges, e.damped), Bounded: true, Sampler: vertexPlasmons(p, e)},
		}
		for i := range sources {
			s := &sources[i]
			s.Channels, s.Dimensions, s.FirstPoints, s.Draws, s.Biased, s.Expensive = 1, 6, 64, 6, true, true
		}
		return sources
	},
}

func vertexPairs(p *Problem, k float64) func(float64) rate.Integrand {
	var k1, turn, weight simd.Column
	var rates simd.DuoColumns
	axis := &realAxis{Screened: p.W}
	return func(omega float64) rate.Integrand {
		process := processes(p.W, k, omega)[0]
		spans := process.landings(p.W.Bands)
		if len(spans) == 0 {
			return nil
		}
		lo, hi := spans[0].Lo, spans[len(spans)-1].Hi
		return func(b *rate.Batch, sums []float64) {
			for i := range b.N {
				k1[i] = lo + (hi-lo)*b.U[4][i]
				reach, _ := process.Transfers(p.W.Structure, 1, k1[i])
				least, most := process.Turn(p.W.Structure, k1[i], reach.Lo), process.Turn(p.W.Structure, k1[i], reach.Hi)
				turn[i], weight[i] = quad.Span{Lo: least, Hi: most}.At(b.U[5][i])
			}
			axis.at(b.N, process.Process, &k1, &turn, &rates)
			for i := range b.N {
				if gamma := (hi - lo) * weight[i] * rates.First[i]; gamma != 0 {
					_, cos, _, _ := process.Direction(p.W.Structure, k1[i], turn[i])
					addLimit(sums, correction(p, process.Process, k1[i], cos, b, i), gamma)
				}
			}
		}
	}
}

func vertexPlasmons(p *Problem, e *emission) func(float64) rate.Integrand {
	return func(omega float64) rate.Integrand {
		process := integrand.Process{K: e.k, Omega: omega, Band: 1}
		windows, f := e.windows(nil, omega)
		var integrands []rate.Integrand
		for _, window := range windows {
			integrands = append(integrands, func(b *rate.Batch, sums []float64) {
				for i := range b.N {
					x, jacobian := window.At(b.U[4][i])
					if q, gamma := f(x); gamma.First != 0 {
						_, k1 := p.W.State(omega - process.Side()*p.W.Plasmon().Omega(q))
						cos := min(max((e.k*e.k+k1*k1-q*q)/(2*e.k*k1+1e-300), -1), 1)
						addLimit(sums, correction(p, process, k1, cos, b, i), gamma.First*jacobian)
					}
				}
			})
		}
		return rate.Join(integrands)
	}
}

// addLimit adds a weighed sample to the sums of the rate and of its bias.
func addLimit(sums []float64, limit integrand.Limit, weight float64) {
	sums[0], sums[1] = sums[0]+weight*limit.Value, sums[1]+weight*limit.Bias
}

// loopIntegrand returns the integrand of Λ for the energies z of one leg and of the other, and ξ of their inner
// states. The inner line has a bare part of the given weight, and some bosons.
func loopIntegrand(own, other complex128, xi, xiOther, bare float64, bosons []integrand.Boson) (sum complex128) {
	side, sideOther := math.Copysign(1, xi), math.Copysign(1, xiOther)
	for _, b := range bosons {
		first, second := own-complex(xi+side*b.Nu, 0), other-complex(xiOther+sideOther*b.Nu, 0)
		term := complex(b.Weight, 0) * cmath.Inv(first*second)
		if side != sideOther {
			term *= second - first
		}
		sum += term
	}
	if side == sideOther {
		return sum // the bare parts cancel, and so does the denominator
	}
	return (sum + complex(side*bare, 0)) * cmath.Inv(complex(xi-xiOther, 0)-own+other)
}

// correction returns one sample of 2 Re Λ for a vanishing regulator. It draws three
// loops: one for empty inner states, and one in the Fermi sea of each leg.
func correction(p *Problem, process integrand.Process, k1, cos float64, b *rate.Batch, i int) integrand.Limit {
	s := p.W
	u := [4]float64{b.U[0][i], b.U[1][i], b.U[2][i], b.U[3][i]}
	xi1 := s.Energy(1, k1)
	// The plasmon peak of a state at rest is narrow, and needs a far smaller regulator.
	eta := 0.06 * min(process.K+0.05, 1)
	inner, outer := eta*fineness(s, xi1), eta*fineness(s, process.Omega-xi1)
	momenta := [2]float64{process.K, k1}
	var sum [3]float64
	add := func(l loop, own int, share func(xi, xiOther float64) float64) {
		// The two sides each carry the whole weight, which is the factor two of 2 Re Λ.
		for _, side := range [2]float64{1, -1} {
			xi, xiOther := l.energies(momenta[own], momenta[1-own], cos, side)
			weight := share(xi, xiOther)
			for j := 0; j < len(sum) && weight > 0; j++ {
				scale := float64(int(1) << j)
				z := [2]complex128{complex(process.Omega, scale*(inner+outer)), complex(xi1, scale*inner)}
				sum[j] += weight * real(loopIntegrand(z[own], z[1-own], xi, xiOther, l.bare, l.bosons[:]))
			}
		}
	}
	scale := s.ThomasFermi/2 + math.Sqrt(math.Abs(process.Omega))/2
	add(newLoop(p, scale*u[0]/(1-u[0]), scale/((1-u[0])*(1-u[0])), -1, u), 0, func(xi, xiOther float64) float64 {
		return (1 - filled(xi)) * (1 - filled(xiOther))
	})
	for own, k := range momenta {
		lo := max(k-1, 0)
		q := lo + u[0]*(k+1-lo)
		inSea := newLoop(p, q, k+1-lo, (k*k+q*q-1)/(2*k*q), u)
		add(inSea, own, func(xi, xiOther float64) float64 { return filled(xi) * (1 - filled(xiOther)/2) })
	}
	return integrand.Extrapolate(sum[0], sum[1], sum[2])
}

// filled returns the occupation of a state of energy ξ.
func filled(xi float64) float64 { return 0.5 - math.Copysign(0.5, xi) }

// A loop is one sample of the inner line, with its direction measured from one leg.
type loop struct {
	q, along, across float64
	bare             float64            // the weight of u(q)
	bosons           [2]integrand.Boson // a pair, and the plasmon if there is one
}

// newLoop draws a direction whose cosine is at least least, and an energy in the continuum.
func newLoop(p *Problem, q, jacobian, least float64, u [4]float64) loop {
	s := p.W
	cos, sin, arc := quad.Arc(least, 1, u[1])
	l := loop{q: q, along: q * cos, across: q * sin, bare: 2 * s.Radial(q) * jacobian * arc}
	if s.Dimensions == 3 {
		l.bare *= math.Pi * sin
		l.across *= math.Cos(math.Pi / 2 * u[3])
	}
	// The points crowd at the top of the continuum, where the plasmon enters it.
	width := min(q*(q+2), 4*q)
	nu := q*(q+2) - width*u[2]*u[2]
	l.bosons[0] = integrand.Boson{Q: q, Nu: nu, Weight: -l.bare * 2 * width * u[2] * imag(cmath.Inv(s.Continuum(q, nu))) / math.Pi}
	l.bosons[1].Nu = 1
	if q < p.W.Plasmon().End() {
		energy, weight := p.W.Plasmon().At(q)
		l.bosons[1] = integrand.Boson{Q: q, Nu: energy, Weight: l.bare * weight}
	}
	return l
}

// energies returns ξ of the inner states of the loop's own leg and of the other, which lies at an angle from it.
func (l *loop) energies(own, other, cos, side float64) (xi, xiOther float64) {
	projection := l.along*cos + side*l.across*math.Sqrt(1-cos*cos)
	return own*(own-2*l.along) + l.q*l.q - 1, other*(other-2*projection) + l.q*l.q - 1
}
