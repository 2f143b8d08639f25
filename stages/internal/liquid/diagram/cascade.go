package diagram

import (
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/bosons"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// cascadeWidth is η₀, in ε_F: the half width of a state that cannot decay. It is part of the diagram's definition.
const cascadeWidth = 0.02

// cascade is the emission of one or two bosons as a sum of squares. Each intermediate
// state has its own half width γ(p) = η₀ + Γ_gw(p, ξ(p))/2. One boson is emitted with the weight
// η₀/γ(k₁), the chance that the state decays no further, and two with
//
//	K = |g₁ + g₂|²/2,   gᵢ = 1/(xᵢ + iγ(k − qᵢ))
//
// so nothing is counted twice, and the diagram takes the place of gw and two_boson. K is [integrand.Cascade].
var cascade = Diagram{
	Traits: rate.Traits{Name: schemas.Cascade, Step: 0.01}, Version: 4, Positive: true, ReadsGW: true, effort: effort{20, 60},
	Channels: func(*screening.Screened) []string { return slices.Concat([]string{"pair", "plasmon"}, bosonChannels) },
	sources:  func(p *Problem, k float64) []rate.Source { return cascadeSources(p, k, halfWidths(p), 0) },
	slope: func(p *Problem, k float64) curve.Values {
		// Only its difference from gw has a finite slope on the real axis.
		widths := halfWidths(p)
		slope := p.Differences(k, p.slopeGoal(k), func(k float64) []rate.Source { return cascadeSources(p, k, widths, 1) })
		rest := gwSlope(p.direct(), k)
		slope.Add(&rest)
		return slope
	},
}

// cascadeSources returns the channels of the cascade, less a multiple of gw.
func cascadeSources(p *Problem, k float64, widths curve.Curve, less float64) []rate.Source {
	s := p.W
	method := p // the differences of a slope need samples
	if less == 0 {
		method = p.direct()
	}
	one := oneBoson(method, k, func(k1 float64) float64 { return cascadeWidth/(cascadeWidth+widths.At(s.Energy(1, k1))) - less })
	half := func(v float64) float64 { return cascadeWidth + widths.At(integrand.WidthAt(v)) }
	table := integrand.Widths{Table: integrand.Tabulate(half)}
	c, turn := newCrossing(p, k), new(simd.Column)
	square := func(d *bosons.Draws, t *simd.TwoBosonSampleColumns) {
		d.Coordinate(len(d.U)-2, turn)
		simd.Cascade(d.N, s.Structure, c.Process, table, &d.First.Nu, t, turn, &c.values)
		d.AddTo(&c.samples[0], &c.values)
	}
	return append(one, c.emitOriented(s.Dimensions-1, func(integrand.Second) weigher { return square })...)
}

// halfWidths tabulates Γ_gw/2 on shell against ξ. Above the table it is negligible beside the energy.
func halfWidths(p *Problem) curve.Curve {
	direct, accuracy := p.direct(), p.Tolerance/10
	goal := quad.Goal{Abs: accuracy * cascadeWidth, Rel: accuracy}
	onShell := func(xi float64) (half float64) {
		_, k := p.W.State(xi)
		for _, channel := range oneBoson(direct, k, nil) {
			gamma, _ := channel.Quadrature(xi, goal)
			half += gamma.First / 2
		}
		return half
	}
	breaks := slices.DeleteFunc(rate.LogGrid(p.W, 1e4), func(xi float64) bool { return xi < -0.9 })
	var widths curve.Curve
	widths.Grid, widths.Panels = curve.Refine(curve.NewGrid(append(breaks, -1)...), nil, func(a, b float64) (curve.Panel, bool) {
		panel := curve.Panel(p.Journal.Step(curve.Order, func(out []float64) {
			panel := curve.Sample(onShell, a, b)
			copy(out, panel[:])
		}))
		return panel, panel.Truncation(nil).Size*min(10*(b-a), 1) < accuracy*(cascadeWidth+panel.Smallest())
	})
	return widths
}
