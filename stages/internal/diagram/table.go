package diagram

import (
	"cmp"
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

// newTable measures the source on a first grid, made of its edges and a ladder between them.
func newTable(p *Problem, s source, k float64, allowance int64) *table {
	t := &table{Problem: p, source: s, k: k, components: s.channels * s.sets(p.System), allowance: allowance}
	t.singular = singularPoints(s.edges)
	lo, hi := t.singular[0], t.singular[len(t.singular)-1]
	top := max(asymptotic(p.System, k), -1.5*lo, 1.5*hi)
	breaks := slices.Clone(t.singular)
	rungs := ladder(p.System, top)
	// For a state close to k_F the ladder goes on down to its shell, where the rate is tiny and still counts.
	shell := math.Abs(p.System.Energy(1, k))
	for x := p.System.Scale() / 9; shell > innermost && x > 2*shell; x /= 3 {
		rungs = append(rungs, -x, x)
	}
	for _, x := range rungs {
		crowded := slices.ContainsFunc(t.singular, func(edge float64) bool { return math.Abs(x-edge) < math.Abs(x)/4 })
		if !crowded && (!s.bounded || (lo < x && x < hi)) {
			breaks = append(breaks, x)
		}
	}
	grid := curve.NewGrid(breaks...)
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

// accuracy returns the relative error aimed at. A standard error of a quarter of the
// tolerance keeps the true error within it. Quadrature converges so fast that it
// can afford the margin that derivatives such as Z need.
func (t *table) accuracy() float64 {
	switch {
	case t.sampler != nil:
		return t.Tolerance / 4
	case t.rough:
		return t.Tolerance / 10
	}
	return t.Tolerance / 30
}

// nearness falls as ω² + ξ² for a state close to the Fermi level, whose Z weighs the rate with 1/ω².
func (t *table) nearness(c *cell) float64 {
	if c.zeros > 0 || c.tail != 0 || t.Diagram.Cusp || t.Diagram.Leaky {
		return 1
	}
	xi := t.System.Energy(1, t.k)
	return min(1, max(c.a*c.a, c.b*c.b)+xi*xi)
}

// floor returns the size below which the error of a cell is judged as absolute, not
// relative. It falls off in the tail, so that the errors there sum to a finite shift.
func (t *table) floor(c *cell) float64 {
	floor := 0.1
	if t.sampler == nil && !t.rough {
		floor = 0.01 * t.System.Scale()
	}
	if c.tail != 0 {
		return floor * min(1, 100/math.Abs(c.tail))
	}
	return floor * t.nearness(c) * min(1, 1000/max(-c.a, c.b))
}

// pointwise judges each cell by the error of its own values.
func (t *table) pointwise() []verdict {
	verdicts := make([]verdict, len(t.cells))
	for i, c := range t.cells {
		if c.verdict == nil {
			// Towards a singular point, an error no longer matters once it carries no weight.
			weightless := 1e-3 * t.nearness(c) / (c.b - c.a)
			if t.sampler == nil && !t.rough {
				weightless *= t.System.Scale() * t.System.Scale()
			}
			if c.zeros > 0 {
				weightless *= 3
			}
			if c.zeros == 1 {
				weightless *= 100 // no Z hangs on it
			}
			c.verdict = &verdict{}
			c.verdict.include(c.totals[:len(t.System.Bands)], t.accuracy()*t.leeway(c), max(t.floor(c), weightless))
			// No later stage builds on single channels, so theirs need only meet the tolerance.
			c.verdict.include(c.fits[:t.results()], t.accuracy()*mostLeeway, max(t.floor(c), weightless))
		}
		verdicts[i] = *c.verdict
	}
	return verdicts
}

// mostLeeway takes a Monte Carlo error from a quarter of the tolerance to nearly all of it.
const mostLeeway = 3.5

// leeway gives up the margin below the tolerance where it is dear: step by step on a cell that
// needs many points, and for a dear source at once where that is far from the spectrum's peaks.
func (t *table) leeway(c *cell) float64 {
	effort := float64(c.points) * t.Tolerance
	if t.dear && effort > 0.5 && min(math.Abs(c.frequency(c.a)), math.Abs(c.frequency(c.b))) >= 8+t.System.Energy(1, t.k) {
		return mostLeeway
	}
	return min(max(math.Sqrt(effort/cmp.Or(t.patience, 16)), 1), mostLeeway)
}

func (v *verdict) include(fits []fit, accuracy, floor float64) {
	for i := range fits {
		f := &fits[i]
		allowed := accuracy * max(f.mean.Smallest(), floor)
		if f.replicas != nil {
			v.points = max(v.points, f.noise/allowed)
			// The grid stays finer than the noise, so that the error is a statistical one.
			allowed = min(max(f.noise, allowed/20), allowed) * 0.6
		}
		v.split = max(v.split, f.truncation.Size/allowed)
	}
	if v.split > 1 {
		v.split, v.points = max(v.split, v.points), 0 // points drawn before a split are lost
	}
}
