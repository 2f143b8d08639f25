package quasiparticle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/numeric/cmath"
)

// tails is where the Gaussian is cut off, in standard deviations.
const tails = 4

// Smooth replaces each Σ_c, which is on the span, by its convolution with a Gaussian of standard deviation σ:
//
//	Σ̃_c(ω) = ∫ dx Σ_c(ω − x) exp(−x²/2σ²)/(σ√2π).
//
// A finite grid makes Σ_c a comb. If its teeth are Δ apart, the Gaussian leaves exp(−2π²σ²/Δ²) of their ripple. It keeps the
// sign of Im Σ_c and the Kramers–Kronig relation, and changes a smooth Σ_c only by σ²Σ_c″/2. A larger η would change it
// in first order, and give a width to states that cannot decay.
func (s Span) Smooth(equations []Equation) {
	if s.Smoothing == 0 {
		return
	}
	kernels := s.kernels()
	for n, e := range equations {
		smooth := make(Curve, len(kernels))
		for i, k := range kernels {
			for j, weight := range k.weights {
				smooth[i] += cmath.Scale(weight, e.Correlation[k.first+j])
			}
		}
		equations[n].Correlation = smooth
	}
}

// A kernel is the Gaussian around one cell, as weights of the cells from first on.
type kernel struct {
	first   int
	weights []float64
}

// kernels returns the Gaussian around each cell. Its weights add up to 1, so a cell much wider than σ keeps its value.
func (s Span) kernels() (all []kernel) {
	middles, edges, reach := s.Offsets(), s.edges(), tails*s.Smoothing
	for _, middle := range middles {
		var k kernel
		k.first, _ = slices.BinarySearch(middles, middle-reach)
		for j := k.first; j < len(middles) && middles[j] <= middle+reach; j++ {
			x := (middles[j] - middle) / s.Smoothing
			k.weights = append(k.weights, (edges[j+1]-edges[j])*math.Exp(-x*x/2))
		}
		floats.Scale(1/floats.Sum(k.weights), k.weights)
		all = append(all, k)
	}
	return all
}
