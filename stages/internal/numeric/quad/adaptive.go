// Package quad integrates functions of one variable and finds their roots.
package quad

import (
	"math"
	"slices"
	"sync"
)

// Duo holds two integrals that share their evaluations, such as the rates of
// the two bands of graphene. A single integral leaves the second at zero.
type Duo struct{ First, Second float64 }

// Scale returns c·d.
func (d Duo) Scale(c float64) Duo { return Duo{c * d.First, c * d.Second} }

// Add returns d + e.
func (d Duo) Add(e Duo) Duo { return Duo{d.First + e.First, d.Second + e.Second} }

func (d Duo) norm() float64 { return math.Abs(d.First) + math.Abs(d.Second) }

// A Span is an interval on whose inside an integrand is smooth. It may have
// square-root, inverse-square-root or logarithmic behaviour at either end.
type Span struct{ Lo, Hi float64 }

// Mid returns the middle of the span.
func (s Span) Mid() float64 { return (s.Lo + s.Hi) / 2 }

// At maps t in [0, 1] on the span by 3t² − 2t³, and returns the point and dx/dt.
// The map is quadratic at both ends, which turns √x and 1/√x into smooth functions of t.
func (s Span) At(t float64) (x, jacobian float64) {
	w := s.Hi - s.Lo
	return s.Lo + w*t*t*(3-2*t), 6 * w * t * (1 - t)
}

// Spans appends to dst the non-empty intervals between sorted breaks.
func Spans(dst []Span, breaks ...float64) []Span {
	for i := 1; i < len(breaks); i++ {
		if breaks[i] > breaks[i-1] {
			dst = append(dst, Span{breaks[i-1], breaks[i]})
		}
	}
	return dst
}

// A Goal is met by an error below Abs or below Rel times the result.
type Goal struct{ Abs, Rel float64 }

// maxBisections bounds the work on an integrand whose rounding noise exceeds the goal.
const maxBisections = 60

// A piece is a part of one mapped span.
type piece struct {
	span  Span
	rule  *rule
	value Duo
	gap   float64 // between the Gauss and the Kronrod result
}

// A Column holds the points of several pieces, so that a vector kernel can take them at once.
type Column = [256]float64

// A Batch evaluates the two parts of an integrand at the first n points of x.
type Batch func(n int, x *Column) (first, second *Column)

// An Integrator is the workspace of some adaptive integrals at a time.
type Integrator struct {
	// Rough takes the whole gap as the error, for an integrand that has errors of its own or kinks that no span marks.
	Rough bool

	x, parameters Column
	first, second Column // of a pointwise integrand

	integrals []integral
	pending   []waiting
}

type integral struct {
	parameter float64
	goal      Goal
	pieces    []piece
	value     Duo
}

// A waiting piece is still to be measured.
type waiting struct{ integral, piece int }

// A Family is a Batch whose integrand has a parameter, which may differ from point to point.
type Family func(n int, parameter, x *Column) (first, second *Column)

func (g *Integrator) measure(f Family) {
	for chunk := range slices.Chunk(g.pending, len(g.x)/RuleSize) {
		for j, w := range chunk {
			own := &g.integrals[w.integral]
			p := &own.pieces[w.piece]
			x, parameters := (*nodes)(g.x[j*RuleSize:]), (*nodes)(g.parameters[j*RuleSize:])
			lo, width, parameter := p.span.Lo, p.span.Hi-p.span.Lo, own.parameter
			for i, place := range &p.rule.places {
				x[i], parameters[i] = lo+width*place, parameter
			}
		}
		first, second := f(len(chunk)*RuleSize, &g.parameters, &g.x)
		for j, w := range chunk {
			p := &g.integrals[w.integral].pieces[w.piece]
			value, gap := p.rule.apply((*nodes)(first[j*RuleSize:]), (*nodes)(second[j*RuleSize:]))
			p.value, p.gap = value.Scale(p.span.Hi-p.span.Lo), gap*(p.span.Hi-p.span.Lo)
		}
	}
}

// Pointwise returns the Batch of a function of one point, for this integrator.
func (g *Integrator) Pointwise(f func(float64) Duo) Batch {
	return func(n int, x *Column) (_, _ *Column) {
		for i := range n {
			d := f(x[i])
			g.first[i], g.second[i] = d.First, d.Second
		}
		return &g.first, &g.second
	}
}

