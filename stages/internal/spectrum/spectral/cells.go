package spectral

import (
	"math"
	"slices"
	"sort"
)

// Broadened returns the mean of a spectrum over each cell, poles included, after a convolution with a Gaussian of the given full
// width at half maximum.
func Broadened(s Function, edges []float64, fwhm float64) []float64 {
	sigma := fwhm / math.Sqrt(8*math.Ln2)
	below := smoothBelow(s, 1, s.AddSmoothBelow, edges, sigma)
	for i, poles := 0, s.Poles(); i < len(edges) && poles != nil; i++ {
		if sigma == 0 {
			below[i] += polesBelow(poles, edges[i])
			continue
		}
		for _, p := range poles {
			below[i] += p.Weight * math.Erfc((p.Energy-edges[i])/(sigma*math.Sqrt2)) / 2
		}
	}
	return means(below, edges)
}

// BroadenedChanges returns the table of the first-order changes of those means.
func BroadenedChanges(s Function, v Variation, edges []float64, fwhm float64) []float64 {
	return means(smoothBelow(s, v.Columns(), v.AddSmoothBelow, edges, fwhm/math.Sqrt(8*math.Ln2)), edges)
}

// means turns a table of the weights below the edges into that of the means between them.
func means(below, edges []float64) []float64 {
	columns := len(below) / len(edges)
	for i := range len(edges) - 1 {
		for j := i * columns; j < (i+1)*columns; j++ {
			below[j] = (below[j+columns] - below[j]) / (edges[i+1] - edges[i])
		}
	}
	return below[:len(below)-columns]
}

// smoothBelow returns the table of the weights below the edges, after the convolution if its σ is not zero. It cuts the
// smooth part into slices that are narrow against both the Gaussian and the features of the spectrum.
func smoothBelow(s Function, columns int, add func(table, frequencies []float64), edges []float64, sigma float64) []float64 {
	const reach, perSigma = 5.5, 4
	below := make([]float64, columns*len(edges))
	if sigma == 0 {
		add(below, edges)
		return below
	}
	var cuts []float64
	nodes, done := s.Nodes(), math.Inf(-1)
	for _, edge := range edges {
		from, to := max(edge-reach*sigma, done), edge+reach*sigma
		for i := 0.0; done < to && i <= 2*reach*perSigma; i++ {
			done = from + i*sigma/perSigma
			cuts = append(cuts, done)
		}
		cuts = append(cuts, nodes[sort.SearchFloat64s(nodes, from):sort.SearchFloat64s(nodes, done)]...)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	weights := make([]float64, columns*len(cuts))
	add(weights, cuts)
	for row, edge := range edges {
		i := min(sort.SearchFloat64s(cuts, edge-reach*sigma), len(cuts)-1)
		sums := below[row*columns:][:columns]
		copy(sums, weights[i*columns:])
		for ; i+1 < len(cuts) && cuts[i] < edge+reach*sigma; i++ {
			// Putting a slice's weight at its middle has blurred it already, by Sheppard's h²/12.
			h := min(cuts[i+1]-cuts[i], sigma/perSigma)
			share := math.Erfc(((cuts[i]+cuts[i+1])/2-edge)/math.Sqrt(2*sigma*sigma-h*h/6)) / 2
			for j := range sums {
				sums[j] += (weights[(i+1)*columns+j] - weights[i*columns+j]) * share
			}
		}
	}
	return below
}
