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

// core returns that distance: fermiCore, or less if a boson is so soft that Z does not describe the state that far.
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
	if xi := math.Abs(s.Bare); s.FiniteAtFermi || xi > 0.25 || math.Abs(omega-s.Bare) > xi/2 {
		return s.Shift.Slope(omega)
	}
	return real(slopeFromAbove(s.Rate, omega, max(math.Abs(s.rate(omega))/40, 1e-4*math.Abs(s.Bare), 1e-12)))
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

// firstRoot returns the first of some ascending roots on the way from the bare energy in the direction of Re Σ(ξ) − δμ,
// or nil. Re 1/G rises through it, so it attracts the state from either side.
func (s *SelfEnergy) firstRoot(roots []spectral.Root) *spectral.Root {
	const rounding = 1e-9
	i := slices.IndexFunc(roots, func(r spectral.Root) bool { return r.Energy >= s.Bare-rounding })
	switch {
	case i >= 0 && roots[i].Energy <= s.Bare+rounding: // nothing pushes, as at the Fermi level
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
