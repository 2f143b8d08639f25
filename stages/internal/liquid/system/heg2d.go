package system

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
)

// heg2d is the two-dimensional electron gas, with λ = 1/k_F = r_s/√2 in atomic units.
type heg2d struct{ lambda float64 }

// HEG2D returns the two-dimensional gas at r_s = coupling. It has no cut-off.
func HEG2D(coupling, _ float64) *System {
	lambda := coupling / math.Sqrt2
	return &System{
		Medium: heg2d{lambda}, Kind: schemas.HEG2D, Coupling: coupling,
		Dimensions: 2, Bands: []int{1}, Power: 2, Degeneracy: 2,
		Coulomb: lambda / math.Pi, Cutoff: math.Inf(1), Screening: 2 * lambda,
		Hartree: 2 * lambda * lambda, Kinks: parabolicKinks(), Thresholds: []float64{1},
	}
}

// Epsilon is Stern's function (Pavlyukh et al., PRB 102, 045121):
//
//	ε = 1 + 2λ/q² [H(a) − H(b)],   H(x) = 1/(x + √(x−1) √(x+1)),   a, b = (ν/q ± q)/2
//
// Each region has its own form, in which nothing cancels.
func (g heg2d) Epsilon(q, nu float64) complex128 {
	a, b := (nu/q+q)/2, (nu/q-q)/2
	if math.Abs(b) < 1 {
		return g.Continuum(q, nu)
	}
	ra, rb := math.Sqrt((a-1)*(a+1)), math.Sqrt((b-1)*(b+1))
	h := 1/(a+ra) + 1/(rb-b)
	if b > 0 {
		h = -q * (1 + (a+b)/(ra+rb)) / ((a + ra) * (b + rb))
	}
	return complex(1+2*g.lambda/(q*q)*h, 0)
}

func (g heg2d) Continuum(q, nu float64) complex128 {
	r := 1 / q
	a, b := (nu*r+q)/2, (nu*r-q)/2
	ra, rb := math.Sqrt(math.Abs((a-1)*(a+1))), math.Sqrt(math.Abs((b-1)*(b+1)))
	h := complex(q, nu/(ra+rb))
	if a >= 1 {
		h = complex(q-ra, rb)
	}
	return 1 + scale(2*g.lambda*r*r, h)
}

func (g heg2d) EpsilonComplex(q float64, z complex128) complex128 {
	a, b := scale(0.5/q, z)+complex(q/2, 0), scale(0.5/q, z)-complex(q/2, 0)
	ra, rb := cutRoot(a, 1), cutRoot(b, 1)
	return 1 - scale(2*g.lambda/q, (1+(a+b)/(ra+rb))/((a+ra)*(b+rb)))
}

// EpsilonImaginary is the same function at ν = iu, where H(a) − H(b) = 2 Re H(a).
func (g heg2d) EpsilonImaginary(q, u float64) float64 {
	a := complex(q/2, u/(2*q))
	return 1 + 4*g.lambda/(q*q)*real(div(1, a+sqrt(a*a-1)))
}

// Gap reaches from the continuum to beyond the bound that the f-sum rule sets, with ω_p² = 4λq.
func (g heg2d) Gap(q float64) quad.Span {
	return quad.Span{Lo: q * (q + 2), Hi: q*(q+2) + 4*math.Sqrt(g.lambda*q)}
}

// Exchange is Σ_x = −(4λ/π) f(k), with f = E(k) up to k = 1 and k [E(1/k) − (1 − 1/k²) K(1/k)]
// above, for complete elliptic integrals of modulus k (Pavlyukh et al., PRB 102, 045121, eq. 37, whose prefactor is half of this).
func (g heg2d) Exchange(_ int, k float64) float64 {
	if k <= 1 {
		return -4 * g.lambda / math.Pi * mathext.CompleteE(k*k)
	}
	// CompleteB(m) is [E − (1 − m) K]/m without the cancellation.
	return -4 * g.lambda / math.Pi * mathext.CompleteB(1/(k*k)) / k
}

// PropagatorSlope differentiates Ḡ = 1/T(1 + iu).
func (heg2d) PropagatorSlope(k, q, u float64) float64 {
	t, logSlope := parabolicRoot(complex(0, u), k, q)
	return -real(div(logSlope, t))
}

func (heg2d) Reach(_ int, nu float64) quad.Span { return parabolicReach(nu) }

func (heg2d) Pair(_ int, q, nu float64, _ quad.Span, t float64) Pair { return parabolicPair(q, nu, t) }
