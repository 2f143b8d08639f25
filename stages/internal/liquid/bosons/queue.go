package bosons

import (
	"math"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
)

// A Rule says how a coordinate of the unit cube becomes points on an axis.
type Rule struct {
	Coordinate int

	// Points is the number of points, evenly spaced, in every piece. With none, the coordinate gives one point in one piece.
	Points int
}

// teeth returns the points of a piece. On a folded line each has its mirror image too.
func (r Rule) teeth(folded bool) (teeth []integrand.Tooth) {
	n, flat := float64(max(r.Points, 1)), 0.0
	if n >= 3 {
		flat = 1
	}
	for i := 0.0; i < n; i++ {
		if folded {
			teeth = append(teeth, integrand.Tooth{Offset: i / n, Slope: 1 / n, Weight: 0.5 / n, Flat: flat},
				integrand.Tooth{Offset: 1 - i/n, Slope: -1 / n, Weight: 0.5 / n, Flat: flat})
		} else {
			teeth = append(teeth, integrand.Tooth{Offset: i / n, Slope: 1 / n, Weight: 1 / n, Flat: flat})
		}
	}
	return teeth
}

// A placer sets the boson of each draw from its place on an axis.
type placer func(d *Draws, at *simd.DrawnColumns)

// heirs are draws that continue those of an earlier stage. They are gathered until they fill a column.
type heirs struct {
	Draws
	parents [simd.Width]uint8
	at      simd.DrawnColumns
	place   placer
	next    Stage
}

func (h *heirs) inherit(from *Draws) {
	h.U = from.U
	for j, i := range h.parents[:h.N] {
		h.Point[j], h.First.Q[j], h.First.Nu[j] = from.Point[i], from.First.Q[i], from.First.Nu[i]
		h.First.Weight[j], h.Boson.Nu[j] = from.First.Weight[i]*from.Boson.Weight[i], from.Boson.Nu[i]
	}
}

// A rootQueue hands on draws at the roots of a delta function.
type rootQueue struct{ heirs }

// add takes a root of the i-th draw.
func (q *rootQueue) add(from *Draws, i int, place float64) {
	q.parents[q.N], q.at.X[q.N] = uint8(i), place
	if q.N++; q.N == simd.Width {
		q.flush(from)
	}
}

func (q *rootQueue) flush(from *Draws) {
	if q.N > 0 {
		q.inherit(from)
		q.place(&q.Draws, &q.at)
		q.next(&q.Draws)
	}
	q.N = 0
}

// A queue hands on the points of the pieces of an axis.
type queue struct {
	heirs
	rule   Rule
	teeth  []integrand.Tooth
	pieces simd.SpanColumns
	u      simd.Column
	shares []float64
}

func newQueue(rule Rule, folded bool, place placer, next Stage) *queue {
	return &queue{heirs: heirs{place: place, next: next}, rule: rule, teeth: rule.teeth(folded)}
}

// distinct is the factor by which the ends of a piece differ at least. In a shorter one the points would fall on its ends.
const distinct = 1 + 1e-10

// take goes through the pieces of some draws, each of which lies between a column of starts and one of ends.
func (q *queue) take(from *Draws, starts, ends []*simd.Column) {
	if q.rule.Points == 0 {
		q.choose(from, starts, ends)
		return
	}
	n := 0
	for j, start := range starts {
		end := ends[j]
		for i, lo := range start[:from.N] {
			// Most pieces are empty, in no order that a branch could foresee.
			at := uint8(n)
			q.parents[at], q.pieces.Lo[at], q.pieces.Hi[at] = uint8(i), lo, end[i]
			if n += int(math.Float64bits(distinct*lo-end[i]) >> 63); n == simd.Width {
				q.flush(from, n)
				n = 0
			}
		}
	}
	q.flush(from, n)
}

func (q *queue) flush(from *Draws, n int) {
	q.N = n
	q.inherit(from)
	q.Coordinate(q.rule.Coordinate, &q.u)
	q.spread()
}

// choose lets the coordinate pick one piece of each draw, with a chance that goes as the root of its length.
func (q *queue) choose(from *Draws, starts, ends []*simd.Column) {
	var factors simd.Column
	q.N = 0
	for i, point := range from.Point[:from.N] {
		total := 0.0
		q.shares = q.shares[:0]
		for j, start := range starts {
			share := math.Sqrt(max(ends[j][i]-distinct*start[i], 0))
			q.shares, total = append(q.shares, share), total+share
		}
		left := from.U[q.rule.Coordinate][point] * total
		for j, share := range q.shares {
			if left < share {
				q.parents[q.N], q.pieces.Lo[q.N], q.pieces.Hi[q.N] = uint8(i), starts[j][i], ends[j][i]
				q.u[q.N], factors[q.N] = left/share, total/share
				q.N++
				break
			}
			left -= share
		}
	}
	q.inherit(from)
	for j, factor := range factors[:q.N] {
		q.First.Weight[j] *= factor
	}
	q.spread()
}

func (q *queue) spread() {
	for _, tooth := range q.teeth {
		if q.N > 0 {
			simd.Spread(q.N, tooth, &q.pieces, &q.u, &q.at)
			q.place(&q.Draws, &q.at)
			q.next(&q.Draws)
		}
	}
}
