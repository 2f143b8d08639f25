// Package cone describes how exchange steepens the Dirac cone towards its tip, after Guandalini et al.,
// Phys. Rev. B 109, 075120, equation (14) and appendix B.
package cone

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Exact returns S(x), where the exchange self-energy of a cone with momentum transfers up to k_c is
// −k_c/2 ∓ (k_c/2) S(k/k_c) in the lower and upper band. For 0 < x ≤ 1,
//
//	S = (x/2)(ln(4/x) + 1/2) − Σ_{n≥1} [C(2n,n)/4ⁿ]² x^(2n+1) / (4n(n+1)).
func Exact(x float64) float64 {
	var tail float64
	for n, term := 1.0, x; term > 1e-18*n*n; n++ {
		ratio := x * (2*n - 1) / (2 * n)
		term *= ratio * ratio
		tail += term / (4 * n * (n + 1))
	}
	return x/2*(math.Log(4/x)+0.5) - tail
}

// Hyperbolic returns H(x) = (x/2) acosh(2/x) + x/4, which agrees with [Exact] through x³ and to 0.8 % at x = 1.
func Hyperbolic(x float64) float64 { return x/2*math.Acosh(2/x) + x/4 }

// Model is the band e(k) = γ [k + f k_c H(k/k_c)], so that e/k = γ {1 + (f/2) [acosh(2k_c/k) + 1/2]}.
// The product γf does not depend on the cut-off k_c, but γ does.
type Model struct{ Gamma, F float64 }

// fewestPoints is the least number of distinct momenta that gives a fit an error.
const fewestPoints = 3

// Fit returns the model that fits the secants e/k best, for 0 < k ≤ cutoff, and the errors of its parameters.
// Those come from the scatter about the fit, and from what changes if S takes the place of H.
func Fit(k, e []float64, cutoff float64) (best, err Model) {
	return weighted(k, e, slices.Repeat([]float64{1}, len(k)), cutoff)
}

// FitEnergies is [Fit] with least squares on e itself, which leaves the momenta nearest to K little say.
func FitEnergies(k, e []float64, cutoff float64) (best, err Model) {
	weights := floats.MulTo(make([]float64, len(k)), k, k)
	floats.Scale(float64(len(k))/floats.Sum(weights), weights)
	return weighted(k, e, weights, cutoff)
}

// weighted returns the fitted model and its errors, for weights of the secants whose mean is 1.
func weighted(k, e, weights []float64, cutoff float64) (best, err Model) {
	best, err = fit(k, e, weights, cutoff, Hyperbolic)
	other, _ := fit(k, e, weights, cutoff, Exact)
	return best, Model{math.Hypot(err.Gamma, other.Gamma-best.Gamma), math.Hypot(err.F, other.F-best.F)}
}

// fit is a straight line: e/k = γ + γf u, with u = shape(x)/x.
func fit(k, e, weights []float64, cutoff float64, shape func(float64) float64) (best, err Model) {
	u, secant := make([]float64, len(k)), make([]float64, len(k))
	for i := range k {
		u[i], secant[i] = shape(k[i]/cutoff)*cutoff/k[i], e[i]/k[i]
	}
	gamma, slope := stat.LinearRegression(u, secant, weights, false)
	n, f := float64(len(k)), slope/gamma
	var scatter float64
	for i := range u {
		residual := secant[i] - gamma - slope*u[i]
		scatter += weights[i] * residual * residual / (n - 2)
	}
	// The slope and the mean secant are independent, and γ = mean secant − slope · mean u.
	mean, variance := stat.MeanVariance(u, weights)
	ofMean, ofSlope := math.Sqrt(scatter/n), math.Sqrt(scatter/((n-1)*variance))
	return Model{gamma, f}, Model{math.Hypot(ofMean, mean*ofSlope), math.Hypot(f*ofMean, (1+f*mean)*ofSlope) / math.Abs(gamma)}
}
