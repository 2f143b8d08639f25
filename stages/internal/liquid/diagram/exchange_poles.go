package diagram

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/quad"
)

// exchangePlasmonPole is exchange with both lines screened by the plasmon pole, whatever screens gw.
var exchangePlasmonPole = fittedExchange(schemas.ExchangePlasmonPole, 2, schemas.PlasmonPole)

// fittedExchange returns a member of the exchange family with the screening of a pole model.
func fittedExchange(name schemas.Diagram, screened int, model schemas.ScreeningModel) Diagram {
	d := newExchange(name, screened)
	d.Model, d.effort, d.step = model, effort{30, 55}, 0.01
	return d
}

// addFitted screens the outcome with a fit. Its poles lie inside the continuum, where
// the integral is a principal value, so the energies are ν(1 + iη) with η extrapolated away.
// The error of a multipole fit is its distance from the RPA, on the same samples.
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
			screening[j] = d.lines(d.fit.Inverse(o.Q1[i], tilt*complex(o.Nu1[i], 0)), d.fit.Inverse(partner.Q2[i], tilt*complex(o.Nu2[i], 0)))
		}
		limit := integrand.Extrapolate(screening[0], screening[1], screening[2])
		if _, standsForRPA := d.fit.(*system.Multipole); standsForRPA {
			limit.Second = d.lines(integrand.Inverse(d.System, o.Q1[i], o.Nu1[i]), integrand.Inverse(d.System, partner.Q2[i], o.Nu2[i])) - limit.First
		}
		limit = limit.Scale(2 * partner.Share[i])
		rate := quad.Duo{First: partner.Rate.First[i], Second: partner.Rate.Second[i]}
		d.spread(sums, rate.Scale(limit.First))
		d.spread(sums[bands*d.channels:], rate.Scale(limit.Second))
	}
}

// lines returns the factor by which the two values of 1/ε screen the diagram.
func (d *collisionBoard) lines(first, second complex128) float64 {
	if d.screened == 1 {
		return real(first+second) / 2
	}
	return real(first)*real(second) + imag(first)*imag(second)
}
