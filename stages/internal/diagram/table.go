package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/quad"
	"fermisea/stages/internal/simd"
)

const (
	narrowest  = 1e-10   // the least width of a panel, relative to its frequency
	mostPanels = 4000    // ends the refinement of a rate that is all rounding noise
	mostPoints = 1 << 30 // of one replica
	stepPoints = 1 << 14 // of one replica in one step of the journal
	perPoint   = curve.Order * curve.Replicas
)

// A table is a source on a grid of frequencies that is being refined.
type table struct {
	*Problem
	source

	k          float64
	components int
	singular   []float64
	cells      []*cell
	allowance  int64 // samples left
	replicas   [curve.Replicas]*replica
}

// newTable measures the source on a first grid.
func newTable(p *Problem, s source, k float64, allowance int64) *table {
	t := &table{Problem: p, source: s, k: k, components: s.channels * s.sets(p.System), allowance: allowance}
	t.singular = singularPoints(s.edges)
	grid := t.firstGrid()
	top := grid[len(grid)-1]
	for i := range grid.Panels() {
		t.cells = append(t.cells, t.newCell(grid[i], grid[i+1], 0))
	}
	if !s.bounded {
		t.cells = slices.Concat([]*cell{t.newCell(0, 1, -top)}, t.cells, []*cell{t.newCell(0, 1, top)})
	}
	if s.sampler != nil {
		for r := range t.replicas {
			t.replicas[r] = newReplica(p.Seed, p.Diagram, r, s.dimensions)
		}
		for t.first > 1 && t.cost(t.first*curve.Order*len(t.cells)) > allowance {
			t.first /= 2
		}
	}
	for _, c := range t.cells {
		t.measure(c, t.first)
	}
	return t
}

// firstGrid returns the edges of the source, with rungs between them at every scale that could hide a feature.
func (t *table) firstGrid() curve.Grid {
	s, lo, hi := t.System, t.singular[0], t.singular[len(t.singular)-1]
	rungs := ladder(s, max(asymptotic(s, t.k), -1.5*lo, 1.5*hi))
	// For a state close to k_F the ladder goes on down to its shell, where the rate is tiny and still counts.
	shell := math.Abs(s.Energy(1, t.k))
	for x := s.Scale() / 9; shell > innermost && x > 2*shell; x /= 3 {
		rungs = append(rungs, -x, x)
	}
	top := slices.Max(rungs)
	rungs = slices.DeleteFunc(rungs, func(x float64) bool {
		return math.Abs(x) < top && slices.ContainsFunc(t.singular, func(edge float64) bool { return math.Abs(x-edge) < math.Abs(x)/4 })
	})
	// At weak coupling a rate can change next to the shell, on a scale that the nodes of a wide panel do not see.
	for x := s.Scale() * s.Scale() / 30; s.Scale() < 0.2 && shell > 0.1 && x < 0.03; x *= 5 {
		for _, xi := range shells(s, t.k) {
			rungs = append(rungs, xi-max(x, innermost), xi+max(x, innermost))
		}
	}
	rungs = slices.DeleteFunc(rungs, func(x float64) bool { return t.bounded && (x <= lo || hi <= x) })
	return curve.NewGrid(append(rungs, t.singular...)...)
}

func (t *table) newCell(a, b, tail float64) *cell {
	c := &cell{a: a, b: b, tail: tail}
	if tail == 0 && a*b == 0 && !t.Diagram.Leaky {
		c.zeros = 2
		if t.Diagram.Cusp {
			c.zeros = 1
		}
	}
	return c
}

// cost returns the samples that some points of every replica come to.
func (t *table) cost(points int) int64 {
	return int64(points) * curve.Replicas * int64(max(t.draws, 1))
}

// results returns the number of components that are rates, not their errors.
func (t *table) results() int { return t.channels * len(t.System.Bands) }

