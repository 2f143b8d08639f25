package rate

import (
	"cmp"
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

const (
	narrowest  = 1e-10   // the least width of a panel, relative to its frequency
	mostPanels = 4000    // ends the refinement of a rate that is all rounding noise
	mostPoints = 1 << 30 // of one replica
	stepPoints = 1 << 14 // of one replica in one step of the journal
)

// A rateTable is a source on a grid of frequencies that is being refined.
type rateTable struct {
	*Engine
	Source

	k          float64
	all        []*rateTable // of its diagram
	components int
	traced     int // those of them that a warp is to suit
	singular   []float64
	shells     []float64 // the bare energies that are among the singular points
	cells      []*cell
	replicas   [curve.Replicas]*replica
	scout      *replica // draws the pilots, so that no warp depends on the points that it maps
	warped     *Batch
	drawn      *simd.DrawnColumns
}

// newTables measures each source on a first grid.
func (e *Engine) newTables(sources []Source, k float64) []*rateTable {
	tables := make([]*rateTable, len(sources))
	for i, s := range sources {
		tables[i] = newTable(e, s, k, (e.Budget-e.Samples)/int64(len(sources)-i))
		tables[i].all = tables
	}
	return tables
}

func newTable(e *Engine, s Source, k float64, allowance int64) *rateTable {
	t := &rateTable{Engine: e, Source: s, k: k, components: s.Channels * s.sets(e.W)}
	t.traced = cmp.Or(s.traced, t.results())
	for _, xi := range Shells(e.W, k) {
		if !coincide(xi, 0) && among(s.Edges, xi) {
			t.shells = append(t.shells, xi)
		} else if coincide(xi, 0) && e.W.Temperature > 0 {
			t.shells = append(t.shells, 0)
		}
	}
	t.singular = singularPoints(slices.Concat(t.shells, s.Edges))
	grid := t.firstGrid()
	top := grid[len(grid)-1]
	for i := range grid.Panels() {
		t.cells = append(t.cells, t.newCell(grid[i], grid[i+1], 0))
	}
	if !s.Bounded {
		t.cells = slices.Concat([]*cell{t.newCell(0, 1, -top)}, t.cells, []*cell{t.newCell(0, 1, top)})
	}
	if s.Sampler != nil {
		for r := range t.replicas {
			t.replicas[r] = newReplica(e.Seed, e.Name, r, s.Dimensions)
		}
		t.scout = newReplica(e.Seed, e.Name, curve.Replicas, s.Dimensions)
		t.warped, t.drawn = NewBatch(0, s.Dimensions), new(simd.DrawnColumns)
		for t.FirstPoints > 1 && t.cost(t.FirstPoints*curve.Order*len(t.cells), t.Draws) > allowance {
			t.FirstPoints /= 2
		}
	}
	for _, c := range t.cells {
		t.measure(c, t.FirstPoints)
	}
	return t
}

// firstGrid returns the edges of the source, with breaks between them at every scale that could hide a feature.
func (t *rateTable) firstGrid() curve.Grid {
	s, lo, hi := t.W, t.singular[0], t.singular[len(t.singular)-1]
	rungs := LogGrid(s, max(asymptotic(s, t.k), -1.5*lo, 1.5*hi))
	// For a state close to k_F the logarithmic grid goes on down to its shell, where the rate is tiny and still counts.
	shell := max(math.Abs(s.Energy(1, t.k)), s.Temperature/2)
	for x := s.Scale() / 9; shell > Resolution && x > 2*shell; x /= 3 {
		rungs = append(rungs, -x, x)
	}
	// Likewise down to a soft phonon, for Z weighs the rate above it with 1/ω², which no wide panel could.
	for x, softest := s.Scale()/9, s.Medium.Phonons().Lo; softest > 0 && x > softest; x /= 3 {
		rungs = append(rungs, -x, x)
	}
	top := slices.Max(rungs)
	hot := s.Energy(1, 0) > 1 // all that happens then happens far from zero
	if hot {
		rungs = slices.DeleteFunc(rungs, func(x float64) bool { return math.Abs(x) < s.Energy(1, 0)/2 })
	}
	rungs = slices.DeleteFunc(rungs, func(x float64) bool {
		return math.Abs(x) < top && slices.ContainsFunc(t.singular, func(edge float64) bool { return math.Abs(x-edge) < math.Abs(x)/4 })
	})
	for x := 2 * s.Scale(); hot && x < shell/2; x *= 3 {
		rungs = append(rungs, shell-x, shell+x)
	}
	// At weak coupling a rate can change next to the shell, on a scale that the nodes of a wide panel do not see.
	for x := s.Scale() * s.Scale() / 30; s.Scale() < 0.2 && shell > 0.1 && x < 0.03; x *= 5 {
		for _, xi := range Shells(s, t.k) {
			rungs = append(rungs, xi-max(x, 1e-7), xi+max(x, 1e-7))
		}
	}
	if len(t.shells) == 2 {
		rungs = append(rungs, (t.shells[0]+t.shells[1])/2) // no cell may end on both
	}
	rungs = slices.DeleteFunc(rungs, func(x float64) bool { return t.Bounded && (x <= lo || hi <= x) })
	return curve.NewGrid(append(rungs, t.singular...)...)
}

func (t *rateTable) newCell(a, b, tail float64) *cell {
	c := &cell{a: a, b: b, tail: tail, checkEnds: t.Sampler == nil && t.Dimensions == 1}
	if tail == 0 && a*b == 0 && !t.FiniteAtFermi && t.W.Temperature == 0 {
		c.zeros = 2
		if t.Cusp {
			c.zeros = 1
		}
	}
	if tail == 0 && !t.InfiniteOnShell(t.W.Structure, t.k) {
		if slices.Contains(t.shells, a) {
			c.shell = -1
		} else if slices.Contains(t.shells, b) {
			c.shell = 1
		}
	}
	return c
}

// results returns the number of components that are rates, not their errors.
func (t *rateTable) results() int { return t.Channels * len(t.W.Bands) }

// measure integrates at the nodes of a cell; by Monte Carlo, up to n points in each replica.
func (t *rateTable) measure(c *cell, n int) {
	if t.Sampler == nil {
		t.integrate(c)
	} else {
		t.sample(c, n)
	}
}

func (t *rateTable) integrate(c *cell) {
	bands := len(t.W.Bands)
	results := t.Journal.Step((t.components+1)*mostNodes, func(out []float64) {
		put := func(row, node int, d quad.Duo) {
			for band, v := range []float64{d.First, d.Second}[:bands] {
				out[(row+band)*mostNodes+node] = v
			}
		}
		for i, x := range c.nodes() {
			accuracy := nodeSlack * t.accuracy()
			if t.setsLifetime(c) && math.Abs(t.W.Energy(1, t.k)) < layerReach {
				accuracy /= layerMargin
			}
			value, err := t.Quadrature(c.frequency(x), quad.Goal{Abs: accuracy * t.floor(c) * c.factor(x), Rel: accuracy})
			put(0, i, value)
			if t.Biased {
				put(bands, i, t.Bias(c.frequency(x)))
			}
			out[t.components*mostNodes+i] = err
		}
	})
	row := func(i int) atNodes { return atNodes(results[i*mostNodes:]) }
	for i := range t.components {
		c.fits = append(c.fits, c.fitValues(row(i), row(t.components)))
	}
	c.totals = c.fits
}

// split cuts a cell in two. The half at a singular point would mostly be measured only to be cut again, so that is done at once.
func (t *rateTable) split(i, points int, need float64) {
	c := t.cells[i]
	_, left := slices.BinarySearch(t.singular, c.a)
	_, right := slices.BinarySearch(t.singular, c.b)
	graded, cuts := c.tail == 0 && left != right, 1.0
	if graded && c.earlierNeed > 0 {
		fall := max(math.Log(c.earlierNeed/need)/c.cuts, math.Log(leastFall))
		cuts = min(max(math.Floor(math.Log(need)/fall), 1), mostCuts)
	}
	breaks, a, b := []float64{c.a, c.b}, c.a, c.b
	for n := 0.0; n < cuts && (n == 0 || t.maySplit(a, b)); n++ {
		cut := (a + b) / 2
		if c.tail == 0 {
			cut = curve.Split(a, b, t.singular)
		}
		if breaks = append(breaks, cut); left {
			b = cut
		} else {
			a = cut
		}
	}
	slices.Sort(breaks)
	var parts []*cell
	for _, span := range quad.Spans(nil, breaks...) {
		part := t.newCell(span.Lo, span.Hi, c.tail)
		if graded && part.a == a && part.b == b {
			part.earlierNeed, part.cuts = need, float64(len(breaks)-2)
		}
		part.warp, part.warpedAt = c.warp, c.warpedAt
		t.measure(part, points)
		parts = append(parts, part)
	}
	if c.tail > 0 {
		slices.Reverse(parts) // the cells stay in the order of frequency
	}
	t.cells = slices.Replace(t.cells, i, i+1, parts...)
}
