package figure

import (
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/estimate"
)

// The figures along the momentum axis.

// dispersion shows the Dyson roots or, if a method is selected, the peaks of its spectrum.
func dispersion(v view) chart.Chart {
	energy, weight, symbol, title := "qp_energy", "qp_z", "$Z$", v.title("band")+", Dyson roots"
	if v.Method != "" {
		energy, weight, symbol, title = "peak_energy", "peak_weight", "weight", v.title("band", "method")+" peaks"
	}
	energies := chart.Panel{X: v.momentumAxis(), Y: chart.Axis{Label: v.energy.label("$E$")}}
	weights := chart.Panel{X: v.momentumAxis(), Y: chart.Axis{Label: symbol, Min: 0, Max: 1.1}} // Z diverges where two roots merge
	for i, approximation := range v.each("approximation") {
		for j, branch := range v.Labels("branch") {
			styled := func(s chart.Series) chart.Series {
				s.Label = approximation
				if branch != "qp" { // a satellite's number can change from one momentum to the next
					s.Label, s.Line, s.Mark = approximation+", satellites", chart.NoLine, chart.Dot
				}
				return s
			}
			at := v.at.With("approximation", i).With("branch", j)
			energies.Series = append(energies.Series, styled(v.series(energy, v.energy, "k", at)))
			weights.Series = append(weights.Series, styled(v.series(weight, pure, "k", at)))
		}
	}
	energies.Series = append(energies.Series, v.bareBand())
	return stacked(title, energies, weights)
}

func occupation(v view) chart.Chart {
	p := chart.Panel{X: v.momentumAxis(), Y: chart.Axis{Label: "$n$($k$)", Log: v.Log}}
	for i, approximation := range v.each("approximation") {
		for j, method := range v.each("method") {
			s := v.series("occupation", pure, "k", v.at.With("approximation", i).With("method", j))
			s.Label = approximation + ", " + method
			if v.Band == v.CarrierBand() && v.ReducedTemperature() == 0 {
				s = brokenAt(s, v.momentum.factor)
			}
			p.Series = append(p.Series, s)
		}
	}
	return stacked(v.title("band"), p)
}

// brokenAt keeps the line from crossing a jump at x. A point on the jump stands alone.
func brokenAt(s chart.Series, x float64) chart.Series {
	i, onJump := slices.BinarySearch(s.X, x)
	if onJump {
		s.X, s.Y = slices.Insert(s.X, i+1, x), slices.Insert(s.Y, i+1, estimate.Missing())
	}
	if i > 0 && i < len(s.X) {
		s.X, s.Y = slices.Insert(s.X, i, x), slices.Insert(s.Y, i, estimate.Missing())
	}
	return s
}

func lifetime(v view) chart.Chart {
	p := chart.Panel{X: v.momentumAxis(), Y: chart.Axis{Label: v.energy.label("$ħ$/$τ$"), Log: v.Log}}
	for i, approximation := range v.each("approximation") {
		at := v.at.With("approximation", i).With("branch", slices.Index(v.Labels("branch"), "qp"))
		root, shell := v.series("inverse_lifetime", v.energy, "k", at), v.series("inverse_lifetime_on_shell", v.energy, "k", at)
		root.Label, shell.Label, shell.Line = approximation, approximation+", on shell", chart.Dashed
		p.Series = append(p.Series, root, shell)
	}
	return stacked(v.title("band"), p)
}
