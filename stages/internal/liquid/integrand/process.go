// Package integrand holds the integrands of the rates, each at a single point.
//
// Every exported function that takes a system is also compiled into a vector kernel of
// package simd, which is what production runs. So they are written without loops, and
// with few costly calls inside branches, because a kernel evaluates every branch.
// Zero means that a process is forbidden. A sample that rounding spoils stays NaN, for the caller to count.
//
// Run go generate in package simd after changing them, or anything that they call.
package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/quad"
)

// A Process is the first step of every decay. The state of momentum K at the frequency
// Omega passes a momentum q and an energy ν to the medium, and lands on a state k₁ of
// a Band, between Omega and the Fermi level.
type Process struct {
	K, Omega float64
	Band     int
}

// Side returns +1 for a particle and −1 for a hole.
func (p Process) Side() float64 { return math.Copysign(1, p.Omega) }

// Loss returns the energy ν that is given up by landing on k₁.
func (p Process) Loss(s *system.System, k1 float64) float64 {
	return p.Side() * (p.Omega - s.Energy(p.Band, k1))
}

// Transfers returns the momenta that a pair with its hole in a band can take up, and
// whether any of them leads to k₁.
func (p Process) Transfers(s *system.System, hole int, k1 float64) (quad.Span, bool) {
	reach := s.Reach(hole, p.Loss(s, k1))
	reach.Hi = min(reach.Hi, s.Cutoff)
	return reach, reach.Lo < min(reach.Hi, p.K+k1) && reach.Hi > math.Abs(p.K-k1)
}

// The direction of k₁ is given as a turn w, from 0 along k to 1 against it: sin²(θ/2) in three
// dimensions and tan(θ/4) in two. In w the measure is smooth, also at k = 0, and needs no trigonometry.

// Turn returns the w at which the momentum transfer is q, or the nearest to it.
func (p Process) Turn(s *system.System, k1, q float64) float64 {
	least, most := math.Abs(p.K-k1), p.K+k1
	switch {
	case q <= least:
		return 0
	case q >= most:
		return 1
	case s.Dimensions == 3:
		return (q - least) * (q + least) / (4 * p.K * k1)
	}
	return math.Sqrt((q-least)*(q+least)) / (2*math.Sqrt(p.K*k1) + math.Sqrt((most-q)*(most+q)))
}

// turnAt returns the w at which cos θ has a value, or the nearest to it.
func turnAt(s *system.System, cos float64) float64 {
	if s.Dimensions == 3 {
		return max(1-cos, 0) / 2
	}
	return quad.QuarterTangent(cos)
}

// Direction returns q, cos θ, sin θ and d^dk₁/(dk₁ dw) for the turn w.
func (p Process) Direction(s *system.System, k1, w float64) (q, cos, sin, measure float64) {
	haversine := w
	if s.Dimensions == 3 {
		sin, measure = 2*math.Sqrt(max(w*(1-w), 0)), 4*math.Pi*k1*k1
	} else {
		n := 1 / (1 + w*w)
		half := 2 * w * n
		haversine, sin, measure = half*half, 2*half*(1-w*w)*n, 8*k1*n
	}
	return math.Sqrt((p.K-k1)*(p.K-k1) + 4*p.K*k1*haversine), 1 - 2*haversine, sin, measure
}

// drawTurn maps t in (0, 1) on the turns from lo to hi, and returns dw/dt too. The momentum
// transfer is about uniform in its logarithm above soft.
func (p Process) drawTurn(s *system.System, k1, lo, hi, soft, t float64) (w, jacobian float64) {
	offset := soft / (4*math.Sqrt(p.K*k1) + 1e-3)
	if s.Dimensions == 3 {
		offset = soft * soft / (4*p.K*k1 + 1e-3)
	}
	span := math.Log((hi + offset) / (lo + offset))
	w = (lo + offset) * math.Exp(t*span)
	return w - offset, span * w
}

// Inverse returns 1/ε(q, ν) inside the continuum. It is zero on the line ν = q of a cone, where ε is infinite.
func Inverse(s *system.System, q, nu float64) complex128 {
	e := s.Continuum(q, nu)
	norm := real(e)*real(e) + imag(e)*imag(e)
	if s.Power == 1 && q == nu {
		return 0
	}
	return complex(real(e)/norm, -imag(e)/norm)
}

// Emission returns the density of the rate of gw/pair in k₁ and w, for each band of the initial state:
//
//	2π u(q) F S(q, ν) d^dk₁/(dk₁ dw),   S = −Im(1/ε)/π
func Emission(s *system.System, p Process, k1, w float64) quad.Duo {
	q, cos, _, measure := p.Direction(s, k1, w)
	return s.Overlaps(p.Band, cos).Scale(-2 * measure * s.Potential(q) * imag(Inverse(s, q, p.Loss(s, k1))))
}
