package band

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/numeric/cmath"
)

// Propagator returns Ḡ = Σ_s' ⟨F/(ζ − ξ_s'(k − q))⟩, the mean over the directions of q, for each band that the state of
// momentum k is in. It takes ζ − ξ(k) for the upper and the lower band, which keeps the digits of a small recoil, and Im ζ > 0.
//
// In the plane ⟨cos nθ/(a + b cos θ)⟩ = (−ρ)ⁿ/T, with T = √(a − b) √(a + b) and ρ = b/(a + T).
func (s *Structure) Propagator(k, q float64, upper, lower complex128) (first, second complex128) {
	K, Q, b := complex(k, 0), complex(q, 0), complex(2*k*q, 0)
	circle := func(a, b complex128) (mean, turned complex128) {
		t := cmath.CutRoot(a, b)
		return cmath.Inv(t), K + cmath.Div(Q*b, a+t)
	}
	a, energy := upper-Q*Q, (upper+lower)/2
	switch {
	case s.Chirality == 1:
		mean, turned := circle(upper*lower-Q*Q, b)
		return mean * (energy + turned), mean * (energy - turned)
	case s.Chirality == 2:
		above, turnedAbove := circle(a, b)
		below, turnedBelow := circle(lower+Q*Q, -b)
		even, odd := (above+below)/2, cmath.Div(above*turnedAbove*turnedAbove+below*turnedBelow*turnedBelow, 2*energy)
		return even + odd, even - odd
	case s.Dimensions == 2:
		return cmath.Inv(cmath.CutRoot(a, b)), 0
	case cmath.Abs2(b) < 1e-7*cmath.Abs2(a):
		inverse := cmath.Inv(a)
		return inverse * (1 + b*b*inverse*inverse/3), 0
	}
	return cmath.Scale(0.25/(k*q), complex(math.Log(cmath.Abs2(a+b)/cmath.Abs2(a-b))/2, cmath.Arg((a+b)*cmplx.Conj(a-b)))), 0
}

// Recoil returns ξ(k₁) − ξ(k) within a band for k₁ = |k − q|, given the cosine between k and q, and k₁.
func (s *Structure) Recoil(band int, k, q, cos float64) (recoil, k1 float64) {
	k1 = math.Sqrt((k-q)*(k-q) + 2*k*q*(1-cos))
	recoil = float64(band) * q * (q - 2*k*cos)
	if s.Power == 1 {
		recoil /= k1 + k + 1e-300
	}
	return recoil, k1
}

// Cosine returns the cosine between k and q that gives a recoil. It lies beyond ±1 if no direction has that recoil.
func (s *Structure) Cosine(band int, k, q, recoil float64) float64 {
	recoil *= float64(band)
	if s.Power == 1 {
		recoil = max(recoil, -k)
		recoil *= 2*k + recoil
	}
	return (q*q - recoil) / (2 * k * q)
}
