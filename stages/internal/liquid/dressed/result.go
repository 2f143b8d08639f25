package dressed

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

// A Result is Σ at one momentum, with what its errors come from.
type Result struct {
	Fine, Coarse   *Grid // the second has twice the steps
	Row, Check     Row   // on those
	IterationError Row   // what further passes may yet add to the first
}

// Members returns a function of Σ for each member of a [curve.Family]: as found, on the coarse grid, and with the error of the
// iteration.
func (r Result) Members(of func(*Grid, Row) float64) curve.Values {
	found := of(r.Fine, r.Row)
	return curve.Each(curve.FirstReplica, func(m int) float64 {
		return [...]float64{found, of(r.Coarse, r.Check), found + of(r.Fine, r.IterationError)}[m]
	})
}

// curve returns Γ on both sides of the Fermi level.
func (g *Grid) curve(r Row) curve.Curve {
	n := len(g.Nodes) - 1
	omega, rate := make([]float64, 2*n+1), make([]float64, 2*n+1)
	for side, sign := range signs {
		for j, x := range g.Nodes {
			omega[n+int(sign)*j], rate[n+int(sign)*j] = sign*x, r.rate(side)[j]
		}
	}
	c := curve.Monotone(omega, rate)
	for i := range c.Panels {
		if edge := math.Copysign(Core, middle(omega, i)); math.Abs(middle(omega, i)) < Core {
			scale := rate[slices.Index(omega, edge)] / (Core * Core)
			c.Panels[i] = curve.Sample(func(w float64) float64 { return scale * w * w }, omega[i], omega[i+1])
		}
	}
	return c
}

// Rate returns Γ on as few panels as keep it within a relative accuracy, or within its error. They have the given
// breaks among their own, which must be nodes of the grid.
func (r Result) Rate(accuracy float64, breaks ...float64) curve.Family {
	found, check, remaining := r.Fine.curve(r.Row), r.Coarse.curve(r.Check), r.Fine.curve(r.IterationError)
	nodes, f := found.Grid, curve.Family{Members: make([][]curve.Panel, curve.FirstReplica)}
	var cover func(from, to int)
	cover = func(from, to int) {
		a, b := nodes[from], nodes[to]
		p, least, miss, apart := found.Project(a, b), math.Inf(1), 0.0, 0.0
		for _, x := range nodes[from : to+1] {
			value := found.At(x)
			least, miss = min(least, value), max(miss, math.Abs(p.At((2*x-a-b)/(b-a))-value))
			apart += math.Abs(check.At(x)-value) / float64(to-from+1)
		}
		// Z and the shift weigh the rate with 1/ω² and 1/ω.
		floor := 0.01 * min(max(a*a, b*b), 1, 100/max(-a, b))
		if to-from > 3 && miss > max(accuracy*max(least, floor), apart/4) {
			cover(from, (from+to)/2)
			cover((from+to)/2, to)
			return
		}
		coarse, iterated := check.Project(a, b), remaining.Project(a, b)
		iterated.AddScaled(1, &p)
		if max(-a, b) > Core { // The two grids agree by chance at some frequencies, so their mean distance counts too.
			curve.Displace(&p, &coarse, &iterated, curve.Order-1, curve.Truncation{Size: math.Hypot(miss, apart)})
		}
		for m, member := range []curve.Panel{p, coarse, iterated} {
			f.Members[m] = append(f.Members[m], member)
		}
		f.Grid = append(f.Grid, a)
	}
	breaks = append(slices.Clone(breaks), 0, -Core, Core)
	for _, size := range levels {
		breaks = append(breaks, -size[0], size[0])
	}
	breaks = curve.NewGrid(breaks...)
	for i, b := range breaks[1:] {
		cover(slices.Index(nodes, breaks[i]), slices.Index(nodes, b))
	}
	f.Grid = append(f.Grid, nodes[len(nodes)-1])
	return f
}
