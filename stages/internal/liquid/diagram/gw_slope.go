package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// gwSlope returns the mean of ∂Re Σ/∂k at ω = 0 between k_F and k, Σ_x included, from the imaginary axis:
//
//	∂Σ/∂k = −(1/π) ∫ d^dq u(q) ∫_0^∞ du Re[∂Ḡ/∂k]/ε(q, iu)
//
// On the real axis the slopes of Σ_x and Σ_c each diverge, and a difference of their sum
// converges only as its step. Here the derivative is analytic and the integrand is smooth.
func gwSlope(p *Problem, k float64) curve.Values {
	planes := []rate.Plane{slopePlane(p, 1, 1)}
	accuracy := min(p.Tolerance/100, 1e-6)
	if k != 1 {
		// The slope holds a term x ln x at the distance x from k_F, which the variable √x smooths.
		planes, accuracy = nil, p.Tolerance/100
		for i, t := range curve.Points(0, 1) {
			planes = append(planes, slopePlane(p, 1+(k-1)*t*t, t*curve.Weights[i]))
		}
	}
	if !p.Diagram.Sampled(p.GWMethod) {
		if p.FiniteAtFermi {
			accuracy = max(p.Tolerance/100, 1e-5) // the fits are not smooth in q
		}
		value, err := new(rate.Workspace).Integrate(quad.Goal{Abs: accuracy / float64(len(planes)), Rel: accuracy}, planes...)
		return curve.Each(2, func(m int) float64 { return value.First + float64(m)*err })
	}
	return p.Sample(p.slopeGoal(k), planes...)
}

// slopePlane returns the integral at one k, times a weight, in the variables ln q and y. Up to a far frequency u is that times
// e^y, and beyond it over 1 − y, since the integrand falls as 1/u².
func slopePlane(p *Problem, k, weight float64) rate.Plane {
	s := p.W
	const decades = 9 * math.Ln10 // what lies this far below every scale does not count
	phonon := s.Medium.Phonons().Hi
	small, large := math.Log(s.Scale()), math.Log(min(s.Cutoff, 1e3*(2+s.ThomasFermi+math.Sqrt(phonon))))
	far := func(q float64) float64 { return s.Energy(1, 2+q)*(1+s.ThomasFermi) + phonon }
	var q, u, slopes simd.Column
	var medium screening.Slices
	// The state at k − q crosses the Fermi surface for q between these two.
	least, most := math.Abs(k-1), k+1
	breaks := []float64{small - 2*decades, small - decades/2, small, min(math.Log(most), large), large}
	if least > 0 {
		breaks = append(breaks, math.Log(least))
	}
	slices.Sort(breaks)
	return rate.Plane{
		Outer: quad.Spans(nil, breaks...),
		Inner: func(dst []quad.Span, logQ float64) []quad.Span {
			q := math.Exp(logQ)
			near := math.Log(max(math.Abs(q-least), 1e-12*q) * max(math.Abs(most-q), 1e-12) / (most + q))
			near -= math.Log(far(q))
			return quad.Spans(dst, near-decades, near, 0, 1)
		},
		At: func(n int, logQ, y *simd.Column, out *simd.DuoColumns) {
			simd.Raise(n, 1, logQ, &q)
			simd.Raise(n, 1, y, &u)
			jacobians := &out.Second
			for i := range n {
				if jacobians[i] = 1; y[i] > 0 {
					u[i] = 1 / max(1-y[i], 3e-4) // further out the integrand is constant, but for rounding
					jacobians[i] = u[i]
				}
				u[i] *= far(q[i])
			}
			simd.PropagatorSlope(n, s.Structure, integrand.Momentum(k), &q, &u, &slopes)
			s.InversesImaginary(n, &q, &u, &medium, &out.First)
			for i, screened := range out.First[:n] {
				if q[i] > 1+k && math.IsInf(s.Cutoff, 1) {
					screened -= medium.Radial[i] // whose integral over u is zero
				}
				out.First[i], out.Second[i] = -weight*s.Sphere()/math.Pi*q[i]*u[i]*jacobians[i]*slopes[i]*screened, 0
			}
		},
	}
}
