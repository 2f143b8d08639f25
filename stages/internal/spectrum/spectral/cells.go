package spectral

import (
	"math"
	"slices"
	"sort"
)

// Broadened sets means to the mean of a spectrum over each cell, poles included,
// after a convolution with a Gaussian of the given full width at half maximum.
func Broadened(means []float64, s Function, edges []float64, fwhm float64) {
	below := make([]float64, len(edges))
	if fwhm > 0 {
		blurred := blurredBelow(s, edges, fwhm/math.Sqrt(8*math.Ln2))
		for i, edge := range edges {
			below[i] = blurred(edge)
		}
	} else {
		s.AddSmoothBelow(below, edges)
		for i, poles := 0, s.Poles(); i < len(edges) && poles != nil; i++ {
			below[i] += polesBelow(poles, edges[i])
		}
	}
	for i := range means {
		means[i] = (below[i+1] - below[i]) / (edges[i+1] - edges[i])
	}
}

// blurredBelow returns the weight below each of the edges after the convolution. It cuts the
// smooth part into slices that are narrow against both the Gaussian and its own features.
func blurredBelow(s Function, edges []float64, sigma float64) func(float64) float64 {
	const reach, perSigma = 5.5, 4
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
	weights := make([]float64, len(cuts))
	s.AddSmoothBelow(weights, cuts)
	return func(edge float64) float64 {
		i := min(sort.SearchFloat64s(cuts, edge-reach*sigma), len(cuts)-1)
		sum := weights[i]
		for ; i+1 < len(cuts) && cuts[i] < edge+reach*sigma; i++ {
			// Putting a slice's weight at its middle has blurred it already, by Sheppard's h²/12.
			h := min(cuts[i+1]-cuts[i], sigma/perSigma)
			sum += (weights[i+1] - weights[i]) * math.Erfc(((cuts[i]+cuts[i+1])/2-edge)/math.Sqrt(2*sigma*sigma-h*h/6)) / 2
		}
		for _, p := range s.Poles() {
			sum += p.Weight * math.Erfc((p.Energy-edge)/(sigma*math.Sqrt2)) / 2
		}
		return sum
	}
}
