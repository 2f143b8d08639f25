package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/quad"
)

// Two bosons of the screened interaction leave a state of the gas, which ends on the
// momentum p. With ∫_b = ∫ d^dq u(q) ∫ dν S(q, ν) for each, the rate is
//
//	Γ(k, ω) = 2π ∫_b₁ ∫_b₂ δ(ω − ξ(p) ∓ (ν₁ + ν₂)) K(x₁, x₂),   xᵢ = ω ∓ νᵢ − ξ(k − qᵢ)
//
// for ξ(p) on the side of the Fermi level that ω is on (Pavlyukh, Uimonen, Stefanucci,
// van Leeuwen, PRL 117, 206402). Here xᵢ is how far the state is off shell after boson i alone.

// A Boson is one sample of ∫_b. The maps give the Jacobian of d^dq dν as its weight, and the diagram adds u S.
type Boson struct{ Q, Nu, Weight float64 }

// A TwoBosonSample is one sample of the rate, but for K and one angle: the rotation φ of both
// bosons about their total momentum. In two dimensions cos φ is ±1.
type TwoBosonSample struct {
	A1, A2, B float64 // x₁ = A1 + B cos φ and x₂ = A2 − B cos φ
	Nu2       float64
	Weight    float64
}

// place puts the bosons about their total momentum Q. The state's momentum has
// the parts kz along Q and kt across it, and the first boson's the parts lz and lt.
func (p Process) place(first, second Boson, total, kz, kt, lz, lt float64) TwoBosonSample {
	offset := p.Omega + 1 - p.K*p.K
	t := TwoBosonSample{
		A1: offset - p.Side()*first.Nu - first.Q*first.Q + 2*kz*lz,
		A2: offset - p.Side()*second.Nu - second.Q*second.Q + 2*kz*(total-lz),
		B:  2 * kt * lt, Nu2: second.Nu, Weight: 2 * math.Pi * first.Weight * second.Weight,
	}
	if first.Weight <= 0 || second.Weight <= 0 {
		return TwoBosonSample{A1: 1, A2: 1, Nu2: 0.5}
	}
	return t
}

// OfContinuum multiplies a weight by the u S of a line, which only rounding can make negative.
func OfContinuum(l Line, weight float64) float64 {
	w := weight * l.Bosons()
	if weight == 0 || w < 0 {
		return 0
	}
	return w
}

// Orient combines two bosons, whose energies fix p, and the coordinate u draws the size of their total momentum.
func Orient(s *band.Structure, p Process, first, second Boson, u float64) TwoBosonSample {
	q1, q2, xi := first.Q, second.Q, p.Omega-p.Side()*(first.Nu+second.Nu)
	final := math.Sqrt(xi + 1)
	k := max(p.K, 1e-7) // the limit of k → 0 is smooth
	span := quad.Span{Lo: max(math.Abs(q1-q2), math.Abs(k-final)), Hi: min(q1+q2, k+final)}
	total, jacobian := span.At(u)
	outer, inner := triangle(k, final, total), triangle(q1, q2, total)
	density := 1 / (8 * k * q1 * q2)
	if s.Dimensions == 2 {
		density = 2 * total / (math.Pi * math.Pi * outer * inner)
	}
	second.Weight *= jacobian * density
	if xi*p.Omega <= 0 || xi <= -1 || span.Hi <= span.Lo {
		first.Weight = 0
	}
	kz, lz := (k*k+(total-final)*(total+final))/(2*total), (total*total+(q1-q2)*(q1+q2))/(2*total)
	return p.place(first, second, total, kz, outer/(2*total), lz, inner/(2*total))
}

// triangle returns four times the area of a triangle with the given sides.
func triangle(a, b, c float64) float64 {
	return math.Sqrt(max((a+b+c)*(a+(b-c))*(a-(b-c))*(b+c-a), 0))
}