// Integrate returns the integral of f over the spans, and an estimate of its error.
//
// It bisects the worst piece until the Gauss and Kronrod rules agree to the goal.
// Their gap g is the error of the Gauss rule, of degree 13. The result is that of
// the Kronrod rule, of degree 23, whose error is estimated as g·min(1, 30 √(g/|I|)).
func (g *Integrator) Integrate(f Batch, spans []Span, goal Goal) (value Duo, err float64) {
	g.Queue(0, spans, goal)
	g.Solve(func(n int, _, x *Column) (_, _ *Column) { return f(n, x) }, func(_ int, v Duo, e float64) { value, err = v, e })
	return value, err
}

// Queue adds an integral for [Integrator.Solve].
func (g *Integrator) Queue(parameter float64, spans []Span, goal Goal) {
	i := len(g.integrals)
	g.integrals = slices.Grow(g.integrals, 1)[:i+1]
	own := &g.integrals[i]
	own.parameter, own.goal, own.pieces = parameter, goal, own.pieces[:0]
	for j, s := range spans {
		own.pieces, g.pending = append(own.pieces, piece{span: s, rule: wholeRule}), append(g.pending, waiting{i, j})
	}
}

// Solve computes all queued integrals, and hands them to result in order. Together they fill the columns that one
// alone would leave nearly empty.
func (g *Integrator) Solve(f Family, result func(i int, value Duo, err float64)) {
	for bisections := 0; len(g.pending) > 0; bisections++ {
		g.measure(f)
		measured := len(g.pending)
		for j, w := range g.pending[:measured] {
			if j > 0 && g.pending[j-1].integral == w.integral {
				continue
			}
			if own := &g.integrals[w.integral]; own.judge(bisections < maxBisections) {
				g.pending = append(g.pending, waiting{w.integral, len(own.pieces) - 2}, waiting{w.integral, len(own.pieces) - 1})
			}
		}
		g.pending = slices.Delete(g.pending, 0, measured)
	}
	for i := range g.integrals {
		own := &g.integrals[i]
		result(i, own.value, g.kronrodError(own.pieces))
		own.value = Duo{}
	}
	g.integrals = g.integrals[:0]
}

// judge sums the pieces, and reports whether it has cut the worst into two, which are then the last.
func (own *integral) judge(mayCut bool) bool {
	own.value = Duo{}
	gap, worst, last := 0.0, 0, len(own.pieces)-1
	for i := range own.pieces {
		own.value, gap = own.value.Add(own.pieces[i].value), gap+own.pieces[i].gap
		if own.pieces[i].gap > own.pieces[worst].gap {
			worst = i
		}
	}
	if !(gap > max(own.goal.Abs, own.goal.Rel*own.value.norm())) || !mayCut {
		return false
	}
	right := own.pieces[worst]
	own.pieces[worst], own.pieces[last] = own.pieces[last], right
	own.pieces[last].rule, right.rule = right.rule.halves()
	own.pieces = append(own.pieces, right)
	return true
}

func (g *Integrator) kronrodError(pieces []piece) float64 {
	sum := 0.0
	for _, p := range pieces {
		if g.Rough {
			sum += p.gap * p.gap
		} else if p.gap > 0 {
			sum += p.gap * p.gap * min(1, 900*p.gap/p.value.norm())
		}
	}
	return math.Sqrt(sum)
}

// Pair returns two integrals of a function of one point, between sorted breaks.
func Pair(f func(float64) Duo, goal Goal, breaks ...float64) (Duo, float64) {
	w := pairSpaces.Get().(*pairSpace) //nolint:forcetypeassert // the pool holds nothing else
	defer pairSpaces.Put(w)
	w.spans = Spans(w.spans[:0], breaks...)
	return w.Integrate(w.Pointwise(f), w.spans, goal)
}

// A pairSpace is the memory of such an integral, which costs more to make than a short one takes.
type pairSpace struct {
	Integrator
	spans []Span
}

var pairSpaces = sync.Pool{New: func() any { return new(pairSpace) }}

// Scalar returns a single integral of a function of one point, between sorted breaks.
func Scalar(f func(float64) float64, goal Goal, breaks ...float64) (value, err float64) {
	d, err := Pair(func(x float64) Duo { return Duo{First: f(x)} }, goal, breaks...)
	return d.First, err
}
