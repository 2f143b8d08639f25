package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum/spectral"
)

// Within this distance of its pole, the state at k_F is described by Z alone, because Re Σ − δμ is lost in the error of either.
const fermiCore = 1e-3

// core returns how far Z alone describes the state at k_F: fermiCore, or less if a boson is so soft that Z does not describe the
// state that far.
func (s *SelfEnergy) core() float64 {
	if s.LowestPhonon > 0 {
		return min(fermiCore, s.LowestPhonon/10)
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
	if xi := math.Abs(s.Bare); s.FiniteAtFermi || xi > 0.25 || math.Abs(omega-s.Bare) >= xi/2 {
		return s.Shift.Slope(omega)
	}
	rate, added := s.Rate, 0.0
	if s.term != nil {
		rate, added = s.term.ownRate, s.term.shift.Slope(omega)
	}
	return added + real(slopeFromAbove(rate, omega, max(math.Abs(rate.At(omega))/40, 1e-4*math.Abs(s.Bare), 1e-12)))
}

// slopeFromAbove returns ∂Σ/∂ω of a rate, extrapolated from ω + iη, ω + 2iη and ω + 3iη.
func slopeFromAbove(rate curve.Curve, omega, eta float64) complex128 {
	sigma := func(n float64) complex128 { return rate.Cauchy(complex(omega, n*eta)) / (2 * math.Pi) }
	return (-5*sigma(1) + 8*sigma(2) - 3*sigma(3)) / complex(0, 2*eta)
}

// Roots returns the roots of the Dyson equation, in ascending order.
func (s *SelfEnergy) Roots() []spectral.Root {
	var roots []spectral.Root
	if s.onFermiSurface() {
		_, z := FermiLevel(s.Rate)
		roots = append(roots, spectral.Root{Z: z})
	}
	last, before := math.Inf(-1), 1.0
	for i := range s.Shift.Panels {
		shifts := s.Shift.Panels[i].Values()
		for j, omega := range curve.Points(s.Shift.Grid[i], s.Shift.Grid[i+1]) {
			now := omega - s.Bare - s.Static - shifts[j]
			if before < 0 && now >= 0 {
				e := quad.Root(s.denominator, last, omega, before, now, 0)
				root := spectral.Root{Energy: e, Z: 1 / (1 - s.shiftSlope(e)), Rate: s.rate(e)}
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
	slices.SortFunc(roots, func(a, b spectral.Root) int { return int(math.Copysign(1, a.Energy-b.Energy)) })
	return roots
}

// weighty returns the roots that have a weight.
func weighty(roots []spectral.Root) []spectral.Root {
	return slices.DeleteFunc(slices.Clone(roots), func(r spectral.Root) bool { return r.Z < spectral.LeastZ })
}

// start returns the bare energy, or for a table the nearest frequency to it that the window has.
func (s *SelfEnergy) start() float64 {
	if !s.bounded {
		return s.Bare
	}
	lo, hi := s.edges()
	return min(max(s.Bare, lo), math.Nextafter(hi, lo))
}

// unresolvedAboutBare returns the frequencies about ξ between which [SelfEnergy.Roots] does not look. The shift has a break
// at ξ, and its small step there can turn the sign of Re 1/G.
func (s *SelfEnergy) unresolvedAboutBare() quad.Span {
	const rounding = 1e-9
	near := quad.Span{Lo: s.Bare - rounding, Hi: s.Bare + rounding}
	if i, atBreak := slices.BinarySearch(s.Shift.Grid, s.Bare); atBreak && 0 < i && i < s.Shift.Grid.Panels() {
		near.Lo = min(near.Lo, curve.Points(s.Shift.Grid[i-1], s.Bare)[curve.Order-1])
		near.Hi = max(near.Hi, curve.Points(s.Bare, s.Shift.Grid[i+1])[0])
	}
	return near
}

// firstRoot returns the first of some ascending roots on the way from the bare energy in the direction of Re Σ(ξ) − δμ,
// or nil. Re 1/G rises through it, so it attracts the state from either side.
func (s *SelfEnergy) firstRoot(roots []spectral.Root) *spectral.Root {
	near := s.unresolvedAboutBare()
	i := slices.IndexFunc(roots, func(r spectral.Root) bool { return r.Energy >= near.Lo })
	switch {
	case i >= 0 && roots[i].Energy <= near.Hi: // nothing pushes, as at k_F with the δμ on shell
	case s.denominator(s.start()) <= 0:
	case i < 0:
		i = len(roots) - 1
	default:
		i--
	}
	if i < 0 {
		return nil
	}
	return &roots[i]
}
