// Package system describes the electron systems: their bands, overlaps, screening
// and electron-hole pairs. Momenta are in k_F and energies in ε_F throughout, and
// frequencies are measured from the Fermi level.
package system

import (
	"fmt"
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
)

// A System is an isotropic electron liquid at zero temperature with bands s·k^Power.
type System struct {
	Medium

	Kind     schemas.Kind
	Coupling float64 // r_s, or α for the monolayer

	Dimensions int
	Bands      []int   // +1, and −1 if there is a filled band below
	Power      int     // 1 or 2
	Chirality  int     // the winding of the spinor round the Fermi surface; 0 for plain waves
	Degeneracy float64 // spin and valley
	Coulomb    float64 // c in u(q) = v(q)/(2π)^d = c/q^(d−1)
	Cutoff     float64 // the interaction is zero above it; +Inf for none
	Screening  float64 // the Thomas-Fermi wave number
	Hartree    float64 // in ε_F; 0 if the coupling does not fix it

	Kinks      []Line    // where ε is not smooth; the edges of the continuum are among them
	Thresholds []float64 // energies at which those lines begin, end or turn
}

// A Medium holds the formulas in which the systems differ.
type Medium interface {
	// Epsilon returns the retarded RPA dielectric function for q > 0 and ν ≥ 0.
	// Its imaginary part is exactly zero outside the continuum.
	Epsilon(q, nu float64) complex128

	// Continuum is Epsilon inside the continuum, in a form that a vector kernel can hold.
	Continuum(q, nu float64) complex128

	// EpsilonComplex returns ε(q, z) for Re z > 0 and Im z > 0.
	EpsilonComplex(q float64, z complex128) complex128

	// EpsilonImaginary returns ε(q, iu) for u > 0.
	EpsilonImaginary(q, u float64) float64

	// Gap returns the energies at q between which an undamped plasmon can lie.
	Gap(q float64) quad.Span

	// Exchange returns the exchange self-energy Σ_x of a state, in ε_F.
	Exchange(band int, k float64) float64

	// PropagatorSlope returns Re ∂Ḡ/∂k in the upper band, where Ḡ(k, q, iu)
	// is the bare propagator at k − q, with its overlaps, averaged over the direction of q.
	PropagatorSlope(k, q, u float64) float64

	// Reach returns the momenta that a pair of energy ν can carry, if its hole is in the given band.
	Reach(band int, nu float64) quad.Span

	// Pair maps t in (0, 1) on the pairs of momentum q and energy ν with a hole in the given band.
	// It may leave out those whose electron has an energy outside the span.
	Pair(band int, q, nu float64, electron quad.Span, t float64) Pair
}

// A Pair is a hole at (X − q/2, Y) and an electron at (X + q/2, Y), with the x axis
// along q. Averaged over t and over the direction of Y, Weight integrates
// δ(ν − e_electron + e_hole) over the momentum of the hole, Pauli factors included.
type Pair struct{ X, Y, Weight float64 }

// A Line is the curve ν = A q² + B q + C for q from From to To.
type Line struct{ A, B, C, From, To float64 }

var kinds = map[schemas.Kind]func(coupling, cutoff float64) *System{
	schemas.HEG3D: HEG3D,
	schemas.HEG2D: HEG2D,
	schemas.MLG:   MLG,
	schemas.BLG:   BLG,
}

// New returns the system of a case.
func New(c schemas.Case) (*System, error) {
	build, ok := kinds[c.Kind]
	if !ok {
		return nil, fmt.Errorf("no system of kind %q", c.Kind)
	}
	return build(c.Coupling, c.Cutoff), nil
}

// Energy returns the bare energy ξ = s·k^J − 1 of a state, from the Fermi level.
func (s *System) Energy(band int, k float64) float64 {
	if s.Power == 2 {
		k *= k
	}
	return float64(band)*k - 1
}

// State returns the band and the momentum at the bare energy ξ. The band may not exist.
func (s *System) State(xi float64) (band int, k float64) {
	band, k = 1, xi+1
	if k < 0 {
		band, k = -1, -k
	}
	if s.Power == 2 {
		k = math.Sqrt(k)
	}
	return band, k
}

// Velocity returns |dξ/dk|.
func (s *System) Velocity(k float64) float64 {
	if s.Power == 2 {
		return 2 * k
	}
	return 1
}

// Potential returns the bare interaction u(q) = v(q)/(2π)^d, for q below the cut-off.
func (s *System) Potential(q float64) float64 {
	if s.Dimensions == 3 {
		inverse := 1 / q // a kernel shares it with its other quotients
		return s.Coulomb * inverse * inverse
	}
	return s.Coulomb / q
}

// Scale returns the size of the finest features, in momentum and in energy. It is 1 but at weak coupling.
func (s *System) Scale() float64 { return min(s.Screening, 1) }

// Sphere returns the full solid angle, 4π or 2π.
func (s *System) Sphere() float64 { return 2 * math.Pi * float64(s.Dimensions-1) }

// Overlaps returns F = (1 + s s' cos Jθ)/2 between each of the Bands and a state
// of band s' at the angle θ (Pavlyukh, Stefanucci, van Leeuwen, PRB 102, 045121).
func (s *System) Overlaps(band int, cos float64) quad.Duo {
	switch s.Chirality {
	case 0:
		return quad.Duo{First: 1}
	case 2:
		cos = 2*cos*cos - 1
	}
	cos *= float64(band)
	return quad.Duo{First: (1 + cos) / 2, Second: (1 - cos) / 2}
}

// Phase returns s·exp(iJθ) for the state of band s at the momentum (x, y) ≠ 0.
// The overlap of two spinors with the phases a and b is (1 + ā b)/2.
func (s *System) Phase(band int, x, y float64) complex128 {
	if s.Chirality == 2 {
		n := float64(band) / (x*x + y*y)
		return complex(n*(x*x-y*y), n*2*x*y)
	}
	n := float64(band) / math.Sqrt(x*x+y*y)
	return complex(n*x, n*y)
}

// InContinuum reports whether some pair has the momentum q and the energy ν.
func (s *System) InContinuum(q, nu float64) bool {
	for _, band := range s.Bands {
		if r := s.Reach(band, nu); r.Lo < q && q < r.Hi {
			return true
		}
	}
	return false
}
