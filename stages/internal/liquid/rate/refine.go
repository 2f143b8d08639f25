package rate

import (
	"math"

	"fermisea/stages/internal/numeric/curve"
)

// A refinement says how badly a cell needs to be split, or to be given more points. Above 1, it does.
type refinement struct {
	split, points float64
	closing       bool // it was judged beyond the closingShare
}

// An improvement is the next thing to do to a cell.
type improvement struct {
	table *rateTable
	cell  int
	need  float64
	split bool
}

// refine improves the worst cell of all tables until judge is content with each, or the budget is spent.
// Taking the worst first shares a short budget out by need.
func (e *Engine) refine(tables []*rateTable, judge func(*rateTable) []refinement) {
	next := make([]improvement, len(tables))
	for i, t := range tables {
		next[i] = t.mostNeeded(judge(t))
	}
	for !e.Exhausted && !e.Journal.Stopped() {
		worst := &next[0]
		for i := range next {
			if next[i].need > worst.need {
				worst = &next[i]
			}
		}
		if worst.need <= 1 {
			return
		}
		worst.table.improve(*worst)
		*worst = worst.table.mostNeeded(judge(worst.table))
	}
}

// mostNeeded returns the most urgent improvement that is possible.
func (t *rateTable) mostNeeded(needs []refinement) improvement {
	worst := improvement{need: 1}
	for i, v := range needs {
		c := t.cells[i]
		if v.points > worst.need && c.points < t.mostPoints(c) {
			worst = improvement{t, i, v.points, false}
		}
		if v.split > worst.need && len(t.cells) < mostPanels && t.maySplit(c.a, c.b) {
			worst = improvement{t, i, v.split, true}
		}
	}
	return worst
}

// mostPoints returns the points at which a cell stops. Right beside a singular point the terms of a nested source can cancel
// so far that no budget would do.
func (t *rateTable) mostPoints(c *cell) int {
	if !t.Nested || c.tail != 0 || t.fromShell(c) < besideSingular {
		return mostPoints
	}
	if reach := t.fromSingular(c) / (besideSingular * t.W.Scale()); reach < 1 {
		return int(max(reach*singularEffort, singularEffort/8) / t.Tolerance)
	}
	return mostPoints
}

// maySplit reports whether a cell from a to b is wide enough for that.
func (t *rateTable) maySplit(a, b float64) bool {
	return b-a > narrowest*max(math.Abs(a), t.smallestScale())
}

// smallestScale returns the frequency below which the least width of a panel no longer shrinks.
func (t *rateTable) smallestScale() float64 {
	if xi := math.Abs(t.W.Energy(1, t.k)); xi > Resolution {
		return min(0.1, max(xi, 1e-4)) // a frequency is rounded like ω + 1, so 10⁻¹⁴ is the limit
	}
	return 0.1
}

// improve splits a cell or doubles its points. If the budget is short of that, the cell gets what is left.
func (t *rateTable) improve(step improvement) {
	c := t.cells[step.cell]
	affordable := int(min((t.Budget-t.Samples)/t.cost(curve.Order+1, t.Draws), mostPoints))
	points := float64(c.points)
	foreseen := points * math.Pow(step.need, 1.1) // the error falls a little slower than 1/points
	switch half := max(t.FirstPoints, c.points/2); {
	case step.split && t.Sampler == nil:
		t.split(step.cell, 0, step.need)
	case step.split && affordable >= 2*half:
		t.split(step.cell, half, 0)
	case t.Warped && !step.split && foreseen >= max(warpPays*points, warpLasts*c.warpedAt) && affordable >= 8*c.points:
		t.learn(c, int(min(foreseen, longestPilot*points)))
		c.warpedAt = points
		t.measure(c, 2*int(points))
	case affordable > 0:
		t.measure(c, c.points+min(c.points, affordable))
	default:
		t.Exhausted = true
	}
}

// cost returns the samples that some points of every replica come to, if each counts as several draws.
func (e *Engine) cost(points, draws int) int64 {
	return int64(points) * curve.Replicas * int64(max(draws, 1))
}
