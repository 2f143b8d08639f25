package curve

import (
	"math"
	"slices"
)

// A Density is what [FitTails] integrates.
type Density interface {
	// Guides returns, for the x at the nodes of a row, the ascending guides. If a peak lies on one, it also returns which, and its
	// least half width in q.
	Guides(x [Order]float64) (guides [][Order]float64, peak int, width float64)

	// Fill sets the density at some points.
	Fill(values, x, q []float64)

	// Slack returns by how much a row may miss the accuracy, because it is too narrow to count in full.
	Slack(a, b float64) float64
}

// FitTails halves rows and panels until the integrals are right to a relative accuracy.
func FitTails(d Density, rows Grid, singular []float64, accuracy float64) *Tails {
	var t Tails
	var fits []*rowFit
	t.Rows, fits = Refine(rows, singular, func(a, b float64) (*rowFit, bool) {
		r := &rowFit{Density: d, x: Points(a, b), accuracy: accuracy * d.Slack(a, b)}
		return r, r.fit()
	})
	for _, r := range fits {
		t.Shapes = append(t.Shapes, float64(len(r.guides)), float64(r.breaks.Panels()))
		t.Errors = append(t.Errors, r.errors...)
		t.Breaks, t.Squares = append(t.Breaks, r.breaks...), append(t.Squares, Rows(r.squares).Values...)
	}
	return t.Indexed()
}

// A rowFit is one row of some tails.
type rowFit struct {
	Density
	x        [Order]float64
	accuracy float64

	guides  [][Order]float64
	breaks  Grid
	squares []Panel
	errors  []float64 // by square
}

// leastTail is the share of the whole integral below which the error of a tail is judged as absolute.
const leastTail = 1e-3

// mostStrips ends the refinement of a density that is all rounding noise.
const mostStrips = 500

// A strip is dT/dt on one panel of y, for each node of x.
type strip [Order]Panel

// sample returns the strip from a to b.
func (r *rowFit) sample(a, b float64) (s strip) {
	var values, x, q [squareSize]float64
	cell := math.Floor((a + b) / 2)
	lo, hi, places := &r.guides[int(cell)], &r.guides[int(cell)+1], Points(a-cell, b-cell)
	for i := range Order {
		for j, y := range places {
			x[i*Order+j], q[i*Order+j] = r.x[i], lo[i]+y*(hi[i]-lo[i])
		}
	}
	r.Fill(values[:], x[:], q[:])
	for i := range s {
		s[i].AddScaled((b-a)/2*(hi[i]-lo[i]), new(Through([Order]float64(values[i*Order:]))))
	}
	return s
}

// fit reports whether the row is narrow enough.
func (r *rowFit) fit() bool {
	guides, peak, width := r.Guides(r.x)
	var cells []float64
	moved := 0.0 // the most that a guide is off between the nodes, against the scale on which T changes
	for i, guide := range guides {
		p := Through(guide)
		cells, moved = append(cells, float64(i)), max(moved, p.Truncation(nil).Size/min(guides[len(guides)-1][0]/2, 1))
	}
	breaks := slices.Clone(cells)
	for _, side := range []int{-1, 1} {
		for y := 1.0 / 4; width > 0 && y*math.Abs(guides[peak+side][Order-1]-guides[peak][Order-1]) > width; y /= 4 {
			breaks = append(breaks, float64(peak)+float64(side)*y)
		}
	}
	if r.guides = guides; moved > r.accuracy && r.x[Order-1]-r.x[0] > 1e-9*r.x[0] {
		return false
	}
	grid, first := NewGrid(breaks...), map[float64]strip{}
	var wholes [Order]float64
	for i := range grid.Panels() {
		s := r.sample(grid[i], grid[i+1])
		for node := range wholes {
			wholes[node] += 2 * math.Abs(s[node][0])
		}
		first[grid[i]] = s
	}
	size := slices.Max(wholes[:])
	var strips []strip
	r.errors = []float64{0}
	var counts []float64 // how much the errors inside each panel count
	r.breaks, strips = Refine(grid, cells, func(a, b float64) (strip, bool) {
		s, known := first[a]
		if delete(first, a); !known {
			s = r.sample(a, b)
		}
		share, miss, own := r.share(a, b), 0.0, 0.0
		// An integral that sweeps over q meets a narrow panel only briefly, but may touch it.
		count := min(math.Sqrt(10*share), 1)
		for node := range s {
			// The highest degree is left out of T. The integral over the whole panel is far better than that inside it.
			t := s[node].Truncation(nil)
			miss = max(miss, (t.Size+math.Abs(s[node][Order-1]))/Order*count, t.Size*math.Pow(t.Decay, Order))
			own = max(own, 2*math.Abs(s[node][0]))
		}
		content := !(miss > r.accuracy*min(max(own/min(share, 1), leastTail*size), size)) || b-a < 1e-10 || len(counts) > mostStrips
		if content {
			counts, r.errors = append(counts, count), append(r.errors, miss)
		}
		return s, content
	})
	return !(r.accumulate(strips, counts, moved, leastTail*size) > r.accuracy)
}

// share returns the range of q on a panel, over the q at its top or over one.
func (r *rowFit) share(a, b float64) float64 {
	cell := math.Floor((a + b) / 2)
	lo, hi := r.guides[int(cell)][0], r.guides[int(cell)+1][0]
	return (b - a) * (hi - lo) / min(lo+(b-cell)*(hi-lo), 1)
}

// accumulate sums the strips from the top, and returns the largest relative truncation in x.
func (r *rowFit) accumulate(strips []strip, counts []float64, moved, floor float64) (miss float64) {
	r.squares = make([]Panel, Order*(1+len(strips)))
	put := func(square, column int, values [Order]float64) Panel {
		p := Through(values)
		for degree, c := range p {
			r.squares[square*Order+degree][column] = c
		}
		return p
	}
	var above [Order]float64
	for panel := len(strips) - 1; panel >= 0; panel-- {
		var powers [Order][Order]float64 // by power and node
		for node, density := range &strips[panel] {
			var tail Panel
			for n := range tail {
				tail[n] = -dot(&integrators[n], &density)
			}
			above[node] += 2 * density[0]
			tail[0] += above[node]
			for power, c := range tail.Powers(1) {
				powers[power][node] = c
			}
		}
		for power, values := range powers {
			if p := put(1+panel, power, values); power == 0 {
				along := counts[panel] * p.Truncation(nil).Size
				miss, r.errors[1+panel] = max(miss, along/max(math.Abs(p[0]), floor)), r.errors[1+panel]+along+moved*math.Abs(p[0])
			}
		}
	}
	for i, guide := range r.guides {
		put(0, i, guide)
	}
	whole := put(0, MostGuides, above)
	r.errors[0] = whole.Truncation(nil).Size + moved*math.Abs(whole[0])
	return max(miss, whole.Truncation(nil).Size/max(math.Abs(whole[0]), floor))
}
