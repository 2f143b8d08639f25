package main

import "math"

type op int

const (
	opConstant op = iota
	opUniform     // an input that is the same in every lane
	opLane        // an input column

	opAdd
	opSub
	opMul
	opDiv
	opSqrt
	opMin    // a < b ? a : b
	opMax    // a > b ? a : b
	opMulAdd // a·b + c, rounded once
	opMulSub // a·b − c
	opSubMul // c − a·b

	// These work on the bits.
	opAnd
	opOr
	opXor
	opAddInt
	opSubInt
	opToExponent   // shifts left by the bits of the mantissa
	opFromExponent // shifts right by as many

	opChoose // a ? b : c
	opGather // the entry of a table at a whole number, plus an offset

	// Vector code reads tables by these; see loadPairs.
	opEvenPairs // two neighbouring entries for each even lane
	opOddPairs
	opFirsts // the first entries of both, each in its lane
	opSeconds

	// These give masks.
	opTrue
	opFalse
	opLess
	opLessEqual
	opEqual
	opBoth
	opEither
	opNot
)

// A node is one value of a kernel.
type node struct {
	key
	*precision
	id       int
	uniform  bool // it can be computed once, before the loop
	unsigned bool // it is never negative
}

type key struct {
	op   op
	args [3]*node
	bits uint64 // of a constant; the offset of a gather
	name string // the Go expression of an input or a table
}

func (n *node) mask() bool { return n.op >= opTrue }

func (n *node) number() (float64, bool) { return n.decode(n.bits), n.op == opConstant }

func (n *node) is(x float64) bool { v, ok := n.number(); return ok && v == x }

func (n *node) operands() []*node {
	count := 0
	for count < len(n.args) && n.args[count] != nil {
		count++
	}
	return n.args[:count]
}

// A graph builds nodes. It shares equal ones, and folds what is known.
type graph struct {
	*precision
	nodes map[key]*node
}

func newGraph(p *precision) *graph { return &graph{p, map[key]*node{}} }

func (g *graph) intern(k key) *node {
	if g.nodes[k] == nil {
		n := &node{key: k, precision: g.precision, id: len(g.nodes)}
		n.uniform = k.op != opLane && k.op != opGather && k.op != opEvenPairs && k.op != opOddPairs && !n.mask()
		for _, a := range n.operands() {
			n.uniform = n.uniform && a.uniform
		}
		n.unsigned = unsigned(n)
		g.nodes[k] = n
	}
	return g.nodes[k]
}

// unsigned reports whether the operands of a node show that it is never negative.
func unsigned(n *node) bool {
	a, b, c := n.args[0], n.args[1], n.args[2]
	switch n.op {
	case opConstant:
		return n.bits < n.signBit()
	case opSqrt:
		return true
	case opAdd, opMul, opDiv, opMin:
		return a.unsigned && b.unsigned || n.op == opMul && a == b
	case opMax, opAnd:
		return a.unsigned || b.unsigned
	case opChoose:
		return b.unsigned && c.unsigned
	}
	return false
}

func (g *graph) apply(o op, args ...*node) *node {
	k := key{op: o}
	copy(k.args[:], args)
	return g.intern(k)
}

func (g *graph) pattern(bits uint64) *node { return g.intern(key{op: opConstant, bits: bits}) }

func (g *graph) constant(x float64) *node { return g.pattern(g.encode(x)) }

func (g *graph) truth(b bool) *node {
	if b {
		return g.apply(opTrue)
	}
	return g.apply(opFalse)
}

func numbers(a, b *node) (x, y float64, ok bool) {
	x, first := a.number()
	y, second := b.number()
	return x, y, first && second
}

// masked reports whether n is the given bit operation with a constant.
func masked(n *node, o op, bits uint64) bool {
	return n.op == o && n.args[1].op == opConstant && n.args[1].bits == bits
}

func negated(n *node) bool { return masked(n, opXor, n.signBit()) }

func (g *graph) neg(a *node) *node {
	if x, ok := a.number(); ok {
		return g.constant(0 - x)
	}
	if negated(a) {
		return a.args[0]
	}
	return g.apply(opXor, a, g.pattern(g.signBit()))
}

func (g *graph) abs(a *node) *node {
	if x, ok := a.number(); ok {
		return g.constant(math.Abs(x))
	}
	if a.unsigned {
		return a
	}
	return g.apply(opAnd, a, g.pattern(g.signBit()-1))
}

func (g *graph) copysign(a, b *node) *node { return g.withSign(g.abs(a), b) }

// withSign is copysign for an a that is not negative.
func (g *graph) withSign(a, b *node) *node {
	if b.unsigned {
		return a
	}
	return g.apply(opOr, a, g.apply(opAnd, b, g.pattern(g.signBit())))
}

func (g *graph) commute(o op, a, b *node) *node {
	if a.id > b.id {
		a, b = b, a
	}
	return g.apply(o, a, b)
}

