package integrand

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// A Line is the bare interaction and 1/ε at one momentum and energy.
type Line struct {
	U       float64
	Inverse complex128
}

// Bosons returns u S = −u Im(1/ε)/π: the weight of the bosons in d^dq dν.
func (l Line) Bosons() float64 { return l.U * imag(l.Inverse) * (-1 / math.Pi) }

// Emit returns the rate 2π u S F of emitting one, given F with its Jacobian for each band.
func Emit(l Line, weight quad.Duo) quad.Duo { return weight.Scale(2 * math.Pi * l.Bosons()) }

// A Power is the law Amplitude/x^Exponent, for the exponent 1 or 2.
type Power struct {
	Amplitude float64
	Exponent  int
}

// PowerLaw returns Amplitude/x^Exponent.
func PowerLaw(p Power, x float64) float64 {
	if p.Exponent == 2 {
		x *= x
	}
	return p.Amplitude / x
}

// Density is the factor between u Π and ε − 1.
type Density float64

// Screen returns 1/ε = 1/(1 + density u Π).
func Screen(density Density, u float64, pi complex128) complex128 {
	return cmath.Inv(1 + cmath.Scale(float64(density)*u, pi))
}

// Detuning returns ν² − ω_T² inside the continuum, given ω_T². The phonon gets a width of 10⁻⁷ ω_T there, which moves no
// weight: that from the pairs can be below the rounding of ν.
func Detuning(nu, transverse float64) complex128 {
	return complex(nu*nu-transverse, 1e-7*nu*math.Sqrt(transverse))
}

// WithPhonon adds to ε the Δ/(ω_T² − ν²) of a phonon. It takes and returns 1/ε.
func WithPhonon(nu, transverse, splitting float64, inverse complex128) complex128 {
	detuning := Detuning(nu, transverse)
	return cmath.Div(detuning*inverse, detuning-cmath.Scale(splitting, inverse))
}

// WithLocalField turns the RPA's 1/ε into that with a local field G: 1/D for an electron and 1 − X/D for a test charge, with
// X = ε − 1 and D = 1 + (1 − G) X.
func WithLocalField(electron int, field float64, inverse complex128) complex128 {
	shift := cmath.Scale(field, 1-inverse)
	if electron == 1 {
		return cmath.Div(inverse, 1-shift)
	}
	return cmath.Div(inverse-shift, 1-shift)
}

// ExchangeFactor returns what the two lines give to the rate of the second-order exchange: −2π u₁ u₂ Re[1/(ε₁ ε₂*)] if both
// are screened, and −2π u₁ u₂ Re[1/ε₁ + 1/ε₂]/2 if one is. With 1/ε = 1 both are the bare diagram.
func ExchangeFactor(screened int, first, second Line) float64 {
	screening := real(first.Inverse * cmplx.Conj(second.Inverse))
	if screened == 1 {
		screening = real(first.Inverse+second.Inverse) / 2
	}
	return -2 * math.Pi * first.U * second.U * screening
}

// Exchange adds to a sum the sample of that rate that a Partner gives, for each band.
//
// The integrand is symmetric in 1 and 2, so any weight that makes 2 with its mirror image is free. The one used,
// 2 g₂ a₁/(g₂ a₁ + g₁ a₂) with g = q² (1 − q²/k_c²) and a = 1 + 1/|ε|², takes from the second line, which is not
// sampled for, all that is sharp: its forward peak, its plasmon resonance and the step at its cut-off.
func Exchange(screened int, first, second Line, p Partner, sum quad.Duo) quad.Duo {
	own, mirror := p.Share*(1+cmath.Abs2(first.Inverse)), (1-p.Share)*(1+cmath.Abs2(second.Inverse))
	return sum.Add(p.Weight.Scale(ExchangeFactor(screened, first, second) * 2 * own / (own + mirror)))
}

// Momentum is that of the state whose slope is taken.
type Momentum float64

// PropagatorSlope returns Re ∂Ḡ/∂k in the upper band, for the propagator at k − q and the frequency iu, averaged over directions.
func PropagatorSlope(s *band.Structure, k Momentum, q, u float64) float64 {
	return s.PropagatorSlope(float64(k), q, u)
}
