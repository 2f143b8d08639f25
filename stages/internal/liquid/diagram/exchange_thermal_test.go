package diagram

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
)

// meanOf returns the mean of independent draws, with its standard error.
func meanOf(draws int, draw func() float64) estimate.Result {
	var sum, squares float64
	for range draws {
		x := draw()
		sum += x
		squares += x * x
	}
	n := float64(draws)
	return estimate.Result{Value: sum / n, Err: math.Sqrt((squares/n - sum*sum/(n*n)) / (n - 1))}
}

// warmGoldenRule integrates the bare exchange rate of a sheet as it is defined, blurred in frequency. The three states take
// every band, and only their Fermi functions say which collisions happen.
func warmGoldenRule(s *screening.Screened, state leg, omega float64) estimate.Result {
	random := rand.New(rand.NewPCG(1, 2))
	// A transfer is even in size and in angle, so its weight q cancels the divergence of u(q).
	transfer := func() (vector, float64) {
		q := s.Cutoff * (1 - random.Float64())
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		return vector{q * cos, q * sin}, 2 * math.Pi * s.Cutoff * q * s.Potential(q)
	}
	energy := func(l leg) float64 { return s.Energy(l.band, l.size()) }
	f := func(l leg) float64 { return 1 / (math.Exp(energy(l)/s.Temperature) + 1) }
	return meanOf(1<<19, func() (sum float64) {
		q1, u1 := transfer()
		q2, u2 := transfer()
		for bands := range 8 {
			one, two := leg{state.plus(-1, q1), s.Bands[bands%2]}, leg{state.plus(-1, q2), s.Bands[bands/2%2]}
			three := leg{one.plus(-1, q2), s.Bands[bands/4]}
			miss := (energy(one) + energy(two) - energy(three) - omega) / blur
			if math.Abs(miss) > 4 {
				continue
			}
			pauli := (1-f(one))*(1-f(two))*f(three) + f(one)*f(two)*(1-f(three))
			spinors := overlap(s, state, one) * overlap(s, one, three) * overlap(s, three, two) * overlap(s, two, state)
			delta := math.Exp(-miss*miss/2) / (blur * math.Sqrt(2*math.Pi))
			sum -= 2 * math.Pi * u1 * u2 * real(spinors) * pauli * delta
		}
		return sum
	})
}

// sampledRate averages the diagram's own samplers with that blur, which spares the whole curve of the rate.
func sampledRate(sources []rate.Source, component int, omega float64) estimate.Result {
	random := rand.New(rand.NewPCG(3, 4))
	const points = len(simd.Column{})
	return meanOf(100, func() float64 {
		blurred, sums := omega+blur*random.NormFloat64(), make([]float64, 2)
		for _, source := range sources {
			batch := rate.NewBatch(points, source.Dimensions)
			for d := range batch.U {
				for i := range points {
					batch.U[d][i] = random.Float64()
				}
			}
			if add := source.Sampler(blurred); add != nil {
				add(batch, sums)
			}
		}
		return sums[component] / float64(points)
	})
}

// At T = ε_F the lower band has holes, so that pairs within it take part.
func TestExchangeOfHotGrapheneFollowsTheGoldenRule(t *testing.T) {
	t.Parallel()
	const k = 0.6
	for _, kind := range []schemas.Kind{schemas.MLG, schemas.BLG} {
		s, _ := screening.Of(schemas.Case{Kind: kind, Coupling: 1, Cutoff: 3, Temperature: schemas.EnergyValue{EF: 1}})
		s.Damped = s.TabulateDamped() // bare lines need no other table
		p := warmProblem(t, s, schemas.ExchangeBare, 1e-2)
		sources := p.Diagram.sources(p, k)
		for i, band := range s.Bands {
			omega := s.Energy(band, k) + float64(band) // off shell, where bare lines do not diverge
			got, want := sampledRate(sources, i, omega), warmGoldenRule(s, leg{vector{k}, band}, omega)
			what, err := fmt.Sprintf("the rate of %s in band %d", kind, band), math.Hypot(got.Err, want.Err)
			expect(t, what, got.Value, want.Value, 4*err)
			if !(math.Abs(want.Value) > 20*err) {
				t.Errorf("%s is too coarse to check: %v against %v", what, got, want)
			}
		}
	}
}
