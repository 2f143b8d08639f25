package diagram

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/quad"
	"fermisea/stages/internal/scatter"
	"fermisea/stages/internal/simd"
)

// exchangePlasmonPole is exchange with both lines screened by the plasmon pole, whatever screens gw.
var exchangePlasmonPole = fittedExchange(schemas.ExchangePlasmonPole, 2, schemas.PlasmonPole)

// fittedExchange returns a member of the exchange family with the screening of a pole model.
func fittedExchange(name schemas.Diagram, screened int, model schemas.ScreeningModel) Diagram {
	d := newExchange(name, screened)
	d.Model, d.seconds, d.step = model, 5, 0.01
	return d
}

// addFitted screens the outcome with a fit. Its poles lie inside the continuum, where
// the integral is a principal value, so the energies are ν(1 + iη) with η extrapolated away.
func (d *collisionBoard) addFitted(n int, partner *simd.PartnerColumns, sums []float64) {
	eta := min(max(math.Sqrt(d.tolerance), 0.02), 0.05)
	o, bands := &d.outcome, len(d.Bands)
	for i := range n {
		if partner.Share[i] == 0 {
			continue
		}
		var screening [3]float64
		for j := range screening {
			tilt := complex(1, eta*float64(int(1)<<j))
			first, second := d.fit.Inverse(o.Q1[i], tilt*complex(o.Nu1[i], 0)), d.fit.Inverse(partner.Q2[i], tilt*complex(o.Nu2[i], 0))
			screening[j] = real(first)*real(second) + imag(first)*imag(second)
			if d.screened == 1 {
				screening[j] = real(first+second) / 2
			}
		}
		limit := scatter.Extrapolate(screening[0], screening[1], screening[2]).Scale(2 * partner.Share[i])
		rate := quad.Duo{First: partner.Rate.First[i], Second: partner.Rate.Second[i]}
		d.spread(sums, rate.Scale(limit.First))
		d.spread(sums[bands*d.channels:], rate.Scale(limit.Second))
	}
}
