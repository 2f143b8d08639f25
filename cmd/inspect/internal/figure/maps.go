package figure

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/interp"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
)

// The maps of the continuum, over momentum and energy.

func spectralMap(v view) chart.Chart {
	p := chart.Panel{
		X: v.momentumAxis(), Y: v.energyAxis(), Series: []chart.Series{v.bareBand()},
		Map: v.logColors(v.smooth(v.cells("broadened", v.spectral, "k", "omega")), v.spectral.label("$A$")),
	}
	if p.Map == nil {
		return chart.Chart{}
	}
	for i := 0; i < len(v.Labels("branch")) && v.label("method") == string(schemas.Dyson); i++ {
		roots := v.rings("qp_energy", v.at.With("branch", i))
		roots.Label, roots.Color = "Dyson roots", chart.Cyan
		p.Series = append(p.Series, roots)
	}
	for i := range v.Numbers("pole") {
		poles := v.rings("pole_energy", v.at.With("pole", i))
		poles.Label, poles.Color = "delta peaks", chart.Green
		p.Series = append(p.Series, poles)
	}
	return stacked(v.title("band", "approximation", "method"), p)
}

// rings marks an energy at about every tenth of the momenta, and wherever it stands alone. More would hide the band.
func (v view) rings(variable string, at casefile.Point) chart.Series {
	all, few := v.series(variable, v.energy, "k", at), chart.Series{Mark: chart.Ring}
	has := func(i int) bool { return 0 <= i && i < len(all.Y) && all.Y[i].Exists() }
	for i, e := range all.Y {
		if has(i) && (i%max(len(all.Y)/10, 1) == 0 || !has(i-1) && !has(i+1)) {
			few.X, few.Y = append(few.X, all.X[i]), append(few.Y, estimate.Result{Value: e.Value})
		}
	}
	return few
}

// modes returns the undamped plasmon, or its branches.
func (v view) modes() (series []chart.Series) {
	for i := range max(len(v.Labels("mode")), 1) {
		s := v.series("plasmon_energy", v.energy, "q", casefile.Point{"mode": i})
		s.Label, s.Color = "undamped plasmon", chart.Cyan
		if v.Labels("mode") != nil {
			s.Label = "undamped branches"
		} else if v.ReducedTemperature() > 0 {
			s.Label = "zero of Re $ε$"
		}
		series = append(series, s)
	}
	return series
}

func lossMap(v view) chart.Chart {
	p := chart.Panel{X: chart.Axis{Label: v.momentum.label("$q$")}, Y: v.energyAxis(), Series: v.modes()}
	if m := v.logColors(v.cells("loss", pure, "q", "nu"), "−Im 1/$ε$($q$, $ω$)"); m != nil {
		v.steepAtZero = v.ReducedTemperature() > 0
		p.Map = v.smooth(m)
	}
	for mode := 0; p.Map != nil && mode < len(p.Series) && v.ReducedTemperature() == 0; mode++ {
		v.addMode(p.Map, casefile.Point{"mode": mode})
	}
	return stacked(v.title(), p)
}

// addMode adds the delta function of an undamped mode to a map of the loss, one step of the frequencies wide. Its
// energy is known, so it is kept from the matching of peaks, which could take it for an edge of the pairs.
func (v view) addMode(m *chart.Map, at casefile.Point) {
	q, nu := v.momentum.of(v.Numbers("q")), v.energy.of(v.Numbers("nu"))
	if len(q) < 2 || len(nu) < 2 {
		return
	}
	var energies, weights interp.PiecewiseLinear // whose Fit has no error to return
	_ = energies.Fit(q, v.column("plasmon_energy", v.energy, "q", at))
	_ = weights.Fit(q, v.column("plasmon_weight", v.energy, "q", at))
	edges := schemas.CellEdges(m.Y)
	for i, x := range m.X {
		energy, weight := energies.Predict(x), math.Pi*weights.Predict(x)
		width := photoemission.LargestStep(nu, energy, energy)
		for j := 0; j < len(m.Y) && width > 0 && weight > 0; j++ {
			if overlap := min(edges[j+1], energy+width/2) - max(edges[j], energy-width/2); overlap > 0 {
				m.Values[i][j] += weight / width * overlap / (edges[j+1] - edges[j])
			}
		}
	}
}

// appendMap appends the panel of some cells, unless they are all zero.
func (v view) appendMap(panels []chart.Panel, cells *chart.Map, symbol string) []chart.Panel {
	if m := v.linearColors(v.smooth(cells), v.energy.label(symbol)); m != nil {
		return append(panels, chart.Panel{X: v.momentumAxis(), Y: v.energyAxis(), Map: m})
	}
	return panels
}

// ratesMap shows the total of each diagram, or every channel of the selected one.
func ratesMap(v view) chart.Chart {
	var panels []chart.Panel
	for i, term := range v.Labels("term") {
		diagram, channel, _ := strings.Cut(term, "/")
		if name := diagram; diagram == v.Diagram || v.Diagram == "" && channel == "total" {
			if channel != "total" {
				name += ", " + minus(channel)
			}
			v.at = v.at.With("term", i)
			panels = v.appendMap(panels, v.cells("rate", v.energy, "k", "omega"), "$Γ$_{"+name+"}")
		}
	}
	return stacked(v.title("band"), panels...)
}

func selfEnergyMap(v view) chart.Chart {
	re, shift := v.cells("re_sigma", v.energy, "k", "omega"), v.deltaMu(v.at)
	for _, column := range re.Values {
		for j := range column {
			column[j] -= shift
		}
	}
	im := v.cells("im_sigma", unit{factor: -v.energy.factor}, "k", "omega")
	return stacked(v.title("band", "approximation"), v.appendMap(v.appendMap(nil, re, "Re $Σ$ − $δμ$"), im, "−Im $Σ$")...)
}
