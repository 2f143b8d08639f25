// Package integrand holds the integrands of the rates, each at a single point: the maps of the unit cube on the final
// states with their Jacobians, and the factors that lines and denominators add. None of them knows u or W.
//
// Package simd has them as vector kernels, which is what production runs. So they are written without loops, and with
// few costly calls inside branches, because a kernel evaluates every branch. A weight of zero means that a process is
// forbidden. A sample that rounding spoils stays NaN, for the caller to count.
//
// Run make generate after changing them, or anything that they call.
package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/quad"
)

// A Process is the first step of every decay. The state of momentum K at the frequency Omega passes a momentum q and an
// energy ν to the medium, and lands on a state k₁ of a Band, between Omega and the Fermi level.
type Process struct {
	K, Omega float64
	Band     int

	Cutoff      float64 // the largest q
	ThomasFermi float64 // the q below which screening flattens an integrand
}

// Side returns +1 for a particle and −1 for a hole.
func (p Process) Side() float64 { return math.Copysign(1, p.Omega) }

// Loss returns the energy ν that is given up by landing on k₁.
func (p Process) Loss(s *band.Structure, k1 float64) float64 {
	return p.Side() * (p.Omega - s.Dispersion(p.Band, k1))
}

// Transfers returns the momenta that a pair with its hole in a band can take up, and whether any of them leads to k₁.
func (p Process) Transfers(s *band.Structure, hole int, k1 float64) (quad.Span, bool) {
	reach := s.Reach(hole, p.Loss(s, k1))
	reach.Hi = min(reach.Hi, p.Cutoff)
	return reach, p.reaches(reach, k1)
}

func (p Process) reaches(transfers quad.Span, k1 float64) bool {
	return transfers.Lo < min(transfers.Hi, p.K+k1) && transfers.Hi > math.Abs(p.K-k1)
}

// The direction of k₁ is given as a turn w, from 0 along k to 1 against it: sin²(θ/2) in three
// dimensions and tan(θ/4) in two. In w the measure is smooth, also at k = 0, and needs no trigonometry.

// Turn returns the w at which the momentum transfer is q, or the nearest to it.
func (p Process) Turn(s *band.Structure, k1, q float64) float64 {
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
func turnAt(s *band.Structure, cos float64) float64 {
	if s.Dimensions == 3 {
		return max(1-cos, 0) / 2
	}
	return quad.QuarterTangent(cos)
}

// Direction returns q, cos θ, sin θ and d^dk₁/(dk₁ dw) for the turn w.
func (p Process) Direction(s *band.Structure, k1, w float64) (q, cos, sin, measure float64) {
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
func (p Process) drawTurn(s *band.Structure, k1, lo, hi, soft, t float64) (w, jacobian float64) {
	offset := soft / (4*math.Sqrt(p.K*k1) + 1e-3)
	if s.Dimensions == 3 {
		offset = soft * soft / (4*p.K*k1 + 1e-3)
	}
	span := math.Log((hi + offset) / (lo + offset))
	w = (lo + offset) * math.Exp(t*span)
	return w - offset, span * w
}

// A Transfer is what a state gives up, with the weight F d^dk₁/(dk₁ dw) for each band that it starts in.
type Transfer struct {
	Q, Nu  float64
	Weight quad.Duo
}

// Emission returns the transfer (q, ν) of landing on k₁ with the turn w.
func Emission(s *band.Structure, p Process, k1, w float64) Transfer {
	q, cos, _, measure := p.Direction(s, k1, w)
	return Transfer{q, p.Loss(s, k1), s.Overlaps(p.Band, cos).Scale(measure)}
}
