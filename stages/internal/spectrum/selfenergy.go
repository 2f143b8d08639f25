package spectrum

import (
	"math"

	"fermisea/stages/internal/numeric/curve"
)

// A SelfEnergy is the retarded self-energy of one state: Σ − δμ = Static + Shift − i Rate/2.
type SelfEnergy struct {
	Rate, Shift curve.Curve
	Bare        float64 // the state's energy ξ without interaction
	Static      float64 // Σ_x − δμ
	Particle    bool    // the state is empty; that at k_F counts as a hole

	Temperature  float64
	LowestPhonon float64 // the least energy of a phonon, or zero

	// FiniteAtFermi is set if the rate comes from complex poles or a table. It is then not zero at the
	// Fermi level, and may have either sign where it should be.
	FiniteAtFermi bool

	term      *termOf // what is added to the part of the electrons, or nil
	bounded   bool    // it is known only as far as the grid of its Rate goes
	narrowest float64 // the full width below which any peak is a delta function
}

// side returns +1 for a particle and −1 for a hole.
func (s *SelfEnergy) side() float64 {
	if s.Particle {
		return 1
	}
	return -1
}

// onFermiSurface reports whether the state is the undamped one that δμ pins to ω = 0.
func (s *SelfEnergy) onFermiSurface() bool {
	return s.Bare == 0 && !s.FiniteAtFermi && s.Temperature == 0 && (s.term == nil || !s.term.dampsAtFermi)
}

// FermiLevel returns, from the rate at k_F, the shift and the renormalisation at ω = 0:
//
//	Δ(0) = −∫ dω Γ/(2π ω),   1/Z = 1 + ∫ dω Γ/(2π ω²)
func FermiLevel(rate curve.Curve) (shift, z float64) {
	shift = -rate.Integrate(func(w float64) float64 { return 1 / (2 * math.Pi * w) })
	return shift, 1 / (1 + rate.Integrate(func(w float64) float64 { return 1 / (2 * math.Pi * w * w) }))
}

// ThermalLevel returns the shift on shell and Z at k_F and a temperature. Z is that of the first Matsubara frequency:
//
//	1/Z = 1 − Im Σ(iπT)/(πT) = 1 + ∫ dω Γ/(2π (ω² + π²T²))
func ThermalLevel(rate curve.Curve, bare, temperature float64) (shift, z float64) {
	first := math.Pi * temperature
	return real(rate.Cauchy(complex(bare, 1e-9))) / (2 * math.Pi), 1 / (1 - imag(rate.Cauchy(complex(0, first)))/(2*math.Pi*first))
}

// FermiLevelOfShift returns Δ(0) and Z for a rate whose integrals do not exist. It reads the shift, with
// a central difference that is blind to the small step that the rate's grid has at 0.
func FermiLevelOfShift(shift curve.Curve) (atZero, z float64) {
	const step = 0.01
	return shift.At(0), 1 / (1 - (shift.At(step)-shift.At(-step))/(2*step))
}

// rate returns Γ. If that is finite at the Fermi level it is |Γ|, as in the time-ordered A = |Im G|/π.
func (s *SelfEnergy) rate(omega float64) float64 {
	if s.FiniteAtFermi {
		return math.Abs(s.Rate.At(omega))
	}
	return s.Rate.At(omega)
}

func (s *SelfEnergy) edges() (lo, hi float64) { return s.Rate.Grid[0], s.Rate.Grid[len(s.Rate.Grid)-1] }

// knows reports whether the self-energy is known over a range of frequencies.
func (s *SelfEnergy) knows(from, to float64) bool {
	if !s.bounded {
		return true
	}
	lo, hi := s.edges()
	return lo <= from && to <= hi
}

// rateOnShell returns Γ(ξ). The grid has a break there, so it takes both sides.
func (s *SelfEnergy) rateOnShell() float64 {
	if s.onFermiSurface() {
		return 0
	}
	var sum, size float64
	for _, omega := range []float64{s.Bare, math.Nextafter(s.Bare, math.Inf(-1))} {
		if i, _, ok := s.Rate.Grid.Find(omega); ok {
			sum, size = sum+s.Rate.On(i, s.Bare), size+math.Abs(s.Rate.Panels[i][0])
		}
	}
	switch {
	case math.Abs(sum) < 1e-9*size:
		return 0 // all that is left of a zero is the rounding of the polynomials
	case s.FiniteAtFermi:
		return math.Abs(sum) / 2
	}
	return sum / 2
}
