package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/cumulant"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
)

func (s *SelfEnergy) wholeRate() curve.Curve { return s.Rate }

// ownSide returns the rate on the state's own side of the Fermi level.
func (s *SelfEnergy) ownSide() curve.Curve { return s.rateOn(s.side()) }

func (s *SelfEnergy) rateOn(side float64) curve.Curve {
	if side > 0 {
		return s.Rate.Part(0, math.Inf(1))
	}
	return s.Rate.Part(math.Inf(-1), 0)
}

// lifespan returns the time after which a propagator with a half width is taken to last.
// One whose peak is no delta function is followed until it is gone.
func (s *SelfEnergy) lifespan(width float64) float64 {
	const longest, longestFermi = 1e8, 1e6 // at k_F nothing changes on the slow scales
	switch {
	case s.onFermiSurface():
		return longestFermi
	case width > spectral.Undamped*spectral.PoleWindow:
		return 1e3 / width
	case -spectral.PoleWindow < width && width < 0:
		return min(longest, -1e-3/width) // it is negative only by its error, and must not be given the time to matter
	}
	return longest
}

var errGrows = &NoSpectrumError{"its rate on shell is negative, so the propagator grows without bound"}

// cumulant returns the spectrum of G(t) ∝ exp(−i e_x t + C(t)), with e_x = ξ + Σ_x − δμ and the C(t) of a part of the rate.
//
// For the whole rate this is the retarded cumulant (Kas, Rehr and Reining, Phys. Rev. B 90, 085112 (2014)). For the state's
// own side it is the time-ordered one (Aryasetiawan, Hedin and Karlsson, Phys. Rev. Lett. 77, 2268 (1996)), in which the
// other side enters through its shift on shell alone.
func (v *Solver) cumulant(s, central *SelfEnergy, part func(*SelfEnergy) curve.Curve, effort spectral.Effort) (spectral.Function,
	error) {
	c := coupling(s, central, part)
	a, exists := v.fourier.Exponential(c, effort, 0, s.cumulantEnergy(c.Rate))
	if !exists {
		return nil, errGrows
	}
	return a, nil
}

// coupling returns the β of a part of a member's rate.
func coupling(s, central *SelfEnergy, part func(*SelfEnergy) curve.Curve) cumulant.Coupling {
	width := s.rateOnShell() / 2
	return cumulant.Coupling{
		Rate: part(s), Shell: s.Bare, Width: width, Lifespan: s.lifespan(width),
		CentralRate: part(central), CentralWidth: max(central.rateOnShell(), 0) / 2,
	}
}

// cumulantEnergy returns the energy of the quasiparticle as a function of Re Σ(ξ), as a part of the rate gives that.
func (s *SelfEnergy) cumulantEnergy(part curve.Curve) func(shift float64) float64 {
	rest := s.Bare + s.Static
	switch {
	case s.onFermiSurface():
		return func(float64) float64 { return 0 } // equal to within the error of δμ, and it puts the pole at exactly 0
	case math.Abs(s.Bare) < 1e-3 && s.Shift.Panels != nil:
		return func(float64) float64 { return s.Bare + (s.Static + s.Shift.At(s.Bare)) } // the same, with an error that shrinks with ξ
	case len(part.Panels) < len(s.Rate.Panels):
		rest += real(s.rateOn(-s.side()).Cauchy(complex(s.Bare, 1e-12))) / (2 * math.Pi)
	}
	return func(shift float64) float64 { return rest + shift }
}

// firstOrder returns the first-order cumulant of a member, with the β of the state's own side, about its Dyson root.
func (v *Solver) firstOrder(state *Sampled, s *SelfEnergy, effort spectral.Effort) (spectral.Function, error) {
	branches, roots := state.dysonBranches(v.tolerance), s.Roots()
	qp := branches[slices.IndexFunc(branches, func(b peaks.Branch) bool { return b.Number == 0 })].Root
	if qp == nil || len(roots) == 0 {
		return nil, &NoSpectrumError{"its quasiparticle has no root"}
	}
	root := roots[spectral.Nearest(roots, qp.Energy)]
	if root.Rate < -spectral.PoleWindow {
		return nil, &NoSpectrumError{"its quasiparticle has a negative width"}
	}
	c := cumulant.Coupling{
		Rate: s.ownSide(), Shell: s.Bare, Width: max(root.Rate, 0) / 2,
		CentralRate: state.Central().ownSide(), CentralWidth: max(qp.Rate, 0) / 2,
	}
	c.Lifespan = s.lifespan(c.Width)
	return v.fourier.FirstOrder(c, effort, root.Energy, s.rateOnShell(), s.ownSlope(c.CentralWidth, effort)), nil
}

// ownSlope returns the own side's part of ∂Σ/∂ω at the bare energy. Collinear scattering makes that singular in two
// dimensions, on a scale that a peak of the given half width does not see. So the slope is extrapolated from a
// small part of that width above the axis, and the control takes a smaller part, to show what depends on it.
func (s *SelfEnergy) ownSlope(width float64, effort spectral.Effort) complex128 {
	own := s.ownSide()
	if s.onFermiSurface() {
		_, z := FermiLevel(own)
		return complex(1-1/z, 0)
	}
	eta := max(min(width, math.Abs(s.Bare))/20, 1e-4*math.Abs(s.Bare), 1e-12)
	if effort == spectral.Control {
		eta /= 3
	}
	return slopeFromAbove(own, s.Bare, eta)
}
