// Package poles fits a screened interaction with a few poles in frequency,
//
//	X(z) = Σ_p 2 R_p Ω_p / (z² − Ω_p²),   Re Ω > 0, Im Ω ≤ 0,
//
// so that the frequency integral of a self-energy is analytic. It has the plasmon pole of Godby and Needs and the
// multipole fit used by Guandalini et al., Phys. Rev. B 109, 075120 (2024). Any unit of energy will do.
//
// With eight poles or more the single Ω_p and R_p are ill-conditioned. Only sums over all of them mean anything.
package poles

import "fermisea/stages/internal/numeric/cmath"

// Pole is one term of a [Model].
type Pole struct{ Energy, Residue complex128 }

// Model is the fit of one matrix element at one momentum.
type Model []Pole

// At returns X(z).
func (m Model) At(z complex128) complex128 {
	var sum complex128
	for _, p := range m {
		sum += 2 * p.Residue * p.Energy * cmath.Inv(z*z-p.Energy*p.Energy)
	}
	return sum
}

// Resonant returns Σ_p R_p/(w − Ω_p), the half of X that has its poles at positive energy. An empty state at e
// adds Resonant(ω − e + iη) to the self-energy, and a filled one −Resonant(e − ω + iη).
func (m Model) Resonant(w complex128) complex128 {
	var sum complex128
	for _, p := range m {
		sum += p.Residue * cmath.Inv(w-p.Energy)
	}
	return sum
}
