package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
)

// Crossed returns a sample of the rate of two bosons with their lines crossed, 2π M times their weights, in ε_F, for k > 0:
//
//	M = ⟨δ(p² − |k − q₁ − q₂|²) Re(g₁ g₂*)⟩,   gᵢ = 1/(Eᵢ − |k − qᵢ|² + i0)
//
// where ⟨⟩ is the mean over both directions. As Re(g₁ g₂*) = (Re g₁ + Re g₂)/(x₁ + x₂) for gᵢ = 1/xᵢ, and the sum x₁ + x₂
// depends on t = |q₁ + q₂|² alone, M is one principal value over t. That is elementary in three dimensions, and a complete
// elliptic integral in two, where [CrossedOnShell] has the rest.
func Crossed(s *band.Structure, p Process, first, second Boson) float64 {
	c := p.cross(first, second)
	final := math.Sqrt(c.p2)
	near, far := (first.Q-second.Q)*(first.Q-second.Q), (first.Q+second.Q)*(first.Q+second.Q)
	least, most := (p.K-final)*(p.K-final), (p.K+final)*(p.K+final)
	t := totals{min(near, least), max(near, least), min(far, most), max(far, most)}
	one, two := c.ordering(c.e1, c.d1, c.a, c.b), c.ordering(c.e2, c.d2, c.b, c.a)
	m := (one.inSpace(t) + two.inSpace(t)) / (16 * p.K * first.Q * second.Q)
	if s.Dimensions == 2 {
		m = (one.inPlane(t) + two.inPlane(t)) / (math.Pi * math.Pi)
	}
	if c.p2 > 0 && t.t2 < t.t3 {
		return 2 * math.Pi * first.Weight * second.Weight * m
	}
	return 0
}

// totals are the extremes of t that the bosons allow, and those that k and p do, in order. It runs from t2 to t3.
type totals struct{ t1, t2, t3, t4 float64 }

// An ordering is the term Re gᵢ. With y = t − t₀ = −(x₁ + x₂), its mean over the rotation about q₁ + q₂ has the numerator N(t)
// and the quadratic Eᵢ y² + B y − V.
type ordering struct{ t0, alpha, beta, d, e, b, v float64 }

func (c crossing) ordering(e, d, own, other float64) ordering {
	t0, alpha, beta := c.a+c.b+c.d, c.k2-c.p2, own-other
	return ordering{t0, alpha, beta, d, e, 2*e*t0 + d*(d-alpha-beta) + 2*c.k2*beta + 2*own*(alpha-2*c.k2), c.gram()}
}

func (o ordering) discriminant() float64 { return o.b*o.b + 4*o.e*o.v }

func (o ordering) numerator(t complex128) complex128 {
	return cmath.Scale(0.5, (t+complex(o.alpha, 0))*(t+complex(o.beta, 0))) - cmath.Scale(o.d, t)
}

func (o ordering) end(t float64) end {
	return end{t - o.t0, real(o.numerator(complex(t, 0))) / math.Sqrt(t)}
}

func (o ordering) inSpace(t totals) float64 {
	return principal(o.b, -o.v, o.discriminant(), o.end(t.t2), o.end(t.t3))
}

// inPlane sums partial fractions, one for each root of the quadratic.
func (o ordering) inPlane(t totals) float64 {
	size := math.Copysign(math.Sqrt(math.Abs(o.discriminant())), o.b)
	root := complex(size, 0)
	if o.discriminant() < 0 {
		root = complex(0, size)
	}
	half := cmath.Scale(-0.5, root+complex(o.b, 0))
	large, small := cmath.Scale(1/o.e, half), cmath.Scale(-o.v, cmath.Inv(half))
	return real(cmath.Div(o.fraction(t, small)-o.fraction(t, large), root))
}

