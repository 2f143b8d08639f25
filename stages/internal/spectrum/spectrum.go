// Package spectrum turns a self-energy into spectral functions and quasiparticles.
// Energies are in the unit of their [Source], which is ε_F for a liquid, and a whole spectrum has unit area.
package spectrum

import (
	"fmt"
	"math"
	"sync"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// side returns +1 for a particle and −1 for a hole. The state at k_F counts as a hole.
func (s *SelfEnergy) side() float64 {
	if s.window == nil && s.Bare > 0 || s.window != nil && s.window.particle {
		return 1
	}
	return -1
}

// onFermiSurface reports whether the state is the one that δμ pins to ω = 0.
func (s *SelfEnergy) onFermiSurface() bool { return s.Bare == 0 && !s.Leaky && s.Temperature == 0 }

// FermiLevel returns, from the rate at k_F, the shift and the renormalisation at ω = 0:
//
//	Δ(0) = −∫ dω Γ/(2π ω),   1/Z = 1 + ∫ dω Γ/(2π ω²)
func FermiLevel(rate curve.Curve) (shift, z float64) {
	shift = -rate.Integrate(func(w float64) float64 { return 1 / (2 * math.Pi * w) })
	return shift, 1 / (1 + rate.Integrate(func(w float64) float64 { return 1 / (2 * math.Pi * w * w) }))
}

// ThermalLevel is FermiLevel at a temperature. The shift is that on shell, and Z that of the first Matsubara frequency:
//
//	1/Z = 1 − Im Σ(iπT)/(πT) = 1 + ∫ dω Γ/(2π (ω² + π²T²))
func ThermalLevel(rate curve.Curve, bare, temperature float64) (shift, z float64) {
	first := math.Pi * temperature
	return real(rate.Cauchy(complex(bare, 1e-9))) / (2 * math.Pi), 1 / (1 - imag(rate.Cauchy(complex(0, first)))/(2*math.Pi*first))
}

// LeakyFermiLevel is FermiLevel for a rate whose integrals do not exist. It reads the shift, with
// a central difference that is blind to the small step that the rate's grid has at 0.
func LeakyFermiLevel(shift curve.Curve) (atZero, z float64) {
	const step = 0.01
	return shift.At(0), 1 / (1 - (shift.At(step)-shift.At(-step))/(2*step))
}

// rate returns Γ. For a leaky one it is |Γ|, as in the time-ordered A = |Im G|/π.
func (s *SelfEnergy) rate(omega float64) float64 {
	if s.Leaky {
		return math.Abs(s.Rate.At(omega))
	}
	return s.Rate.At(omega)
}

// A Pole is a delta function in a spectrum.
type Pole struct {
	Energy, Weight float64
	Damped         bool // it stands for a peak that is too narrow to resolve, and has wings
}

// A Spectrum is a spectral function A(ω): a smooth part and some poles.
type Spectrum interface {
	// At returns the smooth part, in 1/ε_F.
	At(omega float64) float64

	// SmoothBelow returns the weight of the smooth part below ω.
	SmoothBelow(omega float64) float64

	// AddAt and AddSmoothBelow add those to out at ascending frequencies, which is quicker than one by one.
	AddAt(out, frequencies []float64)
	AddSmoothBelow(out, frequencies []float64)

	Poles() []Pole

	// Nodes returns ascending frequencies that resolve every feature.
	Nodes() []float64
}

// Below returns the weight of a spectrum below ω. A pole at ω, to rounding, counts half.
func Below(s Spectrum, omega float64) float64 {
	return s.SmoothBelow(omega) + polesBelow(s.Poles(), omega)
}

func polesBelow(poles []Pole, omega float64) (weight float64) {
	for _, p := range poles {
		if math.Abs(p.Energy-omega) < 1e-13 {
			weight += p.Weight / 2
		} else if p.Energy < omega {
			weight += p.Weight
		}
	}
	return weight
}

// Occupation returns n = ∫ dω A f at a temperature, with the Fermi function f. By parts, that is the mean of Below with the
// weight −f', which is smooth however narrow a peak is.
func Occupation(s Spectrum, temperature float64) float64 { return occupationTo(s, 0, temperature) }

// occupationTo is Occupation with the chemical potential at ω = level.
func occupationTo(s Spectrum, level, temperature float64) float64 {
	if temperature == 0 {
		return Below(s, level)
	}
	n, _ := quad.Scalar(func(x float64) float64 { return s.SmoothBelow(level+x*temperature) / (2 + 2*math.Cosh(x)) },
		quad.Goal{Abs: 1e-8}, -24, -8, -3, 0, 3, 8, 24)
	for _, p := range s.Poles() {
		n += p.Weight / (math.Exp((p.Energy-level)/temperature) + 1)
	}
	return n
}

// A Solver computes spectra by one method. It keeps work space, so it serves one goroutine.
type Solver struct {
	method    schemas.Method
	tolerance float64
	grids     map[int]*timeGrid
}

// NewSolver returns a solver whose own errors stay well below the campaign tolerance.
func NewSolver(method schemas.Method, tolerance float64) *Solver {
	grids, _ := spareGrids.Get().(map[int]*timeGrid)
	return &Solver{method, tolerance, grids}
}

// spareGrids keeps the work space of solvers that are done, which takes as long to make as a spectrum.
var spareGrids = sync.Pool{New: func() any { return map[int]*timeGrid{} }}

// release ends the use of a solver. Its spectra stay good.
func (v *Solver) release() {
	spareGrids.Put(v.grids)
	v.grids = nil
}

// An Effort says what a spectrum is wanted for.
type Effort int

const (
	// Full is for the result.
	Full Effort = iota
	// Control has the same accuracy on other grids, to show the error that the grids cause.
	Control
	// Draft is for the members of a jackknife, of which only the differences matter.
	Draft
)

// A NoSpectrumError says why a method has no answer for a self-energy.
type NoSpectrumError struct{ Reason string }

func (e *NoSpectrumError) Error() string { return e.Reason }

// Solve returns the spectrum of one member of a state.
func (v *Solver) Solve(state *State, member int, effort Effort) (Spectrum, error) {
	s, mean := state.Members[member], state.Members[0]
	if s.window != nil && v.method != schemas.Dyson {
		return v.tableCumulant(s, effort)
	}
	switch v.method {
	case schemas.Dyson:
		return v.dyson(s, effort), nil
	case schemas.Cumulant:
		return v.cumulant(s, mean, (*SelfEnergy).wholeRate, effort)
	case schemas.CumulantTimeOrdered:
		return v.cumulant(s, mean, (*SelfEnergy).ownSide, effort)
	case schemas.CumulantFirstOrder:
		return v.firstOrder(state, s, effort)
	}
	return nil, fmt.Errorf("no method %q", v.method)
}

// Normalised reports whether the method's spectra have unit area, and so an occupation.
func (v *Solver) Normalised() bool { return v.method != schemas.CumulantFirstOrder }
