// Package curve represents functions of frequency as piecewise polynomials on
// graded grids, carries their errors along, and takes their Hilbert transforms.
package curve

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Order is the number of coefficients, and of Gauss nodes, on one panel.
const Order = 8

// A Panel is a polynomial on [−1, 1], held as its Legendre coefficients.
type Panel [Order]float64

// The Gauss-Legendre rule on [−1, 1], in ascending order.
var (
	Nodes   = gaussRule(0)
	Weights = gaussRule(1)
)

func gaussRule(column int) (rule [Order]float64) {
	for i := range rule {
		x, w := quad.Legendre{}.FixedLocationSingle(Order, Order-1-i, -1, 1)
		rule[i] = [2]float64{x, w}[column]
	}
	return rule
}

// atNodes[i][n] is P_n at node i.
var atNodes = func() (p [Order]Panel) {
	for i, t := range Nodes {
		p[i] = legendre(t)
	}
	return p
}()

// legendre returns P_0(t) to P_7(t).
func legendre(t float64) Panel {
	s := t * t
	return Panel{
		1, t, 1.5*s - 0.5, (2.5*s - 1.5) * t,
		(4.375*s-3.75)*s + 0.375,
		((7.875*s-8.75)*s + 1.875) * t,
		((14.4375*s-19.6875)*s+6.5625)*s - 0.3125,
		(((26.8125*s-43.3125)*s+19.6875)*s - 2.1875) * t,
	}
}

func dot(a, b *Panel) float64 {
	return (a[0]*b[0] + a[1]*b[1]) + (a[2]*b[2] + a[3]*b[3]) + ((a[4]*b[4] + a[5]*b[5]) + (a[6]*b[6] + a[7]*b[7]))
}

// Points returns the Gauss nodes of the interval [a, b].
func Points(a, b float64) (x [Order]float64) {
	for i, t := range Nodes {
		x[i] = (a+b)/2 + (b-a)/2*t
	}
	return x
}

// Through returns the polynomial that takes the given values at the Nodes.
func Through(values [Order]float64) (p Panel) {
	for n := range p {
		p[n] = dot((*Panel)(&values), &projectors[n])
	}
	return p
}

// projectors[n] weighs the values at the Nodes for coefficient n.
var projectors = func() (p [Order]Panel) {
	for n := range p {
		for i := range p[n] {
			p[n][i] = (float64(n) + 0.5) * Weights[i] * atNodes[i][n]
		}
	}
	return p
}()

// Values returns the polynomial at the Nodes.
func (p *Panel) Values() (v [Order]float64) {
	for i := range v {
		v[i] = dot(p, &atNodes[i])
	}
	return v
}

// At returns the polynomial at t.
func (p *Panel) At(t float64) float64 {
	s := t * t
	even := p[0] + p[2]*(1.5*s-0.5) + (p[4]*((4.375*s-3.75)*s+0.375) + p[6]*(((14.4375*s-19.6875)*s+6.5625)*s-0.3125))
	odd := p[1] + p[3]*(2.5*s-1.5) + (p[5]*((7.875*s-8.75)*s+1.875) + p[7]*(((26.8125*s-43.3125)*s+19.6875)*s-2.1875))
	return even + t*odd
}

// Powers is a polynomial in the powers of t, which is quicker to evaluate.
type Powers [Order]float64

// Powers returns the polynomial times a factor.
func (p *Panel) Powers(c float64) Powers {
	return Powers{
		c * (p[0] - 0.5*p[2] + 0.375*p[4] - 0.3125*p[6]), c * (p[1] - 1.5*p[3] + 1.875*p[5] - 2.1875*p[7]),
		c * (1.5*p[2] - 3.75*p[4] + 6.5625*p[6]), c * (2.5*p[3] - 8.75*p[5] + 19.6875*p[7]),
		c * (4.375*p[4] - 19.6875*p[6]), c * (7.875*p[5] - 43.3125*p[7]), c * 14.4375 * p[6], c * 26.8125 * p[7],
	}
}

