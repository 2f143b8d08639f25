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
	Q2, Nu2   float64
	Weight    float64
}

// place puts the bosons about their total momentum Q. The state's momentum has
// the parts kz along Q and kt across it, and the first boson's the parts lz and lt.
func (p Process) place(first, second Boson, total, kz, kt, lz, lt float64) TwoBosonSample {
	offset := p.Omega + 1 - p.K*p.K
	t := TwoBosonSample{
		A1: offset - p.Side()*first.Nu - first.Q*first.Q + 2*kz*lz,
		A2: offset - p.Side()*second.Nu - second.Q*second.Q + 2*kz*(total-lz),
		B:  2 * kt * lt, Q2: second.Q, Nu2: second.Nu, Weight: 2 * math.Pi * first.Weight * second.Weight,
	}
	if first.Weight <= 0 || second.Weight <= 0 {
		return TwoBosonSample{A1: 1, A2: 1, Q2: 1, Nu2: 0.5}
	}
	return t
}

// SofterBoson draws a boson from the continuum, with at most half of the energy |ω|.
func SofterBoson(s *band.Structure, p Process, energy, momentum float64) Boson {
	scale := p.ThomasFermi * (1 + p.ThomasFermi)
	span := math.Log(1 + math.Abs(p.Omega)/(2*scale))
	shifted := scale * math.Exp(energy*span)
	reach := s.Reach(1, shifted-scale)
	// The points crowd at the lower edge, where the plasmon enters.
	q := reach.Lo + (reach.Hi-reach.Lo)*momentum*momentum
	jacobian := shifted * span * 2 * momentum * (reach.Hi - reach.Lo)
	return Boson{q, shifted - scale, s.Sphere() * s.Area(q) * jacobian}
}

// SecondBoson completes a first boson with one from the continuum. It draws the size of p, which
// fixes ν₂, the direction of p, and the direction of the first boson. With harder = 1
// the second boson has at least the energy of the first. The weight counts the other order of the bosons too.
func SecondBoson(s *band.Structure, p Process, harder int, first Boson, size, turn, twist float64) TwoBosonSample {
	q1, nu1 := first.Q, first.Nu
	rest := Process{K: p.K, Omega: p.Omega - p.Side()*nu1, Band: 1}
	last := math.Sqrt(max(1+rest.Omega-p.Side()*float64(harder)*nu1, 0))
	lo, hi := last, 1.0
	if p.Omega > 0 {
		// The pair has q₂² − 2q₂ < ν₂ < q₂² + 2q₂, and q₂ is within k + q₁ of p.
		slack := 1 + p.K + q1
		middle := math.Sqrt(max(2*rest.Omega+4-slack*slack, 0)) / 2
		lo, hi = max(middle-slack/2, 1), min(max(middle+slack/2, slack), last)
	}
	final := lo + size*(hi-lo)
	total, cos, sin, measure := p.Direction(s, final, turn)

	// The pair takes up what the first boson leaves of the total momentum.
	nu2, about := rest.Loss(s, final), Process{K: total}
	reach := s.Reach(1, nu2)
	least, most := about.Turn(s, q1, reach.Lo), about.Turn(s, q1, reach.Hi)
	w, jacobian := about.drawTurn(s, q1, least, most, reach.Lo+p.ThomasFermi/10, twist*twist)
	q2, cos1, sin1, sphere := about.Direction(s, q1, w)
	second := Boson{q2, nu2, (hi - lo) * measure * sphere * 4 * twist * jacobian / (s.Sphere() * s.Area(q1))}
	if hi <= lo || jacobian <= 0 {
		second.Weight = 0
	}
	return p.place(first, second, total, p.K*(p.K-final*cos)/total, p.K*final*sin/total, q1*cos1, q1*sin1)
}

// OfContinuum multiplies a weight by the u S of a line, which only rounding can make negative.
func OfContinuum(l Line, weight float64) float64 {
	w := weight * l.Bosons()
	if weight == 0 || w < 0 {
		return 0
	}
	return w
}

// TwoPlasmons combines two bosons of sharp energy. They fix p, and the coordinate u draws the size of their total momentum.
func TwoPlasmons(s *band.Structure, p Process, first, second Boson, u float64) TwoBosonSample {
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
