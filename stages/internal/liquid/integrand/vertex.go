package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
)

// The vertex correction to the emission of a first boson, which leaves the state on its shell at k₁² = E₁, is a loop over a
// second one (Pavlyukh, Uimonen, Stefanucci, van Leeuwen, PRL 117, 206402):
//
//	Λ = ∫_b₂ ⟨[σ(k − q₂; w) − σ(k₁ − q₂; E₁)]/(|k − q₂|² − |k₁ − q₂|² − w + E₁)⟩
//	σ(K; z) = (1 − n)/(z − K² − ν₂) + n/(z − K² + ν₂),   or −n for the bare interaction
//
// with n the occupation of K. Both w and E₁ come down to the real axis, with Im w > Im E₁ > 0. The functions here return samples
// of 2 Re Λ, times the weights of both bosons. That of the first is the rate of gw, which [Land] gives it.

// Land returns the weight of a boson times 2π ⟨δ(E − |k − q|²)⟩, which makes it a sample of the rate of gw, for k > 0.
func Land(s *band.Structure, p Process, b Boson) float64 {
	return 2 * math.Pi * b.Weight * closure(s, p.K, b.Q, p.Omega+1-p.Side()*b.Nu)
}

// A leg is one of the two terms of Λ. Its state has the momentum k and the energy z, and q₂ has the cosine x with it. The azimuth
// about k leaves the root of P(x) = (x + δγ)² − (1 − δ²)(1 − γ²) of the common denominator.
type leg struct {
	k, z, q      float64
	gamma, delta float64 // the cosines with q₁: of the state, and of a q₂ for which that denominator vanishes
}

func (p Process) legs(first, second Boson) (in, out leg) {
	c := p.cross(first, second)
	k1, delta := math.Sqrt(c.e1), -c.d/(2*first.Q*second.Q)
	cosine := func(x float64) float64 { return min(max(x, -1), 1) }
	return leg{p.K, p.Omega + 1, second.Q, cosine(c.d1 / (2 * p.K * first.Q)), delta},
		leg{k1, c.e1, second.Q, cosine((c.d1 - 2*c.a) / (2 * k1 * first.Q)), delta}
}

// fermi returns the cosine above which the inner state is filled.
func (l leg) fermi() float64 { return min(max(l.cosine(1), -1), 1) }

// cosine returns the x at which the inner state has an energy.
func (l leg) cosine(energy float64) float64 {
	return (l.k*l.k - energy + l.q*l.q) * (1 / (2 * l.k * l.q))
}

// gap returns the square of the half width of the range of x in which P < 0.
func (l leg) gap() float64 { return (1 - l.delta) * (1 + l.delta) * (1 - l.gamma) * (1 + l.gamma) }

// ends returns x + δγ and the signed root of P at x = ±1, and at the Fermi surface. If that lies in the gap, its edge stands in.
func (l leg) ends(side float64) (pole, surface end) {
	pole = end{side + l.delta*l.gamma, l.delta + side*l.gamma}
	x := l.fermi()
	centred := x + l.delta*l.gamma
	if square := centred*centred - l.gap(); square > 0 {
		return pole, end{centred, math.Copysign(math.Sqrt(square), l.delta+l.gamma*x)}
	}
	return pole, end{side * math.Sqrt(math.Abs(l.gap())), math.Copysign(0, pole.r)}
}

// inSpace returns the integral over the cosines of the empty states, for side = −1, or of the filled ones, for side = 1.
func (l leg) inSpace(nu, side float64) float64 {
	x := l.cosine(l.z + side*nu)
	centred := x + l.delta*l.gamma
	pole, surface := l.ends(side)
	pole.y, surface.y = pole.y-centred, surface.y-centred
	from, to, square := pole, surface, centred*centred-l.gap()
	if side > 0 {
		from, to = surface, pole
	}
	sum := principal(2*centred, square, 4*l.gap(), from, to)
	if square < 0 && side*x > side*l.fermi() {
		sum -= math.Pi / math.Sqrt(math.Abs(square))
	}
	if l.fermi() == side {
		return 0
	}
	return sum
}

