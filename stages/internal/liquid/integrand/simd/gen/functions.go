package main

import "math"

// The elementary functions, as polynomials. Each is good to about
// 10⁻¹⁴ on the range that it names, and gives rubbish outside it without a trap.

// polynomial returns Σ coefficient(n) xⁿ by Horner's scheme. Its chain is long, but other vectors fill the waits.
func (g *graph) polynomial(x *node, terms int, coefficient func(n float64) float64) *node {
	sum := g.constant(0)
	for n := terms - 1; n >= 0; n-- {
		sum = g.add(g.mul(sum, x), g.constant(coefficient(float64(n))))
	}
	return sum
}

// quotient writes x as a/b, taking apart a division if x is one.
func (g *graph) quotient(x *node) (a, b *node) {
	inner := x
	if masked(x, opAnd, signBit-1) {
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
	const one = 1 << 52
	a, b := g.quotient(x)
	shift := g.apply(opAnd, g.apply(opAddInt, g.apply(opSubInt, a, b), g.pattern(one/2)), g.pattern(math.MaxUint64-one+1))
	b = g.apply(opAddInt, b, shift)
	e := g.sub(g.apply(opOr, g.apply(opFromExponent, g.neg(shift)), g.constant(one)), g.constant(one+2048))
	s := g.apply(opDiv, g.sub(a, b), g.add(a, b))
	series := g.polynomial(g.mul(s, s), 9, func(n float64) float64 { return 2 / (2*n + 1) })
	return g.add(g.mul(e, g.constant(math.Ln2)), g.mul(s, series))
}

// exp returns eˣ = 2ⁿ eʳ for |x| < 700.
func (g *graph) exp(x *node) *node {
	const (
		round = 3 << 51 // a sum with it holds the nearest integer in its lowest bits
		ln2   = 0.693145751953125
	)
	rounded := g.add(g.mul(x, g.constant(math.Log2E)), g.constant(round))
	n := g.sub(rounded, g.constant(round))
	r := g.sub(g.sub(x, g.mul(n, g.constant(ln2))), g.mul(n, g.constant(math.Ln2-ln2)))
	series := g.polynomial(r, 12, func(n float64) float64 { return 1 / math.Gamma(n+1) })
	return g.apply(opAddInt, series, g.apply(opToExponent, rounded))
}

// atan2 returns the angle of (x, y) ≠ 0. It turns the point to within π/16 of the axis.
func (g *graph) atan2(y, x *node) *node {
	ax, ay := g.abs(x), g.abs(y)
	low, high := g.min(ax, ay), g.max(ax, ay)
	angle, tangent := g.constant(0), g.constant(0)
	for _, step := range [][3]float64{{0.198912367379658, math.Pi / 8, math.Sqrt2 - 1}, {0.668178637919299, math.Pi / 4, 1}} {
		past := g.compare(opLess, g.mul(high, g.constant(step[0])), low)
		angle, tangent = g.choose(past, g.constant(step[1]), angle), g.choose(past, g.constant(step[2]), tangent)
	}
	t := g.apply(opDiv, g.sub(low, g.mul(tangent, high)), g.add(high, g.mul(tangent, low)))
	series := g.polynomial(g.mul(t, t), 10, func(n float64) float64 { return math.Pow(-1, n) / (2*n + 1) })
	angle = g.add(angle, g.mul(t, series))
	angle = g.choose(g.compare(opLess, ax, ay), g.sub(g.constant(math.Pi/2), angle), angle)
	angle = g.choose(g.compare(opLess, x, g.constant(0)), g.sub(g.constant(math.Pi), angle), angle)
	return g.copysign(angle, y)
}

// cos returns cos x for |x| ≤ π/2.
func (g *graph) cos(x *node) *node {
	return g.polynomial(g.mul(x, x), 10, func(n float64) float64 { return math.Pow(-1, n) / math.Gamma(2*n+1) })
}
