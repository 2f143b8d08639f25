package diagram

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/bosons"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
)

// twoBosonUncrossed is the finite part of the emission of two bosons with their lines nested, [integrand.Uncrossed]. Its pole is
// double, so it keeps a regulator.
var twoBosonUncrossed = Diagram{
	Traits: rate.Traits{Name: schemas.TwoBosonUncrossed, Step: 0.01}, Version: 3, Regulated: true, effort: effort{7, 60},
	Channels: func(*screening.Screened) []string { return bosonChannels },
	sources: func(p *Problem, k float64) []rate.Source {
		// These sizes, for the tolerance 0.005, trade bias against variance. In two dimensions no angle is done exactly.
		eta := 0.04
		if p.W.Dimensions == 2 {
			eta = 0.06
		}
		eta *= min(max(math.Sqrt(p.Tolerance/0.005), 0.5), 2) * p.W.Scale()
		c := newCrossing(p, k)
		c.samples = make([]simd.Column, 2)
		var means simd.LimitColumns
		sources := c.emitOriented(1, func(second integrand.Second) weigher {
			return func(d *bosons.Draws, t *simd.TwoBosonSampleColumns) {
				regulator := integrand.Regulator{Eta: eta * math.Abs(c.Omega) / (1 + math.Abs(c.Omega))}
				// Two pairs leave no sharp feature for a regulator to blur, and they are the noisiest.
				// Their structure widens with the energy of a particle.
				if second == integrand.HarderPair {
					regulator.Eta *= 3 + 1.5*min(max(c.Omega, 0), 6)
				}
				simd.Uncrossed(d.N, c.Structure, regulator, &t.A1, &t.A2, &t.B, &means)
				simd.Weigh(d.N, &means, &t.Weight, &means)
				d.AddTo(&c.samples[0], &means.Value)
				d.AddTo(&c.samples[1], &means.Bias)
			}
		})
		for i := range sources {
			sources[i].Biased, sources[i].Blur = true, 2*eta
		}
		return sources
	},
}