// fraction returns N(z) Π(z)/y at z = t₀ + y, with Π(z) = ∫ dt/[(t − z) √|Π_j (t − t_j)|] from t2 to t3.
func (o ordering) fraction(t totals, y complex128) complex128 {
	z, f := complex(o.t0, 0)+y, (t.t2-t.t1)/(t.t3-t.t1)
	lower := cmath.Inv(complex(t.t2, 0) - z)
	pi := cel(math.Sqrt(f*(t.t4-t.t3)/(t.t4-t.t2)), cmath.Scale(f, (complex(t.t3, 0)-z)*lower), f)
	return cmath.Scale(2/math.Sqrt((t.t4-t.t2)*(t.t3-t.t1)), cmath.Div(o.numerator(z)*lower*pi, y))
}

// cel returns the complete elliptic integral cel(kc, p, 1, b) of Bulirsch, Numer. Math. 13, 305 (1969), for a complex p. For p
// < 0 its real part is the principal value. Five steps leave 10⁻⁷ at kc = 10⁻³.
func cel(kc float64, p complex128, b float64) complex128 {
	l := landen{1, kc, p, 1, complex(b, 0)}.step().step().step().step().step()
	root := cmath.Sqrt(l.p)
	return cmath.Scale(math.Pi/2/l.mean, cmath.Div(l.b+cmath.Scale(l.mean, l.a*root), l.p+cmath.Scale(l.mean, root)))
}

// landen is the state of that iteration: the arithmetic and geometric means, doubled at each step, and the three parameters.
type landen struct {
	mean, geometric float64
	p, a, b         complex128
}

func (l landen) step() landen {
	e, inverse := l.mean*l.geometric, cmath.Inv(l.p)
	growth := 1 + cmath.Scale(e, inverse)
	return landen{l.mean + l.geometric, 2 * math.Sqrt(e),
		(l.p + complex(e, 0)) * growth, l.a + l.b*inverse, cmath.Scale(2, (l.b+cmath.Scale(e, l.a))*growth)}
}

// CrossedOnShell returns the term δ(V) of [Crossed] in two dimensions, for a second boson at a root of V on a line of some slope.
func CrossedOnShell(p Process, first, second Boson, velocity float64) float64 {
	c := p.cross(first, second)
	if c1, c2 := c.cofactors(); (c.ta()+c2)*c1*(c2-c1) > 0 {
		return 2 * math.Pi * first.Weight * second.Weight * p.deltaGram(c, second, velocity)
	}
	return 0
}

// CrossedAtRest is [Crossed] at k = 0, where no angle enters the denominators. [BothAtPoles] has the rest.
//
//	M = J P(1/x₁) P(1/x₂),   xᵢ = Eᵢ − qᵢ²,   J = ⟨δ(p² − |q₁ + q₂|²)⟩
func CrossedAtRest(s *band.Structure, p Process, first, second Boson) float64 {
	c := p.cross(first, second)
	return 2 * math.Pi * first.Weight * second.Weight * closure(s, first.Q, second.Q, c.p2) / (c.d1 * c.d2)
}

// BothAtPoles returns the term π² J δ(x₁) δ(x₂) of M at k = 0, for two bosons whose weights hold the delta functions.
func BothAtPoles(s *band.Structure, p Process, first, second Boson) float64 {
	return 2 * math.Pi * math.Pi * math.Pi * first.Weight * second.Weight * closure(s, first.Q, second.Q, p.cross(first, second).p2)
}

// closure returns ⟨δ(c² − |a + b|²)⟩, the mean over the angle between two vectors of the lengths a and b.
func closure(s *band.Structure, a, b, c2 float64) float64 {
	t := ((a+b)*(a+b) - c2) * (c2 - (a-b)*(a-b))
	switch {
	case t <= 0:
		return 0
	case s.Dimensions == 2:
		return 1 / (math.Pi * math.Sqrt(t))
	}
	return 1 / (4 * a * b)
}

// Steeper returns the weight of the second of two plasmons at a root of V, times 2V₂²/(V₁² + V₂²), for the slopes Vᵢ of V along
// each. The integrand is symmetric, so that changes no integral. It takes away the peak of 1/|V₂| where two roots merge.
func Steeper(p Process, first, second Boson, firstVelocity, velocity float64) float64 {
	own, other := p.gramSlope(p.cross(first, second), second, velocity), p.gramSlope(p.cross(second, first), first, firstVelocity)
	return second.Weight * 2 * own * own / (own*own + other*other)
}
