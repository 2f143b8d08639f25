package cone

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

const catalan = 0.915965594177219015

func TestExactValues(t *testing.T) {
	// backward is the slope to second order, from below.
	backward := func(f func(float64) float64, x float64) float64 {
		const h = 1e-4
		return (3*f(x) - 4*f(x-h) + f(x-2*h)) / (2 * h)
	}
	elliptic := Exact(0.5) - 4/math.Pi*(mathext.CompleteE(0.25)-0.75*mathext.CompleteK(0.25))
	for _, c := range []struct {
		name           string
		got, want, tol float64
	}{
		{"S(0.01)", Exact(0.01), 0.0324572915, 1e-10},
		{"S(0.1)", Exact(0.1), 0.2094126639, 1e-10},
		{"S(0.5)", Exact(0.5), 0.6407530194, 1e-10},
		{"S(0.9)", Exact(0.9), 0.8683361585, 1e-10},
		{"H(0.01)", Hyperbolic(0.01), 0.0324572915, 1e-10},
		{"H(0.1)", Hyperbolic(0.1), 0.2094126934, 1e-10},
		{"H(0.5)", Hyperbolic(0.5), 0.6408592672, 1e-10},
		{"H(0.9)", Hyperbolic(0.9), 0.8715085438, 1e-10},
		{"a0 = S(1)", Exact(1), (2*catalan + 1) / math.Pi, 1e-10},
		{"a1 = S'(1)", backward(Exact, 1), (2*catalan - 1) / math.Pi, 3e-5}, // S'' has a logarithm at 1
		{"S'(0.5)", backward(Exact, 0.5), 2 * elliptic, 1e-7},
		{"H(1)", Hyperbolic(1), 0.9084789485, 1e-10},
		{"H'(1)", backward(Hyperbolic, 1), (3 + 6*math.Acosh(2) - 4*math.Sqrt(3)) / 12, 1e-8},
	} {
		if !(math.Abs(c.got-c.want) < c.tol) {
			t.Errorf("%s = %.11f, want %.11f", c.name, c.got, c.want)
		}
	}
}

func TestFitErrorsAreTheScatter(t *testing.T) {
	const cutoff = 0.465
	k, random := []float64{0.02, 0.04, 0.085, 0.13, 0.17, 0.25}, rand.New(rand.NewPCG(1, 1))
	var gamma, f, gammaVariance, fVariance []float64
	for range 2000 {
		var e []float64
		for _, k := range k {
			e = append(e, k*(0.87*(1+0.15/2*(math.Acosh(2*cutoff/k)+0.5))+0.01*random.NormFloat64()))
		}
		best, err := Fit(k, e, cutoff)
		gamma, f = append(gamma, best.Gamma), append(f, best.F)
		gammaVariance, fVariance = append(gammaVariance, err.Gamma*err.Gamma), append(fVariance, err.F*err.F)
	}
	check := func(name string, values, variances []float64, want float64) {
		mean, scatter := stat.MeanStdDev(values, nil)
		if claimed := math.Sqrt(stat.Mean(variances, nil)); math.Abs(mean-want) > 1e-3 || math.Abs(claimed/scatter-1) > 0.06 {
			t.Errorf("%s = %v with the scatter %v and the error %v; want %v", name, mean, scatter, claimed, want)
		}
	}
	check("γ", gamma, gammaVariance, 0.87)
	check("f", f, fVariance, 0.15)
}
