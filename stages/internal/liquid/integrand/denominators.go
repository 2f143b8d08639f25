package integrand

import (
	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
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

// Uncrossed returns the mean over φ of K = Re(g₁² + g₂²)/2, for η → 0. This is the
// finite part of (|g₁|² + |g₂|²)/2, whose divergence gw has counted already.
func Uncrossed(s *band.Structure, r Regulator, a1, a2, b float64) Limit {
	return Extrapolate(r.finite(s, a1, a2, b), r.times(2).finite(s, a1, a2, b), r.times(4).finite(s, a1, a2, b))
}

func (r Regulator) finite(s *band.Structure, a1, a2, b float64) float64 {
	return real(r.meanSquare(s, a1, b)+r.meanSquare(s, a2, b)) / 2
}

// meanSquare returns the mean of g² over φ, for x = a + b cos φ.
func (r Regulator) meanSquare(s *band.Structure, a, b float64) complex128 {
	z := complex(a, r.Eta)
	inverse := cmath.Inv((z - complex(b, 0)) * (z + complex(b, 0)))
	if s.Dimensions == 2 {
		return (z*z + complex(b*b, 0)) * inverse * inverse
	}
	return -z * cmath.UpperRoot(inverse) * inverse // the mean of g lies below the real axis
}
