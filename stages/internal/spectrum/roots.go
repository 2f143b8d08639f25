package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A Root is a solution E of ω − ξ − Re Σ(ω) + δμ = 0 at which the left side rises.
type Root struct {
	Energy float64
	Z      float64 // 1/(1 − ∂Re Σ/∂ω)
	Rate   float64 // Γ(E)
}

// InverseLifetime returns 1/τ = Z Γ(E), the full width of the peak.
func (r Root) InverseLifetime() float64 { return r.Z * r.Rate }

const (
	// Next to every edge of the rate, Re Σ is steep enough for roots of no weight.
	leastZ = 1e-4

	// Within this distance of its pole, the state at k_F is described by Z alone,
	// because Re Σ − δμ is lost in the error of either.
	fermiCore = 1e-3
)

// core returns fermiCore, or less if a boson is so soft that Z does not describe the state that far.
func (s *SelfEnergy) core() float64 {
	if s.Softest > 0 {
		return min(fermiCore, s.Softest/10)
	}
	return fermiCore
}

// denominator returns Re 1/G.
func (s *SelfEnergy) denominator(omega float64) float64 {
	return omega - s.Bare - s.Static - s.Shift.At(omega)
}

// shiftSlope returns ∂Re Σ/∂ω. Around a shell close to the Fermi level the panels are so narrow that the
// slopes of their polynomials are mostly error, so there it comes from the rate itself.
func (s *SelfEnergy) shiftSlope(omega float64) float64 {
	if xi := math.Abs(s.Bare); s.Leaky || xi > 0.25 || math.Abs(omega-s.Bare) > xi/2 {
		return s.Shift.Slope(omega)
	}
	return real(slopeFromAbove(s.Rate, omega, max(math.Abs(s.rate(omega))/40, 1e-4*math.Abs(s.Bare), 1e-12)))
}

// slopeFromAbove returns ∂Σ/∂ω of a rate, extrapolated from ω + iη, ω + 2iη and ω + 3iη.
func slopeFromAbove(rate curve.Curve, omega, eta float64) complex128 {
	sigma := func(n float64) complex128 { return rate.Cauchy(complex(omega, n*eta)) / (2 * math.Pi) }
	return (-5*sigma(1) + 8*sigma(2) - 3*sigma(3)) / complex(0, 2*eta)
}

// Roots returns the roots in ascending order.
func (s *SelfEnergy) Roots() []Root {
	var roots []Root
	if s.onFermiSurface() {
		_, z := FermiLevel(s.Rate)
		roots = append(roots, Root{Z: z})
	}
	last, before := math.Inf(-1), 1.0
	for i := range s.Shift.Panels {
		shifts := s.Shift.Panels[i].Values()
		for j, omega := range curve.Points(s.Shift.Grid[i], s.Shift.Grid[i+1]) {
			now := omega - s.Bare - s.Static - shifts[j]
			if before < 0 && now >= 0 {
				e := quad.Root(s.denominator, last, omega, before, now, 0)
				root := Root{e, 1 / (1 - s.shiftSlope(e)), s.rate(e)}
				if root.Z < 0 || math.Abs(s.denominator(e)) > 1e-3*max(1, math.Abs(e)) {
					root.Z = 0 // a jump across zero, at an edge
				}
				if !s.onFermiSurface() || math.Abs(e) > s.core() {
					roots = append(roots, root)
				}
			}
			last, before = omega, now
		}
	}
	slices.SortFunc(roots, func(a, b Root) int { return int(math.Copysign(1, a.Energy-b.Energy)) })
	return roots
}

// weighty returns the roots that have a weight.
func weighty(roots []Root) []Root {
	return slices.DeleteFunc(slices.Clone(roots), func(r Root) bool { return r.Z < leastZ })
}

// Nearest returns the index of the root nearest to an energy, or −1 if there are none.
func Nearest(roots []Root, energy float64) int {
	return nearest(roots, energy, func(r Root) float64 { return r.Energy })
}

func nearest[T any](list []T, energy float64, of func(T) float64) int {
	best := -1
	for i, item := range list {
		if best < 0 || math.Abs(of(item)-energy) < math.Abs(of(list[best])-energy) {
			best = i
		}
	}
	return best
}
