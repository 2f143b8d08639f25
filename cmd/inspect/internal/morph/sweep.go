package morph

import "gonum.org/v1/gonum/interp"

// monotone returns the cubics of Fritsch and Butland through some points, each in the distance from its left end.
func monotone(x, y []float64) [][4]float64 {
	var fit interp.FritschButland
	_ = fit.Fit(x, y) // it has no error to return
	cubics, left := make([][4]float64, len(x)-1), fit.PredictDerivative(x[0])
	for i := range cubics {
		width, right := x[i+1]-x[i], fit.PredictDerivative(x[i+1])
		chord := (y[i+1] - y[i]) / width
		cubics[i], left = [4]float64{y[i], left, (3*chord - 2*left - right) / width, (left + right - 2*chord) / (width * width)}, right
	}
	return cubics
}

// A sweep reads a column at ascending places, which spares a search for each.
type sweep struct {
	edges  []float64
	cubics [][4]float64
	cell   int
}

func (f *Field) sweep(c column) *sweep { return &sweep{edges: f.edges, cubics: c.below} }

func (s *sweep) cellOf(y float64) int {
	for s.cell+1 < len(s.cubics) && s.edges[s.cell+1] <= y {
		s.cell++
	}
	return s.cell
}

// below returns the integral of the column up to y.
func (s *sweep) below(y float64) float64 {
	c := &s.cubics[s.cellOf(y)]
	d := y - s.edges[s.cell]
	return c[0] + d*(c[1]+d*(c[2]+d*c[3]))
}
