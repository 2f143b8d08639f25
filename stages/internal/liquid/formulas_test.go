package liquid

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
)

var expect = check.Near

func TestLossFunction(t *testing.T) {
	for epsilon, want := range map[complex128]float64{1i: 1, 3 + 4i: 4.0 / 25, -2: 0, 0: 0, cmplx.Inf(): 0} {
		expect(t, fmt.Sprint("−Im 1/ε of ", epsilon), lossFunction(epsilon), want, 1e-15)
	}
}

func TestVelocityRatio(t *testing.T) {
	for _, c := range [][4]float64{{1, 0, 2, 1}, {0.5, 0, 2, 0.5}, {1, 1, 2, 1.5}, {0.6, 1, 1, 1.2}} {
		expect(t, fmt.Sprint("Z, slope and v of ", c[:3]), velocityRatio(c[0], c[1], c[2]), c[3], 1e-15)
	}
}

// Exchange alone has e ∝ 1/k_F in its own ε_F, and K₀/K = 1 − λ r_s/π in 3D, with λ = (4/9π)^⅓, and 1 − √2 r_s/π in 2D.
func TestCompressibilityOfHartreeFock(t *testing.T) {
	const rs, lambda = 3, 0.521061761197848
	for _, c := range []struct{ d, exchange, want float64 }{
		{3, -1.5 * lambda * rs / math.Pi, 1 - lambda*rs/math.Pi},
		{2, -4 * math.Sqrt2 * rs / (3 * math.Pi), 1 - math.Sqrt2*rs/math.Pi},
		{3, 0, 1},
	} {
		var e [7]estimate.Result
		for i := range e {
			e[i].Value = c.exchange * math.Exp(-compression*float64(i-3))
		}
		got := compressibilityRatio(e, c.d)
		expect(t, fmt.Sprint("K₀/K in ", c.d, " dimensions"), got.Value, c.want, min(got.Err+1e-15, 1e-7))
	}
}

// A static Σ = σ, all of which δμ takes up, leaves the Fermi sea as it is, and adds σ/2 to the energy d/(d + 2) of each particle.
func TestGalitskiiMigdalOfAStaticSelfEnergy(t *testing.T) {
	for _, c := range []struct{ d, sigma, want float64 }{{3, 0, 0.6}, {2, 0, 0.5}, {3, -0.8, 0.2}, {2, 0.4, 0.7}} {
		mu := curve.Each(1, func(int) float64 { return c.sigma })
		number, energy, _ := galitskiiMigdal(c.d, mu, func(k float64) ([]*spectrum.SelfEnergy, error) {
			return []*spectrum.SelfEnergy{{Bare: k*k - 1}}, nil
		})
		expect(t, "N", number.Value, 1, 1e-7)
		expect(t, "E", energy.Value, c.want, 1e-7)
	}
}

// Free electrons whose levels are all raised need a δμ that is raised as much.
func TestTheChemicalPotentialFollowsARigidShift(t *testing.T) {
	for _, kind := range []schemas.Kind{schemas.HEG3D, schemas.HEG2D} {
		for _, temperature := range []float64{0.1, 1, 10} {
			const shift = 0.3
			cs := schemas.Case{Kind: kind, Coupling: 1, Temperature: schemas.EnergyValue{EF: temperature}}
			rule := densityRule(cs)
			fillings := make([][]spectrum.Filling, len(rule))
			for i, node := range rule {
				fillings[i] = []spectrum.Filling{func(raise float64) float64 {
					return 1 / (math.Exp((node.k*node.k-cs.ChemicalPotential()+shift-raise)/temperature) + 1)
				}}
			}
			free := rule.sum(func(i int) float64 { return fillings[i][0](shift) })
			raises, held := rule.raiseToDensity(fillings, free, temperature)
			expect(t, "the free gas by the rule", free, 1, 1e-3)
			expect(t, "δμ", raises[curve.Central], shift, 1.001*raises.Estimate().Err+1e-8*temperature)
			if !(held < 1) {
				t.Errorf("the raised levels hold %v of the particles", held)
			}
		}
	}
}

// A difference 1 + 3h + c h² on the step h has the limit 1, which the extrapolation misses by 2c h².
func TestExtrapolatedSecant(t *testing.T) {
	constant := func(x float64) curve.Values { return curve.Each(1, func(int) float64 { return x }) }
	for _, c := range []struct{ bend, part, want, err float64 }{{0, 0, 1, 0}, {0, 1, 7, 0}, {0, 0.5, 4, 0}, {10, 0, 0.998, 0.006}} {
		at := func(h float64) curve.Values { return constant(1 + 3*h + c.bend*h*h) }
		got := extrapolatedSecant(constant(7), c.part, [3]curve.Values{at(0.01), at(0.02), at(0.04)})
		expect(t, "the secant", got.Estimate().Value, c.want, 1e-12)
		expect(t, "its error", got.Estimate().Err, c.err, 1e-12)
	}
}

func TestParabolaWeights(t *testing.T) {
	f := func(x float64) float64 { return 5 + 2*x + 3*x*x }
	for _, x := range []float64{-1, -0.3, 0, 0.7} {
		w := parabolaWeights(x)
		expect(t, fmt.Sprint("the secant to ", x), (w[0]*f(-1)+w[1]*f(0)+w[2]*f(1))/2, 2+3*x, 1e-14)
	}
}
