package curve

import (
	"math"
	"slices"
)

// A Grid is an ascending list of breaks. Panel i lies between breaks i and i+1.
type Grid []float64

// NewGrid sorts the breaks, and drops those that repeat another to rounding.
func NewGrid(breaks ...float64) Grid {
	sorted := slices.Clone(breaks)
	slices.Sort(sorted)
	grid := sorted[:0]
	for _, x := range sorted {
		if len(grid) == 0 || x-grid[len(grid)-1] > 1e-13*math.Abs(x) {
			grid = append(grid, x)
		}
	}
	return grid
}

// Panels returns the number of panels.
func (g Grid) Panels() int { return max(len(g)-1, 0) }

// Find returns the panel that holds x, and the place of x on it from −1 to 1.
// A break belongs to the panel on its right.
func (g Grid) Find(x float64) (panel int, t float64, ok bool) {
	if len(g) < 2 || !(x >= g[0] && x <= g[len(g)-1]) {
		return 0, 0, false
	}
	lo, hi := 0, len(g)-1
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; g[mid] <= x {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo, g.place(lo, x), true
}

func (g Grid) place(panel int, x float64) float64 {
	return ((x - g[panel]) - (g[panel+1] - x)) / (g[panel+1] - g[panel])
}

// Split returns where to cut [a, b] in two. It cuts closer to an end that is one
// of the sorted singular points, and geometrically where the ends differ in scale.
func Split(a, b float64, singular []float64) float64 {
	_, left := slices.BinarySearch(singular, a)
	_, right := slices.BinarySearch(singular, b)
	switch {
	case left && !right:
		return a + (b-a)/3
	case right && !left:
		return b - (b-a)/3
	case a*b > 0 && max(a/b, b/a) > 2:
		return math.Copysign(math.Sqrt(a*b), a)
	}
	return (a + b) / 2
}

// Refine returns a grid that is at least as fine as g, with one piece for each panel.
// It calls fit on each panel and splits it for as long as fit is not content.
func Refine[T any](g Grid, singular []float64, fit func(a, b float64) (piece T, content bool)) (Grid, []T) {
	if g.Panels() == 0 {
		return nil, nil
	}
	grid, pieces := Grid{g[0]}, make([]T, 0, 2*len(g))
	var visit func(a, b float64)
	visit = func(a, b float64) {
		piece, content := fit(a, b)
		if content || b-a < 1e-12*max(math.Abs(a), 1e-6) {
			grid, pieces = append(grid, b), append(pieces, piece)
			return
		}
		cut := Split(a, b, singular)
		visit(a, cut)
		visit(cut, b)
	}
	for i := range g.Panels() {
		visit(g[i], g[i+1])
	}
	return grid, pieces
}

// Sample returns the polynomial that interpolates f at the Gauss nodes of [a, b].
func Sample(f func(float64) float64, a, b float64) Panel {
	v := Points(a, b)
	for i, x := range v {
		v[i] = f(x)
	}
	return Through(v)
}

// A Curve is a piecewise polynomial. It is zero outside its grid.
type Curve struct {
	Grid   Grid
	Panels []Panel
}

// At returns the curve at x.
func (c Curve) At(x float64) float64 {
	i, t, ok := c.Grid.Find(x)
	if !ok {
		return 0
	}
	return c.Panels[i].At(t)
}

// FillBoth sets two curves on one grid at some points, or at the nearest that they have. It is quick if neighbours in the list
// are mostly on one panel.
func FillBoth(first, second []float64, c, d Curve, points []float64) {
	g, panel, lo, hi, scale := c.Grid, 0, 0.0, 0.0, 0.0
	for i, x := range points {
		if !(lo <= x && x < hi) {
			x = min(max(x, g[0]), g[len(g)-1])
			panel, _, _ = g.Find(x)
			lo, hi = g[panel], g[panel+1]
			scale = 1 / (hi - lo)
		}
		first[i], second[i] = AtBoth(&c.Panels[panel], &d.Panels[panel], ((x-lo)-(hi-x))*scale)
	}
}

// On returns the polynomial of one panel at x, which settles the side at a break.
func (c Curve) On(panel int, x float64) float64 {
	return c.Panels[panel].At(c.Grid.place(panel, x))
}

// Slope returns the derivative of the curve at x.
func (c Curve) Slope(x float64) float64 {
	i, t, ok := c.Grid.Find(x)
	if !ok {
		return 0
	}
	d := c.Panels[i].derivative()
	return d.At(t) * 2 / (c.Grid[i+1] - c.Grid[i])
}

// Integrate returns ∫ c(x) weight(x) dx by the Gauss rule of each panel.
func (c Curve) Integrate(weight func(float64) float64) float64 {
	sum := 0.0
	for i := range c.Panels {
		a, b := c.Grid[i], c.Grid[i+1]
		x := Points(a, b)
		for j, v := range c.Panels[i].Values() {
			sum += (b - a) / 2 * Weights[j] * v * weight(x[j])
		}
	}
	return sum
}

// AddAt adds to out the curve at ascending points, which spares the searches.
func (c Curve) AddAt(out, points []float64) {
	c.Grid.sweep(points, func(panel, from, to int, middle, scale float64) {
		if p := &c.Panels[panel]; *p != (Panel{}) {
			for j, p := from, p.Powers(1); j < to; j++ {
				out[j] += p.At((points[j] - middle) * scale)
			}
		}
	})
}

// sweep visits each panel that holds some ascending points, with their range and what takes them to −1 to 1.
func (g Grid) sweep(points []float64, visit func(panel, from, to int, middle, scale float64)) {
	if len(g) < 2 {
		return
	}
	from, _ := slices.BinarySearch(points, g[0])
	if from == len(points) {
		return
	}
	first, _, ok := g.Find(points[from])
	for i := first; ok && i < len(g)-1 && from < len(points); i++ {
		to := from
		for to < len(points) && (points[to] < g[i+1] || i == len(g)-2 && points[to] == g[i+1]) {
			to++
		}
		if to > from {
			visit(i, from, to, (g[i]+g[i+1])/2, 2/(g[i+1]-g[i]))
		}
		from = to
	}
}

// A Primitive is the function x ↦ ∫ c from −∞ to x of a curve.
type Primitive struct {
	curve Curve
	below []float64 // at each break
}

// Primitive returns the running integral of the curve.
func (c Curve) Primitive() Primitive {
	below := make([]float64, len(c.Panels)+1)
	for i := range c.Panels {
		below[i+1] = below[i] + c.Panels[i][0]*(c.Grid[i+1]-c.Grid[i])
	}
	return Primitive{c, below}
}

// Whole returns the integral of the curve.
func (p Primitive) Whole() float64 { return p.below[len(p.below)-1] }

// At returns the primitive at x.
func (p Primitive) At(x float64) float64 {
	grid := p.curve.Grid
	i, t, ok := grid.Find(x)
	switch {
	case ok:
		return p.below[i] + p.curve.Panels[i].integral(t)*(grid[i+1]-grid[i])/2
	case len(grid) == 0 || x < grid[0]:
		return 0
	}
	return p.Whole()
}

// Between returns the integral from a to b, which lie on the grid. It keeps its digits however large the primitive is there.
func (p Primitive) Between(a, b float64) float64 {
	c := p.curve
	part := func(x float64) (panel int, own float64) {
		panel, t, _ := c.Grid.Find(min(max(x, c.Grid[0]), c.Grid[len(c.Grid)-1]))
		return panel, c.Panels[panel].integral(t) * (c.Grid[panel+1] - c.Grid[panel]) / 2
	}
	first, before := part(a)
	last, sum := part(b)
	for i := first; i < last; i++ {
		sum += c.Panels[i][0] * (c.Grid[i+1] - c.Grid[i])
	}
	return sum - before
}

// AddAt adds to out the primitive at ascending points.
func (p Primitive) AddAt(out, points []float64) {
	grid := p.curve.Grid
	grid.sweep(points, func(panel, from, to int, middle, scale float64) {
		own, half := &p.curve.Panels[panel], 1/scale
		for j, empty := from, *own == (Panel{}); j < to; j++ {
			out[j] += p.below[panel]
			if !empty {
				out[j] += own.integral((points[j]-middle)*scale) * half
			}
		}
	})
	for j := len(points) - 1; j >= 0 && len(grid) > 1 && points[j] > grid[len(grid)-1]; j-- {
		out[j] += p.Whole()
	}
}

// Part returns the panels of c that lie between two of its breaks, lo and hi.
func (c Curve) Part(lo, hi float64) Curve {
	from, _ := slices.BinarySearch(c.Grid, lo)
	to, _ := slices.BinarySearch(c.Grid, hi)
	if to = min(to, len(c.Grid)-1); to <= from {
		return Curve{}
	}
	return Curve{c.Grid[from : to+1], c.Panels[from:to]}
}
