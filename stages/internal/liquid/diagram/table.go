package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

const (
	narrowest  = 1e-10   // the least width of a panel, relative to its frequency
	mostPanels = 4000    // ends the refinement of a rate that is all rounding noise
	mostPoints = 1 << 30 // of one replica
	stepPoints = 1 << 14 // of one replica in one step of the journal
)

// A table is a source on a grid of frequencies that is being refined.
type table struct {
	*Problem
	source

	k          float64
	components int
	singular   []float64
	shells     []float64 // the bare energies that are among the singular points
	cells      []*cell
	replicas   [curve.Replicas]*replica
}

// newTables measures each source on a first grid.
func (p *Problem) newTables(sources []source, k float64) []*table {
	tables := make([]*table, len(sources))
	for i, s := range sources {
		tables[i] = newTable(p, s, k, (p.Budget-p.spent)/int64(len(sources)-i))
	}
	return tables
}

func newTable(p *Problem, s source, k float64, allowance int64) *table {
	t := &table{Problem: p, source: s, k: k, components: s.channels * s.sets(p.System)}
	for _, xi := range shells(p.System, k) {
		if !twins(xi, 0) && slices.ContainsFunc(s.edges, func(edge float64) bool { return twins(edge, xi) }) {
			t.shells = append(t.shells, xi)
		}
	}
	t.singular = singularPoints(slices.Concat(t.shells, s.edges))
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
		for t.first > 1 && t.cost(t.first*curve.Order*len(t.cells), t.draws) > allowance {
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
	for x := s.Scale() / 9; shell > Resolution && x > 2*shell; x /= 3 {
		rungs = append(rungs, -x, x)
	}
	top := slices.Max(rungs)
	rungs = slices.DeleteFunc(rungs, func(x float64) bool {
		return math.Abs(x) < top && slices.ContainsFunc(t.singular, func(edge float64) bool { return math.Abs(x-edge) < math.Abs(x)/4 })
	})
	// At weak coupling a rate can change next to the shell, on a scale that the nodes of a wide panel do not see.
	for x := s.Scale() * s.Scale() / 30; s.Scale() < 0.2 && shell > 0.1 && x < 0.03; x *= 5 {
		for _, xi := range shells(s, t.k) {
			rungs = append(rungs, xi-max(x, 1e-7), xi+max(x, 1e-7))
		}
	}
	if len(t.shells) == 2 {
		rungs = append(rungs, (t.shells[0]+t.shells[1])/2) // no cell may end on both
	}
	rungs = slices.DeleteFunc(rungs, func(x float64) bool { return t.bounded && (x <= lo || hi <= x) })
	return curve.NewGrid(append(rungs, t.singular...)...)
}

func (t *table) newCell(a, b, tail float64) *cell {
	c := &cell{a: a, b: b, tail: tail, checkEnds: t.sampler == nil && t.dimensions == 1}
	if tail == 0 && a*b == 0 && !t.Diagram.Leaky {
		c.zeros = 2
		if t.Diagram.Cusp {
			c.zeros = 1
		}
	}
	if tail == 0 && !t.Diagram.InfiniteOnShell(t.System, t.k) {
		if slices.Contains(t.shells, a) {
			c.shell = -1
		} else if slices.Contains(t.shells, b) {
			c.shell = 1
		}
	}
	return c
}

// results returns the number of components that are rates, not their errors.
func (t *table) results() int { return t.channels * len(t.System.Bands) }

// measure integrates at the nodes of a cell; by Monte Carlo, up to n points in each replica.
func (t *table) measure(c *cell, n int) {
	if t.sampler == nil {
		t.integrate(c)
	} else {
		t.sample(c, n)
	}
}

func (t *table) integrate(c *cell) {
	bands := len(t.System.Bands)
	results := t.Journal.step((t.components+1)*mostNodes, func(out []float64) {
		put := func(row, node int, d quad.Duo) {
			for band, v := range []float64{d.First, d.Second}[:bands] {
				out[(row+band)*mostNodes+node] = v
			}
		}
		for i, x := range c.nodes() {
			accuracy := 5 * t.accuracy()
			if t.setsLifetime(c) && math.Abs(t.System.Energy(1, t.k)) < 0.1 {
				accuracy /= 30 // the integrand has a layer as thin as ξ, which the estimate of a looser rule misses
			}
			value, err := t.quadrature(c.frequency(x), quad.Goal{Abs: accuracy * t.floor(c) * c.factor(x), Rel: accuracy})
			put(0, i, value)
			if t.biased {
				put(bands, i, t.bias(c.frequency(x)))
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

func (t *table) split(i, points int) {
	c := t.cells[i]
	cut := (c.a + c.b) / 2
	if c.tail == 0 {
		cut = curve.Split(c.a, c.b, t.singular)
	}
	halves := []*cell{t.newCell(c.a, cut, c.tail), t.newCell(cut, c.b, c.tail)}
	for _, half := range halves {
		t.measure(half, points)
	}
	if c.tail > 0 {
		slices.Reverse(halves) // the cells stay in the order of frequency
	}
	t.cells = slices.Replace(t.cells, i, i+1, halves...)
}
