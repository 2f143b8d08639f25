package figure

import (
	"fmt"
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// The figures of a lattice's screening.

// directAndFitted returns a variable of the table lattice_screening along one axis, and its fit.
func (v view) directAndFitted(variable, axis string, at casefile.Point) []chart.Series {
	direct, fit := v.series("head_"+variable, pure, axis, at), v.series("head_fit_"+variable, pure, axis, at)
	direct.Label, direct.Color = "direct", chart.Black
	fit.Label, fit.Line = "pole fit", chart.Dashed
	direct.Singular, fit.Singular = axis == "nu", axis == "nu"
	if !slices.ContainsFunc(fit.Y, estimate.Result.Exists) {
		return []chart.Series{direct}
	}
	return []chart.Series{direct, fit}
}

func staticScreening(v view) chart.Chart {
	series := v.directAndFitted("re_inverse_epsilon", "q", nil)
	series[0].Mark = chart.Dot
	if limit := series[0].Y[0]; limit.Value < 1 { // without them it is 1, as for any sheet with a gap
		series = append(series, chart.Series{Label: "without the cones' term", X: []float64{0, series[0].X[1]},
			Y: []estimate.Result{{Value: 1}, series[0].Y[1]}, Color: chart.Grey, Line: chart.Dotted, Mark: chart.Ring})
	}
	return stacked(v.latticeTitle(), chart.Panel{
		X: chart.Axis{Label: v.momentum.label("$q$ " + v.crystal().along)}, Y: chart.Axis{Label: "$ε$^{−1}($q$, 0)", Max: 1.05},
		Series: series,
	})
}

func dielectric(v view) chart.Chart {
	re := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: "Re $ε$^{−1}"}}
	loss := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: "−Im $ε$^{−1}", Log: v.Log}}
	re.Series, loss.Series = v.directAndFitted("re_inverse_epsilon", "nu", v.at), v.directAndFitted("loss", "nu", v.at)
	if top := largest(loss.Series); v.Log && top > 0 {
		loss.Y.Min, loss.Y.Max = top/1e4, 2*top
	}
	return stacked(fmt.Sprintf("%s, $q$ = %.3g Å^{−1}", v.latticeTitle(), v.Numbers("q")[v.at["q"]]), re, loss)
}

func latticeLossMap(v view) chart.Chart {
	loss := v.cells("head_loss", pure, "q", "nu")
	if v.Has("gaps_gap") { // at q = 0 nothing is lost, so there is no peak to follow from there
		loss.X, loss.Values = loss.X[1:], loss.Values[1:]
	}
	return stacked(v.latticeTitle(), chart.Panel{
		X: chart.Axis{Label: v.momentum.label("$q$ " + v.crystal().along)}, Y: v.energyAxis(),
		Map: v.logColors(v.smooth(loss), "−Im $ε$^{−1}($q$, $ω$)"),
	})
}
