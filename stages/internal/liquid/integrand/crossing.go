package integrand

import "math"

// A crossing holds what two bosons of given sizes and energies fix in the crossed diagram of the gas, whatever their directions.
// With s the side of ω, the state has the energy w = ω + 1 from the bottom of the band, Eᵢ = w − sνᵢ after boson i alone, and
// p² = E₁ + E₂ − w after both.
type crossing struct {
	k2, a, b   float64 // k², q₁², q₂²
	e1, e2, p2 float64
	d, d1, d2  float64 // k² − w, and dᵢ = k² + qᵢ² − Eᵢ, which is 2k·qᵢ where state i is on its shell
}

func (p Process) cross(first, second Boson) crossing {
	w, nu1, nu2 := p.Omega+1, p.Side()*first.Nu, p.Side()*second.Nu
	a, b, d := first.Q*first.Q, second.Q*second.Q, (p.K-1)*(p.K+1)-p.Omega
	return crossing{p.K * p.K, a, b, w - nu1, w - nu2, w - nu1 - nu2, d, d + a + nu1, d + b + nu2}
}

// ta returns (2k q₁ sin θ)² for the angle θ that puts the first state on its shell. It is negative if there is none.
func (c crossing) ta() float64 { return 4*c.k2*c.a - c.d1*c.d1 }

// tb is ta for the first boson when it leaves last, from the shell of E₂ to p.
func (c crossing) tb() float64 { return 4*c.e2*c.a - (c.d1-c.d)*(c.d1-c.d) }

// gram returns V, four times the Gram determinant of k, q₁ and q₂ with all three states on shell. That can be where Ta and V are
// positive, and in a plane where V vanishes.
func (c crossing) gram() float64 {
	return c.k2*(4*c.a*c.b-c.d*c.d) - c.a*c.d2*c.d2 - c.b*c.d1*c.d1 + c.d*c.d1*c.d2
}

// cofactors returns two cofactors of that determinant, whose signs tell on which side of each other the momenta lie.
func (c crossing) cofactors() (c1, c2 float64) { return 2*c.k2*c.d - c.d1*c.d2, c.d*c.d1 - 2*c.a*c.d2 }

// coplanar returns the two q₂ at which V vanishes, for Ta, Tb > 0. If one of those is negative the roots are complex, and the
// integrand has a peak, of which it returns the flanks.
func (c crossing) coplanar() (low, high float64) {
	ta, tb := c.ta(), c.tb()
	if ta <= 0 && tb <= 0 {
		return noCut, noCut
	}
	centre, half, r := c.d*c.d+ta+tb, 2*math.Sqrt(math.Abs(ta*tb)), 1/(4*c.a)
	return math.Sqrt(max(centre-half, 0) * r), math.Sqrt(max(centre+half, 0) * r)
}

// deltaGram returns the integral of δ(V) over q₂ at one of those roots, along a line on which ν₂ has some slope.
func (p Process) deltaGram(c crossing, second Boson, velocity float64) float64 {
	if c.ta() <= 0 || c.tb() <= 0 {
		return 0
	}
	return 1 / math.Abs(p.gramSlope(c, second, velocity))
}

// gramSlope returns dV/dq₂ along that line.
func (p Process) gramSlope(c crossing, second Boson, velocity float64) float64 {
	_, c2 := c.cofactors()
	return 2*second.Q*(c.ta()+c2) + p.Side()*velocity*c2
}

// AtPole returns the weight of a boson times the integral of δ(E − q²) over q, along a line on which ν has some slope.
// A state at rest is on its shell there.
func AtPole(p Process, b Boson, velocity float64) float64 {
	return b.Weight / math.Abs(2*b.Q+p.Side()*velocity)
}

// An end is a limit y of [principal], with the signed root r of its quadratic there.
type end struct{ y, r float64 }

// principal returns the principal value of ∫ dy/(y r) between two ends, for r² = A y² + B y + C, over the parts where that is
// positive. It is given B, C and B² − 4AC (Gradshteyn and Ryzhik, 2.266).
func principal(b, c, discriminant float64, from, to end) float64 {
	g := 2 * math.Sqrt(math.Abs(c))
	m0, n0, m1, n1 := 2*c+b*from.y, g*from.r, 2*c+b*to.y, g*to.r

	// For C > 0 the primitive is artanh(n/m), in a form that does not cancel: m² − n² = y² (B² − 4AC).
	sign, size0, size1 := math.Copysign(1, m0*n0), math.Abs(m0)+math.Abs(n0), math.Abs(m1)+math.Abs(n1)
	above, below := size0*to.y, size1*from.y
	if sign != math.Copysign(1, m1*n1) {
		above, below = size0*size1, from.y*to.y*discriminant
	}
	sum := sign * math.Log(math.Abs(above/below))

	// For C < 0 it is the angle of (m, n). A gap about y = 0 lies at the angle π, so nothing passes through that.
	turn := math.Atan2(n0*m1-m0*n1, m0*m1+n0*n1)
	if side := math.Copysign(1, n0); side != math.Copysign(1, n1) {
		if side*turn < 0 {
			turn += 2 * math.Pi * side
		}
		if from.y < 0 && to.y > 0 {
			turn -= 2 * math.Pi * side
		}
	}
	if c < 0 {
		sum = turn
	}
	return 2 / g * sum
}
