package figure

import (
	"math"
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/estimate"
)

// The figures of the observables of a gas.

func meanFreePath(v view) chart.Chart {
	length := unit{1, "1/$k$_{F}"}
	if v.Units == EV {
		length = unit{1 / v.momentum.factor, "Å"}
	}
	p := chart.Panel{X: v.momentumAxis(), Y: chart.Axis{Label: length.label("mean free path"), Log: true}}
	for i, approximation := range v.each("approximation") {
		at := v.at.With("approximation", i).With("branch", slices.Index(v.Labels("branch"), "qp"))
		s := v.series("mean_free_path", length, "k", at)
		if v.ReducedTemperature() == 0 {
			s = brokenAt(s, v.momentum.factor)
		}
		s.Label = approximation
		p.Series = append(p.Series, s)
	}
	return stacked(v.title(), p)
}

func structureFactor(v view) chart.Chart {
	x := chart.Axis{Label: v.momentum.label("$q$")}
	static := v.series("structure_factor_static", pure, "q", nil)
	static.Color = chart.Black
	panels := []chart.Panel{{X: x, Y: chart.Axis{Label: "$S$_{ρ}($q$)"}, Series: []chart.Series{static}}}
	dynamic := v.smooth(v.cells("dynamic_structure_factor", v.spectral, "q", "nu"))
	if m := v.logColors(dynamic, v.spectral.label("$S$_{ρ}($q$, $ω$)")); m != nil {
		panels[0].X.Min, panels[0].X.Max = m.X[0], m.X[len(m.X)-1]
		panels = append(panels, chart.Panel{X: panels[0].X, Y: v.energyAxis(), Map: m, Series: v.modes()})
	}
	return stacked(v.title(), panels...)
}

func densityOfStates(v view) chart.Chart {
	p := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: "$N$/$N$_{0}", Log: v.Log}}
	for i, approximation := range v.each("approximation") {
		for j, method := range v.each("method") {
			s := v.series("density_ratio", pure, "omega", v.at.With("approximation", i).With("method", j))
			s.Label = approximation + ", " + method
			p.Series = append(p.Series, s)
		}
	}
	free := chart.Series{Label: "free gas", X: v.energy.of(v.Numbers("omega")), Color: chart.Grey, Line: chart.Dotted, Guide: true}
	for _, omega := range v.Numbers("omega") {
		free.Y = append(free.Y, estimate.Result{})
		if kinetic := 1 + v.Sign()*omega; kinetic > 0 {
			free.Y[len(free.Y)-1].Value = math.Pow(kinetic, float64(v.Kind.Declaration().Dimensions)/2-1)
		}
	}
	p.Series = append(p.Series, free)
	return stacked(v.title(), p)
}

func groundEnergy(views []view) chart.Chart {
	quantities := []trendQuantity{
		variable("exchange_energy", "$e$_{x} ($ε$_{F})"), variable("correlation_energy", "$e$_{c} ($ε$_{F})"),
		variable("compressibility_ratio", "$K$_{0}/$K$"),
	}
	for i := range quantities {
		quantities[i].ofRPA = true
	}
	return trends(views, quantities...)
}
