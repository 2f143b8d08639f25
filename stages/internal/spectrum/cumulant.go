package spectrum

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/curve"
)

const (
	vanished = -32 // the logarithm of a propagator that is lost in rounding
	exploded = 3   // and of one that a negative rate has made meaningless

	// A propagator that lives this long has a delta function. At k_F that is known beforehand.
	longest      = 1e8
	longestFermi = 2e4
)

// decayed returns the logarithm of a propagator for which the window may start to close. It
// does that slowly, so the error is far smaller still.
func (v *Solver) decayed() float64 { return math.Log(min(v.tolerance, 1e-3) / 8) }

// sides splits the rate at the Fermi level: the state's own side, and the other.
// The state at k_F counts as a hole.
func (s *SelfEnergy) sides() (own, other curve.Curve) {
	holes, particles := s.Rate.Part(math.Inf(-1), 0), s.Rate.Part(0, math.Inf(1))
	if s.Bare > 0 {
		return particles, holes
	}
	return holes, particles
}

func (s *SelfEnergy) lifespan() float64 {
	if s.onFermiSurface() {
		return longestFermi
	}
	// A rate that is negative only by its error must not be given the time to matter.
	if rate := s.rateOnShell(); -poleWindow < rate && rate < 0 {
		return min(longest, -2e-3/rate)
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
func (v *Solver) cumulant(s *SelfEnergy, rate curve.Curve, effort Effort) (Spectrum, error) {
	levels, tail := v.exponents(rate, s.Bare, effort, func(l *level) bool {
		return real(l.late()) < v.decayed() || real(l.late()) > exploded || l.duration > s.lifespan()
	})
	last := levels[len(levels)-1]
	if !(real(last.late()) <= exploded) {
		return nil, &NoSpectrumError{"its rate on shell is negative, so the propagator grows without bound"}
	}
	origin := s.Bare + s.Static
	if _, other := s.sides(); len(rate.Panels) < len(s.Rate.Panels) {
		origin += real(other.Cauchy(complex(s.Bare, 1e-12))) / (2 * math.Pi)
	}
	if s.onFermiSurface() {
		origin = -last.centre // equal to within the error of δμ, and it puts the pole at exactly 0
	}
	for _, l := range levels {
		l.centre += origin
		for i, k := range l.samples {
			if l.samples[i] = 0; real(k) > vanished {
				l.samples[i] = cmplx.Exp(k)
			}
		}
	}
	return transform(levels, tail, last.duration > s.lifespan()), nil
}

// firstOrder returns A = L + L ∗ A_C (Caruso and Giustino, Eur. Phys. J. B 89, 238 (2016)).
// L is the unit Lorentzian at the Dyson energy E with the half width Γ(E)/2, and
//
//	A_C(x) = [β(x) − β(0) − x β'(0)]/x²
//
// with the β of the state's own side. In time, A_C is C(t) without its asymptote.
func (v *Solver) firstOrder(s *SelfEnergy, effort Effort) (Spectrum, error) {
	roots := s.Roots()
	i := Nearest(roots, s.Bare)
	if i < 0 || roots[i].Rate < -poleWindow {
		return nil, &NoSpectrumError{"it has no quasiparticle with a positive width"}
	}
	own, _ := s.sides()
	energy, width := roots[i].Energy, max(roots[i].Rate, 0)/2
	levels, tail := v.exponents(own, s.Bare, effort, func(l *level) bool {
		return -width*l.time(len(l.samples)*3/8) < v.decayed() || l.duration > s.lifespan()
	})
	// C(t) tends to Σ'(ξ) − iΣ(ξ) t, with the self-energy of the own side. The drift is that of the
	// last level, whose sum over frequencies lacks only the point x = 0.
	last, below := levels[len(levels)-1], math.Nextafter(s.Bare, math.Inf(-1))
	rise := (own.Slope(s.Bare) + own.Slope(below)) / (4 * math.Pi)
	drift, decay := last.centre-rise*last.period()/float64(len(last.weights)), complex(-s.rateOnShell()/2, 0)
	asymptote := complex(s.ownSlope(), -math.Pi*rise)
	for _, l := range levels {
		slope := decay + complex(0, l.centre-drift)
		for i, k := range l.samples {
			t := l.time(i)
			l.samples[i] = complex(math.Exp(-width*t), 0) * (1 + k - asymptote - slope*complex(t, 0))
		}
		l.centre = energy
	}
	return transform(levels, tail, last.duration > s.lifespan()), nil
}

// ownSlope returns the own side's part of ∂Re Σ/∂ω at the bare energy.
func (s *SelfEnergy) ownSlope() float64 {
	own, other := s.sides()
	if s.onFermiSurface() {
		_, z := FermiLevel(own)
		return 1 - 1/z
	}
	// The other side is analytic there, so a complex step gives its derivative.
	step, below := 1e-4*math.Abs(s.Bare), math.Nextafter(s.Bare, math.Inf(-1))
	return (s.Shift.Slope(s.Bare)+s.Shift.Slope(below))/2 - imag(other.Cauchy(complex(s.Bare, step)))/(2*math.Pi*step)
}
