package integrand

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/band"
)

// A Regulator keeps intermediate states off their shell: gᵢ = 1/(xᵢ + iη).
type Regulator struct{ Eta float64 }

func (r Regulator) times(n float64) Regulator { return Regulator{n * r.Eta} }

// A Limit is a value for η → 0, with an estimate of the bias that η has left in it.
type Limit struct{ Value, Bias float64 }

// Weigh scales an extrapolated value and its bias.
func Weigh(l Limit, weight float64) Limit { return Limit{weight * l.Value, weight * l.Bias} }

// Extrapolate takes the values at η, 2η and 4η to η = 0, along the parabola through them.
// The bias is its distance from the line through the first two.
func Extrapolate(once, twice, fourfold float64) Limit {
	return Limit{(8*once - 6*twice + fourfold) / 3, (2*once - 3*twice + fourfold) / 3}
}

// Crossed returns the mean over φ of K = Re(g₁ g₂*), for η → 0.
func Crossed(s *band.Structure, r Regulator, a1, a2, b float64) Limit {
	return Extrapolate(r.crossed(s, a1, a2, b), r.times(2).crossed(s, a1, a2, b), r.times(4).crossed(s, a1, a2, b))
}

// Uncrossed returns the mean over φ of K = Re(g₁² + g₂²)/2, for η → 0. This is the
// finite part of (|g₁|² + |g₂|²)/2, whose divergence gw has counted already.
func Uncrossed(s *band.Structure, r Regulator, a1, a2, b float64) Limit {
	return Extrapolate(r.finite(s, a1, a2, b), r.times(2).finite(s, a1, a2, b), r.times(4).finite(s, a1, a2, b))
}

// crossed uses Re(g₁ g₂*) = (Re g₁ + Re g₂)/(x₁ + x₂), whose denominator does not depend on φ.
func (r Regulator) crossed(s *band.Structure, a1, a2, b float64) float64 {
	if math.Abs(a1+a2) < 1e-6*r.Eta {
		a2 += 2e-6 * r.Eta // the numerator vanishes too
	}
	first, _ := r.means(s, a1, b)
	second, _ := r.means(s, a2, b)
	return real(first+second) / (a1 + a2)
}

func (r Regulator) finite(s *band.Structure, a1, a2, b float64) float64 {
	_, first := r.means(s, a1, b)
	_, second := r.means(s, a2, b)
	return real(first+second) / 2
}

// means returns the means of g and of g² over φ, for x = a + b cos φ.
func (r Regulator) means(s *band.Structure, a, b float64) (g, squared complex128) {
	z := complex(a, r.Eta)
	product := (z - complex(b, 0)) * (z + complex(b, 0))
	norm := real(product * cmplx.Conj(product))
	inverse := cmplx.Conj(product) * complex(1/norm, 0)
	if s.Dimensions == 2 {
		return z * inverse, (z*z + complex(b*b, 0)) * inverse * inverse
	}
	// g = 1/√(z² − b²), on the branch below the real axis.
	modulus := math.Sqrt(1 / norm)
	large := math.Sqrt((modulus + math.Abs(real(inverse))) / 2)
	small := math.Abs(imag(inverse)) / (2 * large)
	g = complex(math.Copysign(large, a), -small)
	if real(inverse) < 0 {
		g = complex(math.Copysign(small, a), -large)
	}
	return g, z * g * inverse
}
