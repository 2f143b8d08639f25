package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/codata"
	"fermisea/internal/estimate"
)

const coneReach = 0.45 // 1/Å

// chosenByDistance reports whether a point is one of cone.momenta.
func chosenByDistance(point string) bool { return strings.HasSuffix(point, "/A") }

// velocity draws the secants of the valence band. With cone.momenta its axis is logarithmic, and Hartree–Fock has a panel.
func velocity(v view) chart.Chart {
	p := chart.Panel{X: chart.Axis{Label: "$k$ from K (Å^{−1})", Max: coneReach}, Y: chart.Axis{Label: "|$E$|/$ħk$ (10^{6} m/s)"}}
	energies := func(variable string) []estimate.Result {
		return v.Along(variable, "point", casefile.Point{"band": valenceBand})
	}
	p.X.Log = slices.ContainsFunc(v.Labels("point"), chosenByDistance)
	p.Series = append(v.secants("mean field", energies("band_e_mean_field")), v.secants("GW", energies("band_energy_linearised"))...)
	if !p.X.Log {
		p.Series = append(p.Series, v.hyperbola("fit of their mean", "", 0.002, chart.Solid))
		return stacked(v.latticeTitle(), p)
	}
	least := slices.Min(p.Series[0].X)
	p.X.Min = 0.8 * least
	p.Series = append(p.Series, v.hyperbola("fit of their mean", "", least, chart.Solid))
	if v.At("cone_f_gamma", casefile.Point{"level": gwLevel}).Exists() {
		p.Series = append(p.Series, v.hyperbola("fit to Γ", "_gamma", least, chart.Dashed))
	}
	exchanged := energies("band_sigma_x")
	for i, e := range energies("band_e_mean_field") {
		exchanged[i].Value += e.Value
	}
	return stacked(v.latticeTitle(), p, chart.Panel{X: p.X, Y: p.Y, Series: v.secants("Hartree–Fock", exchanged)})
}

// secants returns the secant velocities of a band from K, on both sides.
func (v view) secants(name string, energies []estimate.Result) (sides []chart.Series) {
	const hbar = 10 * codata.HBar // eV Å per 1e6 m/s
	points := v.Labels("point")
	tip := slices.Index(points, "K")
	spacing := math.Sqrt(3) * v.distance(0, tip) / v.grid()
	for _, leg := range []struct {
		name, to string
		mark     chart.Mark
	}{{"Gamma-K ", " to Γ", chart.Dot}, {"K-M ", " to M", chart.Ring}} {
		s := chart.Series{Label: name + leg.to, Mark: leg.mark}
		for i, energy := range energies {
			// Within one spacing of K the grid shows, not the cone.
			k := v.distance(i, tip)
			if strings.HasPrefix(points[i], leg.name) && (spacing <= k || chosenByDistance(points[i])) && k <= coneReach {
				energy.Value -= energies[tip].Value
				s.X, s.Y = append(s.X, k), append(s.Y, energy.Times(-1/(hbar*k)))
			}
		}
		sides = append(sides, s)
	}
	return sides
}

// hyperbola returns the model of the columns gamma_c and f, with a suffix.
func (v view) hyperbola(name, suffix string, from float64, line chart.Line) chart.Series {
	at := casefile.Point{"level": gwLevel}
	gamma, f, cutoff := v.At("cone_gamma_c"+suffix, at).Value, v.At("cone_f"+suffix, at).Value, v.At("cone_k_c", at).Value
	label := fmt.Sprintf("%s: $γ$_{c} = %.2f, $f$ = %.2f, $k$_{c} = %.3f Å^{−1}", name, gamma, f, cutoff)
	model := chart.Series{Label: label, Color: chart.Black, Line: line, Guide: true}
	for k := from; k <= coneReach; k *= 1.05 {
		model.X, model.Y = append(model.X, k), append(model.Y, estimate.Result{Value: gamma * (1 + f/2*(math.Acosh(2*cutoff/k)+0.5))})
	}
	return model
}
