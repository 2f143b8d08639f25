package bosons

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/numeric/sobol"
)

func sodium(t *testing.T) *screening.Screened {
	t.Helper()
	w, err := screening.Of(schemas.Case{Kind: schemas.HEG3D, Coupling: 4})
	if err != nil {
		t.Fatal(err)
	}
	return w.With(w.TabulateModes(), nil)
}

func TestAnAxisSortsAnyNumberOfCuts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for count := range 25 {
		a := new(axis)
		a.reset(50)
		fill(&a.hi, a.n, 1)
		want := make([][]float64, a.n)
		for range count {
			cut := a.cut()
			for i := range want {
				cut[i] = 1.2*random.Float64() - 0.1
				want[i] = append(want[i], min(max(cut[i], 0), 1))
			}
		}
		_, ends := a.pieces()
		for i, places := range want {
			for j, place := range slices.Sorted(slices.Values(places)) {
				if ends[j][i] != place {
					t.Fatalf("of %d cuts, number %d is %v, not %v", count, j, ends[j][i], place)
				}
			}
		}
	}
}

// integrate returns the mean over Sobol points of the sum of f over the draws of some stages.
func integrate(f func(q, nu float64) float64, stages func(last Stage) []Stage) (sum float64) {
	const points = 16 * simd.Width
	all := stages(func(d *Draws) {
		for i := range d.N {
			sum += d.First.Weight[i] * d.Boson.Weight[i] * f(d.Boson.Q[i], d.Boson.Nu[i]) / points
		}
	})
	u, start := make([]simd.Column, 2), new(Draws)
	for from := 0; from < points; from += simd.Width {
		for d := range u {
			sobol.New(1, "bosons", 0).Fill(u[d][:], d, uint32(from))
		}
		for _, stage := range all {
			start.Start(simd.Width, u)
			stage(start)
		}
	}
	return sum
}

func anyEnergy(n int, _ *simd.BosonColumns, out *simd.EnergiesColumns) {
	fill(&out.Range.Hi, n, 1e300)
	fill(&out.Real, n, 1e300)
}

// poleAt returns cuts with a ceiling, and a pole at q² = offset + slope·ν.
func poleAt(offset, slope, ceiling float64) Cuts {
	return func(n int, _ *simd.BosonColumns, nu *simd.Column, out *simd.CutsColumns) {
		for i := range n {
			out.At[integrand.Pole][i], out.At[integrand.Ceiling][i] = offset+slope*nu[i], ceiling
		}
	}
}

// By the f-sum rule, ∫ dν ν S is ω_p²/2 at every q. So the principal value of ∫_b ν/(a² − q²) up to a momentum is a logarithm.
func TestPairsAndPlasmonGiveAPrincipalValue(t *testing.T) {
	w := sodium(t)
	const a, top = 0.7, 2.5
	got := integrate(func(q, nu float64) float64 { return nu / (a*a - q*q) }, func(last Stage) []Stage {
		line := Line{Rule: Rule{1, 4}, Cuts: poleAt(a*a, 0, top), Moving: []int{integrand.Pole}, Next: last}
		return []Stage{Pairs(w, anyEnergy, Rule{0, 4}, line), Plasmon(TabulatePlasmons(w), anyEnergy, line)}
	})
	weight := w.Sphere() * w.Radial(1) * math.Pow(w.Plasmon().Omega(0), 2) / 2
	check.Near(t, "the principal value", got, weight*math.Log((top+a)/(top-a))/(2*a), 1e-3)
}

// Ω − q² has a minimum. Just above it the two roots lie far closer than the steps of the scan.
func TestTheFinderSeesRootsThatNearlyMerge(t *testing.T) {
	w := sodium(t)
	f := func(q float64) float64 { return w.Plasmon().Omega(q) - q*q }
	turn, _ := quad.Crossing(func(q float64) float64 { return w.Plasmon().Velocity(q) - 2*q }, 0.3, 0.93, 0)
	for _, above := range []float64{-1e-8, 1e-8, 1e-5, 1e-3} {
		level := f(turn) + above
		var roots []float64
		line := Line{Cuts: poleAt(-level, 1, 9), Moving: []int{integrand.Pole}, Deltas: []int{integrand.Pole},
			AtRoots: func(d *Draws) { roots = append(roots, d.Boson.Q[:d.N]...) }}
		start := new(Draws)
		start.Start(1, nil)
		Plasmon(TabulatePlasmons(w), anyEnergy, line)(start)
		if want := int(1 + math.Copysign(1, above)); len(roots) != want {
			t.Errorf("%g above the minimum there are the roots %v", above, roots)
		}
		for _, q := range roots {
			check.Near(t, "Ω − q²", f(q), level, 1e-9)
		}
	}
}