func (g *graph) add(a, b *node) *node {
	switch x, y, ok := numbers(a, b); {
	case ok:
		return g.constant(x + y)
	case a.is(0):
		return b
	case b.is(0):
		return a
	case negated(b):
		return g.sub(a, b.args[0])
	case negated(a):
		return g.sub(b, a.args[0])
	}
	return g.commute(opAdd, a, b)
}

func (g *graph) sub(a, b *node) *node {
	switch {
	case b.op == opConstant || negated(b):
		return g.add(a, g.neg(b))
	case a.is(0):
		return g.neg(b)
	}
	return g.apply(opSub, a, b)
}

func (g *graph) mul(a, b *node) *node {
	if a.op == opConstant {
		a, b = b, a
	}
	switch x, y, ok := numbers(a, b); {
	case b.is(0):
		return b
	case ok:
		return g.constant(x * y)
	case b.is(1):
		return a
	case b.is(-1):
		return g.neg(a)
	case a == b && a.op == opSqrt:
		return a.args[0]
	case negated(a):
		return g.neg(g.mul(a.args[0], b))
	case negated(b):
		return g.neg(g.mul(a, b.args[0]))
	}
	return g.commute(opMul, a, b)
}

// div multiplies by the reciprocal, which quotients with one denominator then share.
func (g *graph) div(a, b *node) *node {
	if y, ok := b.number(); ok {
		return g.mul(a, g.constant(1/y))
	}
	return g.mul(a, g.apply(opDiv, g.constant(1), b))
}

func (g *graph) sqrt(a *node) *node {
	if x, ok := a.number(); ok {
		return g.constant(math.Sqrt(x))
	}
	return g.apply(opSqrt, a)
}

// wholes is 2⁵². Its sum with a smaller number that is not negative holds the nearest integer in its lowest bits.
const wholes = 1 << 52

// truncate returns int(a) for 0 ≤ a < 2⁵². Like gather, it needs double precision.
func (g *graph) truncate(a *node) *node {
	if g.precision != double {
		panic("a kernel in single precision cannot read a table")
	}
	nearest := g.apply(opSub, g.apply(opAdd, a, g.constant(wholes)), g.constant(wholes))
	return g.choose(g.compare(opLess, a, nearest), g.sub(nearest, g.constant(1)), nearest)
}

// gather returns a number of a table's row. Whatever the index, even NaN, the row is one that exists.
func (g *graph) gather(t table, index *node, offset int) *node {
	row := g.min(g.max(index, g.constant(0)), g.sub(g.length(t), g.constant(1)))
	start := g.apply(opAdd, g.mul(row, g.constant(float64(t.width))), g.constant(wholes))
	whole := g.apply(opAnd, start, g.pattern(wholes-1))
	return g.intern(key{op: opGather, args: [3]*node{whole}, bits: uint64(offset), name: t.path})
}

func (g *graph) length(t table) *node {
	return g.intern(key{op: opUniform, name: "float64(len(" + t.path + "))"})
}

func (g *graph) min(a, b *node) *node {
	if x, y, ok := numbers(a, b); ok {
		return g.constant(min(x, y))
	}
	if b.is(math.Inf(1)) {
		return a
	}
	return g.apply(opMin, a, b)
}

func (g *graph) max(a, b *node) *node {
	if x, y, ok := numbers(a, b); ok {
		return g.constant(max(x, y))
	}
	return g.apply(opMax, a, b)
}

func (g *graph) compare(o op, a, b *node) *node {
	switch x, y, ok := numbers(a, b); {
	case ok:
		return g.truth((o != opEqual && x < y) || (o != opLess && x == y))
	case o == opLess && a.unsigned && b.is(0):
		return g.truth(false)
	case b.is(math.Inf(1)):
		return g.truth(o != opEqual)
	case a.is(math.Inf(1)):
		return g.truth(false)
	}
	return g.apply(o, a, b)
}

func (g *graph) not(a *node) *node {
	switch a.op {
	case opNot:
		return a.args[0]
	case opTrue, opFalse:
		return g.truth(a.op == opFalse)
	}
	return g.apply(opNot, a)
}

func (g *graph) both(a, b *node) *node {
	switch {
	case a.op == opTrue || b.op == opFalse:
		return b
	case b.op == opTrue || a.op == opFalse:
		return a
	}
	return g.apply(opBoth, a, b)
}

func (g *graph) either(a, b *node) *node {
	switch {
	case a.op == opFalse || b.op == opTrue:
		return b
	case b.op == opFalse || a.op == opTrue:
		return a
	case a == g.not(b):
		return g.truth(true)
	case a.op == opBoth && b.op == opBoth && a.args[0] == b.args[0]:
		return g.both(a.args[0], g.either(a.args[1], b.args[1]))
	}
	return g.apply(opEither, a, b)
}

func (g *graph) choose(condition, a, b *node) *node {
	switch {
	case a == b || condition.op == opTrue:
		return a
	case condition.op == opFalse:
		return b
	case condition.op == opNot:
		return g.choose(condition.args[0], b, a)
	case a.mask():
		return g.either(g.both(condition, a), g.both(g.not(condition), b))
	}
	return g.apply(opChoose, condition, a, b)
}