// arc returns ∫ dφ/(a + cos φ) over an angle 2ψ ≤ 2π, as a principal value. It is given sin ψ, m = a cos ψ + the cosine of the
// middle, and the product of a + cos φ at both ends.
func arc(a, m, sin, ends float64) float64 {
	g, sign := math.Sqrt(math.Abs((1-a)*(1+a))), math.Copysign(1, a)
	sum := 2 * sign * math.Atan2(g*sin, sign*m)
	if size := math.Abs(m) + g*sin; math.Abs(a) < 1 {
		sum = math.Copysign(1, m) * math.Log(size*size/math.Abs(ends))
	}
	return sum / g
}

// common returns the integral of 1/(δ + cos φ) over the angles with q₁ of all q₂ within some angle of the state, and the
// logarithm of the ratio of that denominator at both ends.
func (l leg) common(cos, sin float64) (integral, logarithm float64) {
	level, swing := l.delta+cos*l.gamma, sin*math.Sqrt((1-l.gamma)*(1+l.gamma))
	near, far := level+swing, level-swing
	return arc(l.delta, l.delta*cos+l.gamma, sin, near*far), math.Log(math.Abs(near / far))
}

// inPlane returns the primitive of the loop over the angle, from 0 to the one with some cosine, for a pole at the cosine x.
func (l leg) inPlane(x, cos float64) float64 {
	sin, centred := math.Sqrt((1-cos)*(1+cos)), x+l.delta*l.gamma
	integral, logarithm := l.common(cos, sin)
	sum := (l.delta+l.gamma*x)*arc(-x, 1-x*cos, sin, (cos-x)*(cos-x)) - centred*integral -
		math.Sqrt((1-l.gamma)*(1+l.gamma))*logarithm
	return sum / (centred*centred - l.gap())
}

// round is inPlane up to the angle π.
func (l leg) round(x float64) float64 {
	centred := x + l.delta*l.gamma
	return 2 * math.Pi * (centred*-beyond(l.delta) - (l.delta+l.gamma*x)*beyond(x)) / (centred*centred - l.gap())
}

// beyond returns Re⟨1/(a + cos φ)⟩ over a circle.
func beyond(a float64) float64 {
	if math.Abs(a) <= 1 {
		return 0
	}
	return math.Copysign(1/math.Sqrt(math.Abs((a-1)*(a+1))), a)
}

// loop returns Y, the mean over the directions of a boson of the energy ν, times 2 q₁q₂.
func (l leg) loop(s *band.Structure, nu float64) float64 {
	if s.Dimensions == 3 {
		return (l.inSpace(nu, -1) + l.inSpace(nu, 1)) * (1 / (2 * l.k * l.q)) / 2
	}
	empty, filled := l.cosine(l.z-nu), l.cosine(l.z+nu)
	return (l.round(empty) - l.inPlane(empty, l.fermi()) + l.inPlane(filled, l.fermi())) * (1 / (2 * l.k * l.q)) / (2 * math.Pi)
}

// bare is loop for the bare interaction.
func (l leg) bare(s *band.Structure) float64 {
	if cos := l.fermi(); s.Dimensions == 2 {
		integral, _ := l.common(cos, math.Sqrt((1-cos)*(1+cos)))
		return -integral / (2 * math.Pi)
	}
	pole, surface := l.ends(1)
	sign, size := math.Copysign(1, pole.r*pole.y), math.Abs(pole.y)+math.Abs(pole.r)
	above, below := math.Abs(surface.y)+math.Abs(surface.r), size
	if sign != math.Copysign(1, surface.r*surface.y) {
		above, below = math.Abs(l.gap()), above*size
	}
	if l.fermi() == 1 {
		return 0
	}
	return sign * math.Log(above/below) / 2
}

