package morph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fermisea/schemas"

	"gonum.org/v1/gonum/floats"
)

func anySlope(left, right float64) float64 { return 10 * (right - left) }

// twoPeaks returns the cell means of two Lorentzians that move apart, and trade their weight.
func twoPeaks(x float64, edges []float64) []float64 {
	below := func(y float64) float64 { return (0.7-x)*math.Atan((y-2*x)/0.01) + (0.3+x)*math.Atan((y+1+x)/0.05) }
	means := make([]float64, len(edges)-1)
	for j := range means {
		means[j] = (below(edges[j+1]) - below(edges[j])) / (edges[j+1] - edges[j]) / math.Pi
	}
	return means
}

// The sharp one moves by twenty half widths, so a plain blend would be off by its whole weight.
func TestPeaksGlide(t *testing.T) {
	for _, points := range []int{801, 8001} {
		y := floats.Span(make([]float64, points), -2, 2)
		edges := schemas.CellEdges(y)
		f := New([]float64{0, 0.1}, y, [][]float64{twoPeaks(0, edges), twoPeaks(0.1, edges)}, anySlope)
		for _, x := range []float64{0, 0.013, 0.05, 0.08, 0.1} {
			if missed := floats.Distance(f.Means(x, edges), twoPeaks(x, edges), 1) * (y[1] - y[0]); !(missed < 0.03) {
				t.Errorf("on %d points, %.3f of the weight is misplaced at %v", points, missed, x)
			}
		}
	}
}

func TestNothingMovesFasterThanAllowed(t *testing.T) {
	y := floats.Span(make([]float64, 401), -2, 2)
	left, right := make([]float64, len(y)), make([]float64, len(y))
	left[100], right[300] = 1, 1
	means := New([]float64{0, 0.1}, y, [][]float64{left, right}, anySlope).Means(0.05, schemas.CellEdges(y))
	if between := floats.Sum(means[155:245]); between != 0 {
		t.Errorf("%v lies between two peaks that are too far apart to be one", between)
	}
}

// A strong peak leaves through the top. The faint one below it must neither take its place nor be pushed aside.
func TestAPeakLeaves(t *testing.T) {
	y := floats.Span(make([]float64, 201), 0, 2)
	left, right := make([]float64, len(y)), make([]float64, len(y))
	left[190], left[130], right[132] = 100, 1, 1
	means := New([]float64{0, 0.1}, y, [][]float64{left, right}, anySlope).Means(0.05, schemas.CellEdges(y))
	if faint, between := floats.Sum(means[129:134]), floats.Sum(means[134:189]); math.Abs(faint-1) > 0.01 || between > 0.01 {
		t.Errorf("the faint peak has %v, and %v lies between the two", faint, between)
	}
}

// On any grid the columns are met, the weight is blended, a positive field stays so, and NaN stays where it is.
func TestRandomFields(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		y, x := make([]float64, 2+random.IntN(40)), []float64{0, random.Float64() + 0.01, 2}
		for j := range y {
			y[j] = math.Exp(6*random.Float64() - 5)
		}
		floats.CumSum(y, y)
		edges, values, weights := schemas.CellEdges(y), make([][]float64, len(x)), make([]float64, len(x))
		for i := range values {
			for j := range y {
				values[i] = append(values[i], max(math.Exp(10*random.Float64()-5)-1, 0))
				weights[i] += values[i][j] * (edges[j+1] - edges[j])
			}
		}
		hole := random.IntN(len(y))
		values[2][hole] = math.NaN()
		f, share := New(x, y, values, anySlope), random.Float64()
		var weight float64
		for j, mean := range f.Means(share*x[1], edges) {
			if weight += mean * (edges[j+1] - edges[j]); !(mean > -1e-9) {
				t.Fatalf("cell %d of %v has %v", j, y, mean)
			}
		}
		if want := (1-share)*weights[0] + share*weights[1]; math.Abs(weight-want) > 1e-9*(1+want) {
			t.Fatalf("the weight is %v, want %v", weight, want)
		}
		if got := f.Means(0, edges); !floats.EqualApprox(got, values[0], 1e-8) {
			t.Fatalf("the first column is %v, want %v", got, values[0])
		}
		if slices.IndexFunc(f.Means(2, edges), math.IsNaN) != hole || !math.IsNaN(f.Means(2.1, edges)[0]) {
			t.Fatal("a value that does not exist was made up")
		}
	}
}
