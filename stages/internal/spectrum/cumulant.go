package spectrum

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

const (
	vanished = -32 // the logarithm of a propagator that is lost in rounding
	exploded = 3   // and of one that a negative rate has made meaningless

	// How long a propagator with a delta function is followed. At k_F nothing changes on its slow scales.
	longest      = 1e8
	longestFermi = 1e6
)

// decayed returns the logarithm of a propagator for which the window may start to close. It
// does that slowly, so the error is far smaller still.
func (v *Solver) decayed() float64 { return math.Log(min(v.tolerance, 1e-3) / 8) }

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
	switch {
	case s.onFermiSurface():
		return longestFermi
	case s.window != nil && width < narrowestPeak/2:
		return 1 / narrowestPeak
	case s.window != nil: // whose rate may be far larger than its window, and then does not tell when it is gone
		return max(1e3/width, 1/narrowestPeak)
	case width > undamped*poleWindow:
		return 1e3 / width
	case -poleWindow < width && width < 0:
		return min(longest, -1e-3/width) // it is negative only by its error, and must not be given the time to matter
	}
	return longest
}

// cumulant returns the spectrum of G(t) ∝ exp(−i e_x t + C(t)), with e_x = ξ + Σ_x − δμ and
//
//	C(t) = ∫ dx β(x) (e^(−ixt) + ixt − 1)/x²,   β(x) = Γ(ξ + x)/(2π)
//
// For the whole rate this is the retarded cumulant (Kas, Rehr, Reining 2014). For the state's
// own side it is the time-ordered one (Aryasetiawan, Hedin, Karlsson 1996), in which
// the other side enters through its shift on shell alone.
func (v *Solver) cumulant(s, mean *SelfEnergy, part func(*SelfEnergy) curve.Curve, effort Effort) (Spectrum, error) {
	rate, width := part(s), s.rateOnShell()/2
	lifespan := s.lifespan(width)
	e := v.exponent(rate, v.edgeFinder(part(mean), mean, effort), effort, func(l *level) bool {
		return !(real(l.late()) > v.decayed() && real(l.late()) < exploded) || l.duration > lifespan
	})
	levels, last := e.levels, e.levels[len(e.levels)-1]
	if !(real(last.late()) <= exploded) {
		return nil, &NoSpectrumError{"its rate on shell is negative, so the propagator grows without bound"}
	}
	origin := s.Bare + s.Static + e.shift
	switch {
	case s.onFermiSurface():
		origin = 0 // equal to within the error of δμ, and it puts the pole at exactly 0
	case math.Abs(s.Bare) < 1e-3 && s.window == nil && s.Shift.Panels != nil:
		origin = s.Bare + (s.Static + s.Shift.At(s.Bare)) // the same, but with an error that shrinks with ξ
	case len(rate.Panels) < len(s.Rate.Panels):
		origin += real(s.rateOn(-s.side()).Cauchy(complex(s.Bare, 1e-12))) / (2 * math.Pi)
	}
	var sides []*level
	for _, l := range levels {
		l.centre += origin
		for i, k := range l.samples {
			if l.samples[i] = 0; real(k) > vanished {
				l.samples[i] = cmplx.Exp(k - complex(s.outside, 0))
			}
		}
		sides = append(sides, v.sideLevels(l, func(i int) complex128 { return l.samples[i] })...)
	}
	a := transform(levels, sides, e.tail, last.duration > lifespan, width)
	a.outside = s.outside
	return a, nil
}

// firstOrder returns A = L + L ∗ A_C (Caruso and Giustino, Eur. Phys. J. B 89, 238 (2016)).
// L is the unit Lorentzian at the Dyson energy E with the half width Γ(E)/2, and
//
//	A_C(x) = [β(x) − β(0) − x β'(0)]/x²
//
// with the β of the state's own side. In time, A_C is C(t) without its asymptote.
func (v *Solver) firstOrder(state *State, s *SelfEnergy, effort Effort) (Spectrum, error) {
	branches, roots := state.dysonBranches(v.tolerance), s.Roots()
	qp := branches[slices.IndexFunc(branches, func(b branch) bool { return b.number == 0 })].root
	if qp == nil || len(roots) == 0 {
		return nil, &NoSpectrumError{"its quasiparticle has no root"}
	}
	root := roots[Nearest(roots, qp.Energy)]
	if root.Rate < -poleWindow {
		return nil, &NoSpectrumError{"its quasiparticle has a negative width"}
	}
	mean, width := state.Members[0], max(root.Rate, 0)/2
	edges := v.edgeFinder(mean.ownSide(), mean, effort)
	edges.decay = max(qp.Rate, 0) / 2
	lifespan := s.lifespan(width)
	e := v.exponent(s.ownSide(), edges, effort, func(l *level) bool {
		return -width*l.time(l.lateSample()) < v.decayed() || l.duration > lifespan
	})
	levels := e.levels
	// C(t) tends to Σ'(ξ) − iΣ(ξ) t, with the self-energy of the own side. The drift is that of the
	// last level, whose sum over frequencies lacks only the point x = 0.
	last, asymptote := levels[len(levels)-1], s.ownSlope(edges.decay, effort)
	drift := imag(asymptote) / math.Pi * last.period() / float64(len(last.weights))
	var sides []*level
	for _, l := range levels {
		slope := complex(-s.rateOnShell()/2, l.centre-drift)
		lorentzian := func(i int) complex128 { return complex(math.Exp(-width*l.time(i)), 0) }
		for i, k := range l.samples {
			l.samples[i] = lorentzian(i) * (1 + k - asymptote - slope*complex(l.time(i), 0))
		}
		l.centre = root.Energy
		sides = append(sides, v.sideLevels(l, lorentzian)...)
	}
	return transform(levels, sides, e.tail, last.duration > lifespan, width), nil
}

// ownSlope returns the own side's part of ∂Σ/∂ω at the bare energy. Collinear scattering makes that singular in two
// dimensions, on a scale that a peak of the given half width does not see. So the slope is extrapolated from a
// small part of that width above the axis, and the control takes a smaller part, to show what depends on it.
func (s *SelfEnergy) ownSlope(width float64, effort Effort) complex128 {
	own := s.ownSide()
	if s.onFermiSurface() {
		_, z := FermiLevel(own)
		return complex(1-1/z, 0)
	}
	eta := max(min(width, math.Abs(s.Bare))/20, 1e-4*math.Abs(s.Bare), 1e-12)
	if effort == Control {
		eta /= 3
	}
	return slopeFromAbove(own, s.Bare, eta)
}