// perMomenta returns the weights of both bosons over q₁q₂. The two legs cancel as q₂ → 0, and below 10⁻⁸ only rounding is left.
func perMomenta(first, second Boson, legs float64) float64 {
	if second.Q < 1e-8 {
		return 0
	}
	return first.Weight * second.Weight / (first.Q * second.Q) * legs
}

// Correct returns a sample of 2 Re Λ for k > 0. In two dimensions [CorrectOnShell] has the rest.
func Correct(s *band.Structure, p Process, first, second Boson) float64 {
	in, out := p.legs(first, second)
	return perMomenta(first, second, out.loop(s, second.Nu)-in.loop(s, second.Nu))
}

// CorrectBare is [Correct] for the bare interaction, whose weight the second boson has.
func CorrectBare(s *band.Structure, p Process, first, second Boson) float64 {
	in, out := p.legs(first, second)
	return perMomenta(first, second, out.bare(s)-in.bare(s))
}

// open returns 1 or 0, as the second boson can be emitted for real or not: by the state, and by the state after the first boson.
func (p Process) open(first, second Boson) (before, after float64) {
	if second.Nu < math.Abs(p.Omega) {
		before = 1
	}
	if second.Nu < math.Abs(p.Omega)-first.Nu {
		after = 1
	}
	return before, after
}

// CorrectOnShell returns the term δ(V) of 2 Re Λ in two dimensions, for a second boson at a root of V on a line of some slope.
func CorrectOnShell(p Process, first, second Boson, velocity float64) float64 {
	c := p.cross(first, second)
	before, after := p.open(first, second)
	c1, c2 := c.cofactors()
	if c1*c2 >= 0 {
		before = 0
	}
	if (c2-c1)*c2 <= 0 {
		after = 0
	}
	return 2 * math.Pi * math.Sqrt(max(c.ta(), 0)) * first.Weight * second.Weight * (before - after) *
		p.deltaGram(c, second, velocity)
}

// atRest returns the outgoing leg at k = 0, the mean Re⟨1/(δ + cos)⟩ that is left of the other, and the occupation of its inner
// state.
func (p Process) atRest(s *band.Structure, first, second Boson) (out leg, mean, filled float64) {
	out = leg{first.Q, first.Q * first.Q, second.Q, -1, (p.Omega + 1) / (2 * first.Q * second.Q)}
	mean = math.Log(math.Abs((out.delta+1)/(out.delta-1))) / 2
	if s.Dimensions == 2 {
		mean = beyond(out.delta)
	}
	if second.Q < 1 {
		filled = 1
	}
	return out, mean, filled
}

// CorrectAtRest is [Correct] at k = 0. It has a pole at q₂² = E₂, where [CorrectAtPole] has the rest.
func CorrectAtRest(s *band.Structure, p Process, first, second Boson) float64 {
	out, mean, filled := p.atRest(s, first, second)
	return perMomenta(first, second, out.loop(s, second.Nu)-mean/(p.Omega+1-second.Q*second.Q+(2*filled-1)*second.Nu))
}

// CorrectBareAtRest is [CorrectBare] at k = 0.
func CorrectBareAtRest(s *band.Structure, p Process, first, second Boson) float64 {
	out, mean, filled := p.atRest(s, first, second)
	return perMomenta(first, second, out.bare(s)+filled*mean)
}

// CorrectAtPole returns the term δ(E₂ − q₂²) of 2 Re Λ at k = 0, for a second boson whose weight holds the delta function.
func CorrectAtPole(s *band.Structure, p Process, first, second Boson) float64 {
	before, after := p.open(first, second)
	total := first.Q*first.Q + second.Q*second.Q - (p.Omega + 1)
	return 2 * math.Pi * math.Pi * first.Weight * second.Weight * (before - 2*after) * closure(s, first.Q, second.Q, total)
}