// At returns the polynomial at t.
func (p *Powers) At(t float64) float64 {
	s := t * t
	return p[0] + p[1]*t + s*(p[2]+p[3]*t) + s*s*(p[4]+p[5]*t+s*(p[6]+p[7]*t))
}

// AtBoth returns two polynomials at t, which share the work on the basis.
func AtBoth(p, q *Panel, t float64) (float64, float64) {
	s := t * t
	e2, e4, e6 := 1.5*s-0.5, (4.375*s-3.75)*s+0.375, ((14.4375*s-19.6875)*s+6.5625)*s-0.3125
	o3, o5, o7 := 2.5*s-1.5, (7.875*s-8.75)*s+1.875, ((26.8125*s-43.3125)*s+19.6875)*s-2.1875
	return p[0] + p[2]*e2 + (p[4]*e4 + p[6]*e6) + t*(p[1]+p[3]*o3+(p[5]*o5+p[7]*o7)),
		q[0] + q[2]*e2 + (q[4]*e4 + q[6]*e6) + t*(q[1]+q[3]*o3+(q[5]*o5+q[7]*o7))
}

// AddScaled adds c·q to p.
func (p *Panel) AddScaled(c float64, q *Panel) {
	p[0], p[1], p[2], p[3] = p[0]+c*q[0], p[1]+c*q[1], p[2]+c*q[2], p[3]+c*q[3]
	p[4], p[5], p[6], p[7] = p[4]+c*q[4], p[5]+c*q[5], p[6]+c*q[6], p[7]+c*q[7]
}

// derivative returns dp/dt, from P'_{n+1} − P'_{n−1} = (2n+1) P_n.
func (p *Panel) derivative() (d Panel) {
	var sum [2]float64
	for n := Order - 2; n >= 0; n-- {
		sum[n%2] += p[n+1]
		d[n] = float64(2*n+1) * sum[n%2]
	}
	return d
}

// integral returns the integral of p from −1 to t, by the same identity.
func (p *Panel) integral(t float64) float64 {
	b := legendre(t)
	return p[0]*(t+1) + p[1]*(b[2]-1)*(1.0/3) + p[2]*(b[3]-t)*(1.0/5) + p[3]*(b[4]-b[2])*(1.0/7) +
		(p[4]*(b[5]-b[3])*(1.0/9) + p[5]*(b[6]-b[4])*(1.0/11) + p[6]*(b[7]-b[5])*(1.0/13) + p[7]*(t*b[7]-b[6])*(1.0/8))
}

// Smallest returns the least magnitude of p at the Nodes.
func (p *Panel) Smallest() float64 {
	least := math.Inf(1)
	for _, v := range p.Values() {
		least = min(least, math.Abs(v))
	}
	return least
}

// A Truncation estimates how far a panel is from the function that it interpolates.
type Truncation struct {
	Size  float64 // of the first coefficient that is left out
	Decay float64 // the ratio of successive coefficients
}

// Truncation extrapolates the decay of the last four coefficients. It takes them
// in pairs, because one alone may vanish by symmetry. What noise explains, up to
// twice the standard errors that may be given for the coefficients, is not counted.
func (p *Panel) Truncation(noise *Panel) Truncation {
	pair := func(n int) float64 {
		sum := p[n]*p[n] + p[n+1]*p[n+1]
		if noise != nil {
			sum -= 4 * (noise[n]*noise[n] + noise[n+1]*noise[n+1])
		}
		return math.Sqrt(max(sum, 0))
	}
	last := pair(Order - 2)
	if before, first := pair(Order-4), pair(Order-6); noise != nil && before > 0 {
		// Noise or chance may hide the last pair, so half of what the earlier ones predict for it is assumed.
		last = max(last, before*min(before/first, 1)/2)
	}
	if last == 0 {
		return Truncation{}
	}
	// A kink may hide below a fast decay, so none faster than 0.5 is believed.
	decay := min(max(math.Sqrt(last/pair(Order-4)), 0.5), 1)
	return Truncation{last * decay * decay, decay}
}
