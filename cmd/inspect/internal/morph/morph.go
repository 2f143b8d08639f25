// Package morph fills in a map between its columns. A narrow peak moves by many widths from one momentum to the next, so
// blending two columns would show it twice, and the map as stripes. Here each feature glides to its place in the next
// column instead, with its weight blended on the way.
package morph

import (
	"math"
	"slices"

	"fermisea/internal/parallel"
	"fermisea/schemas"
)

// A Field is a function of x and y, known on a grid.
type Field struct {
	x, edges []float64
	columns  []column
	matches  [][]match // between each column and the next
}

type column struct {
	values []float64
	below  [][4]float64 // its integral up to y, as a monotone cubic on each cell; nil if it has no value
}

// New returns the field whose means over the cells about the points y are values[i] at x[i]. Both ascend, and have two
// points or more. NaN stands for no value. No feature moves farther than reach from one x to the next. Where that is
// zero, the field is that of the nearer column.
func New(x, y []float64, values [][]float64, reach func(left, right float64) float64) *Field {
	f := &Field{x: x, edges: schemas.CellEdges(y), columns: make([]column, len(x)), matches: make([][]match, len(x)-1)}
	for i, own := range values {
		sums, some := make([]float64, len(f.edges)), false
		for j, v := range own {
			sums[j+1] = sums[j]
			if !math.IsNaN(v) {
				sums[j+1], some = sums[j]+v*(f.edges[j+1]-f.edges[j]), true
			}
		}
		f.columns[i].values = own
		if some {
			f.columns[i].below = monotone(f.edges, sums)
		}
	}
	cuts, faint := f.cuts(), f.faint()
	parallel.Do(len(f.matches), func(i int) {
		left, right, distance := f.columns[i], f.columns[i+1], reach(x[i], x[i+1])
		if left.below != nil && right.below != nil && distance > 0 {
			f.matches[i] = align(f.profile(left, cuts, faint), f.profile(right, cuts, faint), cuts, distance)
		}
	})
	return f
}

// Means returns the means of the field at x over the cells between some ascending edges. They are NaN off the grid, and
// where the nearest column has no value.
func (f *Field) Means(x float64, edges []float64) []float64 {
	means := slices.Repeat([]float64{math.NaN()}, len(edges)-1)
	if !(f.x[0] <= x && x <= f.x[len(f.x)-1]) {
		return means
	}
	i := cellOf(f.x, x)
	t := (x - f.x[i]) / (f.x[i+1] - f.x[i])
	nearest := f.columns[i+int(math.Round(t))]
	if nearest.below == nil {
		return means
	}
	below, cells := f.sweep(nearest).below, f.sweep(nearest)
	if f.matches[i] != nil {
		below = f.blend(i, t)
	}
	var last, lastBelow float64
	for j, edge := range edges {
		edge = min(max(edge, f.edges[0]), f.edges[len(f.edges)-1])
		sum := below(edge)
		if j > 0 && edge > last && !math.IsNaN(nearest.values[cells.cellOf((edge+last)/2)]) {
			means[j-1] = (sum - lastBelow) / (edge - last)
		}
		last, lastBelow = edge, sum
	}
	return means
}

// blend returns the integral up to y of the column that lies a share t of the way from column i to the next. It is to be
// called with ascending y.
func (f *Field) blend(i int, t float64) func(y float64) float64 {
	matches, left, right := f.matches[i], f.sweep(f.columns[i]), f.sweep(f.columns[i+1])
	return func(y float64) float64 {
		for len(matches) > 2 && matches[1].at(t) <= y {
			matches = matches[1:]
		}
		from, to := matches[0], matches[1]
		share := (y - from.at(t)) / (to.at(t) - from.at(t))
		return (1-t)*left.below(from.left+share*(to.left-from.left)) + t*right.below(from.right+share*(to.right-from.right))
	}
}

// cellOf returns the index of the last of some ascending edges that is not above x, but never that of the very last.
func cellOf(edges []float64, x float64) int {
	i, onEdge := slices.BinarySearch(edges, x)
	if !onEdge {
		i--
	}
	return min(max(i, 0), len(edges)-2)
}
