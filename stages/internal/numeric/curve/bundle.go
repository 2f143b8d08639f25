package curve

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/gemm"
)

// A Bundle is several curves on one grid. They lie side by side, so that one vector operation serves all. Its values come as a
// table with a row for each point, and Width columns, of which those beyond the curves are zero.
type Bundle struct {
	Grid         Grid
	Width        int
	Coefficients []float64 // by panel, degree and curve
}

// NewBundle returns so many curves that are zero.
func NewBundle(grid Grid, curves int) Bundle {
	width := gemm.Pad(curves, gemm.Lanes)
	return Bundle{grid, width, make([]float64, grid.Panels()*Order*width)}
}

// Deviations returns how each further member of a family differs from the first, in such a size that the squares add up to the
// variance. A member is a curve on their common grid, plus a constant.
func Deviations(members int, member func(m int) (Curve, float64)) Bundle {
	central, level := member(Central)
	b := NewBundle(central.Grid, members-1)
	for m := 1; m < members; m++ {
		own, constant := member(m)
		size := math.Sqrt(Weight(m))
		for i := range own.Panels {
			column := b.Coefficients[i*Order*b.Width+m-1:]
			for n, c := range &own.Panels[i] {
				column[n*b.Width] = size * (c - central.Panels[i][n])
			}
			column[0] += size * (constant - level)
		}
	}
	return b
}

// Basis returns the Legendre polynomials at t, which are the weights of the coefficients of a panel.
func Basis(t float64) Panel { return legendre(t) }

// AddAt adds to a table the curves at some points, each times its factor unless those are nil. It is quick if neighbours in the
// list are mostly on one panel.
func (b Bundle) AddAt(table, points, factors []float64) {
	product := gemm.Sparse{Dst: table, Src: b.Coefficients, Width: b.Width}
	panel, lo, hi, scale := 0, 0.0, 0.0, 0.0
	for row, x := range points {
		if !(lo <= x && x < hi) {
			found, _, ok := b.Grid.Find(x)
			if !ok {
				continue
			}
			panel, lo, hi = found, b.Grid[found], b.Grid[found+1]
			scale = 1 / (hi - lo)
		}
		weights := product.Add(row, panel*Order)
		*weights = legendre(((x - lo) - (hi - x)) * scale)
		for n := 0; n < Order && factors != nil; n++ {
			weights[n] *= factors[row]
		}
	}
	product.Flush()
}

// Nodes returns the Gauss nodes of all panels.
func (g Grid) Nodes() []float64 {
	nodes := make([]float64, g.Panels()*Order)
	for i := range g.Panels() {
		*(*[Order]float64)(nodes[i*Order:]) = Points(g[i], g[i+1])
	}
	return nodes
}

// Interpolating returns the curves that have a table of values at the [Grid.Nodes].
func Interpolating(grid Grid, width int, table []float64) Bundle {
	b := NewBundle(grid, width)
	product := gemm.Sparse{Dst: b.Coefficients, Src: table, Width: width}
	for row := range grid.Panels() * Order {
		*product.Add(row, row-row%Order) = projectors[row%Order]
	}
	product.Flush()
	return b
}

// Primitive returns the running integrals, on a grid that goes on to a far point. It leaves out the highest degree, which has
// no area.
func (b Bundle) Primitive(far float64) Bundle {
	p := NewBundle(append(slices.Clip(b.Grid), far), b.Width)
	product := gemm.Sparse{Dst: p.Coefficients, Src: b.Coefficients, Width: b.Width}
	for i := range b.Grid.Panels() {
		width := b.Grid[i+1] - b.Grid[i]
		for at := i * Order * b.Width; at < (i*Order+1)*b.Width; at++ { // the next panel starts from all that lies before it
			p.Coefficients[at+Order*b.Width] = p.Coefficients[at] + width*b.Coefficients[at]
		}
		for n := range Order {
			weights := (*Panel)(product.Add(i*Order+n, i*Order))
			*weights = Panel{}
			weights.AddScaled(width/2, &integrators[n])
		}
	}
	product.Flush()
	return p
}

// integrators[n] weighs the coefficients of a polynomial for coefficient n of its integral from −1, by
// (2n + 1) ∫ P_n = P_{n+1} − P_{n−1}.
var integrators = func() (rows [Order]Panel) {
	rows[0][0], rows[1][0] = 1, 1
	for n := 1; n < Order-1; n++ {
		rows[n+1][n], rows[n-1][n] = 1/float64(2*n+1), -1/float64(2*n+1)
	}
	return rows
}()