// measure integrates at the nodes of a cell; by Monte Carlo, up to n points in each replica.
func (t *table) measure(c *cell, n int) {
	if t.sampler == nil {
		t.integrate(c)
		return
	}
	var kernels [curve.Order]kernel
	open := 0
	for i, x := range curve.Points(c.a, c.b) {
		if kernels[i] = t.sampler(c.frequency(x)); kernels[i] != nil {
			open++
		}
	}
	if c.sums == nil {
		c.sums = make([]float64, perPoint*t.components)
	}
	cost := t.cost((n - c.points) * open)
	t.spent, t.allowance = t.spent+cost, t.allowance-cost
	for ; c.points < n && open > 0; c.points = min(n, c.points+stepPoints) {
		step := t.Journal.step(len(c.sums), func(out []float64) { t.sample(&kernels, c.points, min(n, c.points+stepPoints), out) })
		for i, v := range step {
			c.sums[i] += v
		}
	}
	c.points = n
	c.fitSamples(t.components, t.channels)
}

// sample sums the points from first to last. The result runs over replica, node and component.
func (t *table) sample(kernels *[curve.Order]kernel, first, last int, out []float64) {
	for r, replica := range t.replicas {
		for from := first; from < last && !t.Journal.stopped(); from += simd.Width {
			b := replica.batch(from, min(simd.Width, last-from))
			for i, add := range kernels {
				if add != nil {
					add(b, out[(r*curve.Order+i)*t.components:][:t.components])
				}
			}
		}
	}
}

func (t *table) integrate(c *cell) {
	bands := len(t.System.Bands)
	results := t.Journal.step((t.components+1)*curve.Order, func(out []float64) {
		put := func(row, node int, d quad.Duo) {
			for band, v := range []float64{d.First, d.Second}[:bands] {
				out[(row+band)*curve.Order+node] = v
			}
		}
		for i, x := range curve.Points(c.a, c.b) {
			accuracy := 5 * t.accuracy()
			value, err := t.quadrature(c.frequency(x), quad.Goal{Abs: accuracy * t.floor(c) * c.factor(x), Rel: accuracy})
			put(0, i, value)
			if t.biased {
				put(bands, i, t.bias(c.frequency(x)))
			}
			out[t.components*curve.Order+i] = err
		}
	})
	row := func(i int) [curve.Order]float64 { return [curve.Order]float64(results[i*curve.Order:]) }
	for i := range t.components {
		c.fits = append(c.fits, c.fitValues(row(i), row(t.components)))
	}
	c.totals = c.fits
}

// A verdict says how badly a cell needs to be split, or to be given more points. Above 1, it does.
type verdict struct{ split, points float64 }

// refine improves the worst cell until judge is content with all, or the budget is spent.
// Taking the worst first spreads a short budget evenly.
func (t *table) refine(judge func() []verdict) {
	for len(t.cells) < mostPanels && !t.Journal.stopped() {
		worst, split, need := -1, false, 1.0
		for i, v := range judge() {
			c := t.cells[i]
			if v.points > need && c.points < mostPoints {
				worst, split, need = i, false, v.points
			}
			if v.split > need && c.b-c.a > narrowest*max(math.Abs(c.a), 0.1) {
				worst, split, need = i, true, v.split
			}
		}
		if worst < 0 {
			return
		}
		c := t.cells[worst]
		cost := t.cost(c.points * curve.Order)
		if split {
			cost *= 2
		}
		if t.sampler != nil && cost > t.allowance {
			t.starved = true
			return
		}
		if split {
			t.split(worst)
		} else {
			t.measure(c, 2*c.points)
		}
	}
}

func (t *table) split(i int) {
	c := t.cells[i]
	cut := (c.a + c.b) / 2
	if c.tail == 0 {
		cut = curve.Split(c.a, c.b, t.singular)
	}
	halves := []*cell{t.newCell(c.a, cut, c.tail), t.newCell(cut, c.b, c.tail)}
	for _, half := range halves {
		t.measure(half, max(t.first, c.points/2))
	}
	if c.tail > 0 {
		slices.Reverse(halves) // the cells stay in the order of frequency
	}
	t.cells = slices.Replace(t.cells, i, i+1, halves...)
}
