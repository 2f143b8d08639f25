package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The elementary functions, as polynomials. Each is good to 10⁻¹³, or in single precision to rounding,
// on the range that it names, and gives rubbish outside it without a trap.

// series returns Σ coefficient(n) xⁿ for x from lo to hi, as a polynomial of so many terms that is exact at zero. It is summed by
// Horner's scheme, whose chain is long, but other vectors fill the waits.
func (g *graph) series(x *node, lo, hi float64, terms int, coefficient func(n float64) float64) *node {
	var taylor []float64
	for n := range 3 * terms {
		taylor = append(taylor, coefficient(float64(n)))
	}
	sum := g.constant(0)
	for _, c := range slices.Backward(append(taylor[:1], economised(taylor[1:], lo, hi, terms-1)...)) {
		sum = g.add(g.mul(sum, x), g.constant(c))
	}
	return sum
}

// economised shortens a polynomial with nearly the least error from lo to hi, by taking Chebyshev polynomials out of it.
func economised(p []float64, lo, hi float64, terms int) []float64 {
	mid, quarter := (lo+hi)/2, (hi-lo)/4
	monic := [][]float64{{2}, {-mid, 1}} // the first is doubled, as the recurrence needs it
	for n := 1; n+1 < len(p); n++ {
		next := append([]float64{0}, monic[n]...)
		floats.AddScaled(next[:n+1], -mid, monic[n])
		floats.AddScaled(next[:n], -quarter*quarter, monic[n-1])
		monic = append(monic, next)
	}
	p = slices.Clone(p)
	for n := len(p) - 1; n >= terms; n-- {
		floats.AddScaled(p[:n], -p[n], monic[n][:n])
	}
	return p[:terms]
}

// quotient writes x as a/b, taking apart a division if x is one.
func (g *graph) quotient(x *node) (a, b *node) {
	inner := x
	if masked(x, opAnd, g.signBit()-1) {
		inner = x.args[0]
	}
	for i, factor := range inner.operands() {
		if inner.op == opMul && factor.op == opDiv && !factor.uniform {
			return g.abs(inner.args[1-i]), g.abs(factor.args[1])
		}
	}
	return x, g.constant(1)
}

// log returns ln x for a normal x > 0. It scales b by the power of two 2ᵉ that brings it
// closest to a, and sums ln(a/b) = 2 artanh((a − b)/(a + b)): one division serves both.
func (g *graph) log(x *node) *node {
	one := uint64(1) << g.mantissa
	a, b := g.quotient(x)
	shift := g.apply(opAnd, g.apply(opAddInt, g.apply(opSubInt, a, b), g.pattern(one/2)), g.pattern(2*g.signBit()-one))
	b = g.apply(opAddInt, b, shift)
	biased := g.apply(opOr, g.apply(opFromExponent, g.neg(shift)), g.constant(float64(one)))
	e := g.sub(biased, g.constant(float64(one+g.signBit()/one)))
	s := g.apply(opDiv, g.sub(a, b), g.add(a, b))
	series := g.series(g.mul(s, s), 0, 0.0402, g.terms(7, 4), func(n float64) float64 { return 2 / (2*n + 1) })
	return g.add(g.mul(e, g.constant(math.Ln2)), g.mul(s, series))
}

// log1p returns ln(1 + x). The logarithm is that of the rounded sum, so the factor puts back what the rounding took.
func (g *graph) log1p(x *node) *node {
	sum := g.add(x, g.constant(1))
	return g.choose(g.compare(opEqual, sum, g.constant(1)), x, g.mul(g.log(sum), g.div(x, g.sub(sum, g.constant(1)))))
}

// exp returns eˣ = 2ⁿ eʳ for |x| < 700, or 87 in single precision.
func (g *graph) exp(x *node) *node {
	const ln2 = 0.693145751953125
	round := math.Ldexp(1.5, g.mantissa) // a sum with it holds the nearest integer in its lowest bits
	rounded := g.add(g.mul(x, g.constant(math.Log2E)), g.constant(round))
	n := g.sub(rounded, g.constant(round))
	r := g.sub(g.sub(x, g.mul(n, g.constant(ln2))), g.mul(n, g.constant(math.Ln2-ln2)))
	series := g.series(r, -math.Ln2/2, math.Ln2/2, g.terms(10, 7), func(n float64) float64 { return 1 / math.Gamma(n+1) })
	return g.apply(opAddInt, series, g.apply(opToExponent, rounded))
}

// atan2 returns the angle of (x, y) ≠ 0. It turns the point to within π/8 of the axis.
func (g *graph) atan2(y, x *node) *node {
	const widest = math.Sqrt2 - 1
	ax, ay := g.abs(x), g.abs(y)
	low, high := g.min(ax, ay), g.max(ax, ay)
	turned := g.choose(g.compare(opLess, g.mul(high, g.constant(widest)), low), g.constant(1), g.constant(0))
	t := g.apply(opDiv, g.sub(low, g.mul(turned, high)), g.add(high, g.mul(turned, low)))
	series := g.series(g.mul(t, t), 0, widest*widest, g.terms(9, 5), func(n float64) float64 { return math.Pow(-1, n) / (2*n + 1) })
	angle := g.add(g.mul(turned, g.constant(math.Pi/4)), g.mul(t, series))
	angle = g.choose(g.compare(opLess, ax, ay), g.sub(g.constant(math.Pi/2), angle), angle)
	angle = g.choose(g.compare(opLess, x, g.constant(0)), g.sub(g.constant(math.Pi), angle), angle)
	return g.withSign(angle, y)
}

// cos returns cos x for |x| ≤ π/2.
func (g *graph) cos(x *node) *node {
	taylor := func(n float64) float64 { return math.Pow(-1, n) / math.Gamma(2*n+1) }
	return g.series(g.mul(x, x), 0, math.Pi*math.Pi/4, g.terms(8, 6), taylor)
}
