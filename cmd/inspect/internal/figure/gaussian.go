package figure

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/schemas"
)

// A gaussian is a blur, given by its standard deviation. That may be zero.
type gaussian float64

// tails is how many deviations a blur reaches.
const tails = 5

func gaussianOf(fwhm float64) gaussian { return gaussian(fwhm / math.Sqrt(8*math.Ln2)) }

// sources returns the points, between two values, on which a function must be known to be blurred at some others.
func (g gaussian) sources(points []float64, least, most float64) []float64 {
	margin := max(tails*float64(g), 1e-6*(most-least))
	return spaced(chart.Axis{Min: points[0] - margin, Max: points[len(points)-1] + margin}, least, most)
}

// blur returns the function that takes the means over the cells about some points to the blurred values at others. Beside
// a cell without a value, or an end, it is the mean over the rest.
func (g gaussian) blur(from, to []float64) func(means []float64) []float64 {
	edges, firsts, weights := schemas.CellEdges(from), make([]int, len(to)), make([][]float64, len(to))
	sigma := max(float64(g), 1e-9*(edges[1]-edges[0]))
	for i, x := range to {
		firsts[i] = max(sort.SearchFloat64s(edges, x-tails*sigma)-1, 0)
		for j := firsts[i]; j < len(from) && edges[j] < x+tails*sigma; j++ {
			weights[i] = append(weights[i], math.Erf((edges[j+1]-x)/(sigma*math.Sqrt2))-math.Erf((edges[j]-x)/(sigma*math.Sqrt2)))
		}
	}
	return func(means []float64) []float64 {
		blurred := make([]float64, len(to))
		for i := range to {
			var sum, covered float64
			for j, w := range weights[i] {
				if mean := means[firsts[i]+j]; !math.IsNaN(mean) {
					sum, covered = sum+w*mean, covered+w
				}
			}
			blurred[i] = sum / covered
			if covered < 0.49*floats.Sum(weights[i]) {
				blurred[i] = math.NaN()
			}
		}
		return blurred
	}
}
