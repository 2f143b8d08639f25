package diagram

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// exchangePlasmonPole is exchange with both lines screened by the plasmon pole, whatever screens gw.
var exchangePlasmonPole = fittedExchange(schemas.ExchangePlasmonPole, 2, schemas.PlasmonPole)

// fittedExchange returns a member of the exchange family with the screening of a pole model.
func fittedExchange(name schemas.Diagram, screened int, model schemas.ScreeningModel) Diagram {
	d := newExchange(name, screened, fittedSource)
	d.Model, d.effort, d.Step = model, effort{30, 55}, 0.01
	return d
}

// fittedSource returns the integral with the screening of a fit.
func fittedSource(all collisions) rate.Source {
	source := all.source(func(c integrand.Collision) rate.Integrand {
		return func(b *rate.Batch, sums []float64) {
			all.collide(c, &b.U[0], b)
			all.Bare(b.N, &all.outcome.Q1, &all.first)
			all.addFitted(b.N, &all.outcome.Left, sums)
			all.addFitted(b.N, &all.outcome.Right, sums)
		}
	})
	source.Expensive, source.Warped, source.Biased = true, false, true
	source.Draws = 16 // so that the budget bounds the time as it does for the others
	return source
}

// addFitted screens the outcome with a fit. Its poles lie inside the continuum, where
// the integral is a principal value, so the energies are ν(1 + iη) with η extrapolated away.
// The error of a multipole fit is its distance from the RPA, on the same samples.
func (d *exchanger) addFitted(n int, partner *simd.PartnerColumns, sums []float64) {
	eta := min(max(math.Sqrt(d.tolerance), 0.02), 0.05)
	o, bands := &d.outcome, len(d.Bands)
	_, standsForRPA := d.Fit.(*screening.Multipole)
	d.Bare(n, &partner.Q2, &d.second)
	for i := range n {
		if partner.Share[i] == 0 {
			continue
		}
		q1, nu1, q2, nu2 := o.Q1[i], o.Nu1[i], partner.Q2[i], o.Nu2[i]
		factor := func(first, second complex128) float64 {
			return integrand.ExchangeFactor(d.screened,
				integrand.Line{U: d.first.U[i], Inverse: first}, integrand.Line{U: d.second.U[i], Inverse: second})
		}
		tilted := func(eta float64) float64 {
			return factor(d.Fit.Inverse(q1, complex(nu1, eta*nu1)), d.Fit.Inverse(q2, complex(nu2, eta*nu2)))
		}
		limit := integrand.Extrapolate(tilted(eta), tilted(2*eta), tilted(4*eta))
		if standsForRPA {
			limit.Bias = factor(cmath.Inv(d.Continuum(q1, nu1)), cmath.Inv(d.Continuum(q2, nu2))) - limit.Value
		}
		weight := quad.Duo{First: partner.Weight.First[i], Second: partner.Weight.Second[i]}.Scale(2 * partner.Share[i])
		d.spread(sums, weight.Scale(limit.Value))
		d.spread(sums[bands*d.channels:], weight.Scale(limit.Bias))
	}
}

// spread shares the rate of each band equally among the channels.
func (d *exchanger) spread(sums []float64, gamma quad.Duo) {
	for band, total := range []float64{gamma.First, gamma.Second}[:len(d.Bands)] {
		for channel := range d.channels {
			sums[band*d.channels+channel] += total / float64(d.channels)
		}
	}
}
