package figure

import (
	"math"
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
)

// colorMap returns a variable over a momentum and an energy axis, or nil if it has no positive value.
func (v view) colorMap(variable, label string, in unit, momenta, energies string) *chart.Map {
	m := &chart.Map{X: v.momentum.of(v.Numbers(momenta)), Y: v.energy.of(v.Numbers(energies))}
	for i := range m.X {
		var column []float64
		for _, e := range v.series(variable, in, energies, v.at.With(momenta, i)).Y {
			column = append(column, e.Value)
		}
		m.Values = append(m.Values, column)
	}
	return scaled(m, label)
}

// scaled gives a map its colours, or returns nil if it has no positive value.
func scaled(m *chart.Map, label string) *chart.Map {
	positive := slices.DeleteFunc(slices.Concat(m.Values...), func(x float64) bool { return !(x > 0) || math.IsInf(x, 0) })
	if len(positive) == 0 {
		return nil
	}
	// The few cells that hold a pole would take the top of the scale for themselves.
	slices.Sort(positive)
	top := math.Pow(10, math.Ceil(2*math.Log10(positive[len(positive)-1-len(positive)/500]))/2)
	m.Scale = chart.Axis{Label: label, Min: top / 1e4, Max: top, Log: true}
	return m
}

// linear is scaled for a map of either sign, and returns nil if it has no two values.
func linear(m *chart.Map, label string) *chart.Map {
	values := slices.DeleteFunc(slices.Concat(m.Values...), math.IsNaN)
	if len(values) == 0 || slices.Min(values) == slices.Max(values) {
		return nil
	}
	m.Scale = chart.Axis{Label: label, Min: slices.Min(values), Max: slices.Max(values)}
	return m
}

func spectralMap(v view) chart.Chart {
	p := chart.Panel{
		X: v.momentumAxis(), Y: v.energyAxis(),
		Map: v.colorMap("broadened", v.spectral.label("$A$"), v.spectral, "k", "omega"),
	}
	if p.Map == nil {
		return chart.Chart{}
	}
	p.Series = append(p.Series, v.bareBand())
	for i := range v.Labels("branch") {
		roots := v.series("qp_energy", v.energy, "k", v.at.With("branch", i))
		roots.Label, roots.Color, roots.Line, roots.Mark = "Dyson roots", chart.Cyan, chart.NoLine, chart.Dot
		p.Series = append(p.Series, roots)
	}
	for i := 0; ; i++ {
		poles := v.series("pole_energy", v.energy, "k", v.at.With("pole", i))
		if poles.Y == nil {
			break
		}
		poles.Label, poles.Color, poles.Line, poles.Mark = "delta poles", chart.Green, chart.NoLine, chart.Ring
		p.Series = append(p.Series, poles)
	}
	return stacked(v.title("band", "approximation", "method"), p)
}

// modes returns the undamped plasmon, or its branches.
func (v view) modes() (series []chart.Series) {
	for i := range max(len(v.Labels("mode")), 1) {
		s := v.series("plasmon_energy", v.energy, "q", casefile.Point{"mode": i})
		if s.Label, s.Color = "undamped plasmon", chart.Cyan; v.Labels("mode") != nil {
			s.Label = "undamped branches"
		} else if v.ReducedTemperature() > 0 {
			s.Label = "zero of Re $ε$"
		}
		series = append(series, s)
	}
	return series
}

func lossMap(v view) chart.Chart {
	return stacked(v.title(), chart.Panel{
		X: chart.Axis{Label: v.momentum.label("$q$")}, Y: v.energyAxis(),
		Map:    v.colorMap("loss", "−Im 1/$ε$($q$, $ω$)", pure, "q", "nu"),
		Series: v.modes(),
	})
}
