package liquid

import (
	"context"
	"math"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/step"
)

var groundVariables = []string{"exchange_energy", "correlation_energy", "compressibility_ratio"}

// ground returns the task of the RPA's energies for each electron, and of their compressibility.
func (p *planner) ground() *pipeline.Task {
	return p.Task("observables", "energy of the RPA", groundVersion, func(t *step.Task) {
		t.Params, t.Cost = append(p.systemParams(), step.Text("result", "ground")), 0.2
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			var e [7]estimate.Result
			for i := range e {
				w, err := screening.Of(compressed(p.subject, math.Exp(compression*float64(i-3))))
				if err != nil {
					return err
				}
				exchange, correlation := w.ExchangeEnergy(), w.CorrelationEnergy()
				e[i] = estimate.Result{Value: exchange.Value + correlation.Value, Err: exchange.Err + correlation.Err}
				if i == 3 {
					c.PutResults("exchange_energy", exchange)
					c.PutResults("correlation_energy", correlation)
				}
			}
			c.PutResults("compressibility_ratio", compressibilityRatio(e, float64(p.system.Dimensions)))
			return c.Finite()
		}
	})
}

// compression is the step in ln k_F between the samples whose energies give the compressibility.
const compression = 0.1

// compressibilityRatio returns K₀/K, the compressibility of the free gas over that of this one, in d dimensions. It takes
// e = e_x + e_c at seven such steps about the sample, each in its own ε_F. With primes for d/d ln k_F, at fixed lengths and a
// fixed phonon,
//
//	δμ = e + (2e + e')/d,   K₀/K = 1 + δμ + δμ'/2
//
// The differences are of sixth order, and those of fourth order give the error.
func compressibilityRatio(e [7]estimate.Result, d float64) estimate.Result {
	const h = compression
	ratio := func(first, second [3]float64) float64 { // from the weights of central differences
		var slope, curvature float64
		for i := range first {
			slope += first[i] * (e[4+i].Value - e[2-i].Value) / h
			curvature += second[i] * (e[4+i].Value + e[2-i].Value - 2*e[3].Value) / (h * h)
		}
		return 1 + (1+2/d)*(e[3].Value+slope/2) + (slope+curvature/2)/d
	}
	sixth := ratio([3]float64{3. / 4, -3. / 20, 1. / 60}, [3]float64{3. / 2, -3. / 20, 1. / 90})
	fourth := ratio([3]float64{2. / 3, -1. / 12}, [3]float64{4. / 3, -1. / 12})
	return estimate.Result{Value: sixth, Err: math.Hypot(sixth-fourth, e[3].Err/(h*h))}
}

// compressed returns the same sample with its k_F larger by a factor, in its own new units.
func compressed(cs schemas.Case, factor float64) schemas.Case {
	cs.Layer, cs.Phonon, cs.Sample = cs.ReducedLayer(), cs.ReducedPhonon(), schemas.Sample{}
	cs.Coupling /= factor
	cs.Phonon.Energy.EF /= factor * factor
	for _, l := range []*schemas.Length{&cs.Layer.WellWidth, &cs.Layer.GateDistance, &cs.Layer.ScreeningLength,
		&cs.Phonon.Distance} {
		l.OverKF *= factor
	}
	return cs
}
