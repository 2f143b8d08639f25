// Package response holds the polarisation of one flavour. The comments give it as Π, in units of the density of
// states N at the Fermi level, so that Π(q → 0, 0) = 1 and Im Π ≥ 0.
package response

import (
	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// A Response gives c Ω N Π/q^(d−1) for q > 0, with the solid angle Ω. The factor c is the caller's: with the
// flavours times the charge at q, this is ε − 1 for any interaction.
type Response interface {
	// Retarded returns the response at a real ν ≥ 0. Its imaginary part is exactly zero outside the continuum.
	Retarded(c, q, nu float64) complex128

	// Continuum returns the retarded response inside the continuum, in a form that a vector kernel can hold.
	Continuum(c, q, nu float64) complex128

	// Complex returns the response for Re z > 0 and Im z > 0.
	Complex(c, q float64, z complex128) complex128

	// Imaginary returns the response at ν = iu with u > 0.
	Imaginary(c, q, u float64) float64

	// Gap returns the energies at q, above the lowest continuum, at which no pair can be made.
	Gap(q float64) quad.Span

	// Floor returns the least energy of a pair at q. It is not positive up to 2 k_F.
	Floor(q float64) float64

	// Kinks returns where Π is not smooth, the edges of the continuum among them, and the energies at which those
	// lines begin, end or turn.
	Kinks() (lines []Line, thresholds []float64)
}

// A Line is the curve ν = A q² + B q + C for q from From to To.
type Line struct{ A, B, C, From, To float64 }

// At returns ν.
func (l Line) At(q float64) float64 { return (l.A*q+l.B)*q + l.C }

// ClosedForm returns the response of some bands at zero temperature.
func ClosedForm(s *band.Structure) Response {
	switch {
	case s.Chirality == 2:
		return blg{}
	case s.Chirality == 1:
		return mlg{}
	case s.Dimensions == 2:
		return heg2d{}
	}
	return heg3d{}
}

// Polarisation returns Ω N Π inside the continuum. It is the source of the closed forms' vector kernels.
func Polarisation(s *band.Structure, q, nu float64) complex128 {
	return cmath.Scale(s.Area(q), ClosedForm(s).Continuum(1, q, nu))
}

// Continued returns the response for a unit factor at a z above the continuum, no further from it than that is wide. It is
// [Response.Complex] for a vector kernel, which divisions limit: so it takes r = 1/q, and returns a fraction.
func Continued(s *band.Structure, q, r float64, z complex128) (over, under complex128) {
	switch {
	case s.Chirality == 2:
		return cmath.Scale(r/2, bilayerPolarisation(q, z)), 1
	case s.Chirality == 1:
		return mlg{}.continued(q, r, z)
	case s.Dimensions == 2:
		return heg2d{}.continued(q, r, z), 1
	}
	return heg3d{}.continued(q, r, z), 1
}

// OnImaginaryAxis returns the response for a unit factor at ν = iu. It is the source of vector kernels.
func OnImaginaryAxis(s *band.Structure, q, u float64) float64 {
	return ClosedForm(s).Imaginary(1, q, u)
}
