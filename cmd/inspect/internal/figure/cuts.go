package figure

import (
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// The figures along the energy axis, at one momentum.

func cut(v view) chart.Chart {
	p, named := v.cutPanel(), []string{"band", "approximation", "k"}
	overlaid := v.Approximation == "" && len(v.Labels("approximation")) > 1
	for i, approximation := range v.each("approximation") {
		for j, label := range v.each("method") {
			if overlaid {
				label, named = approximation+", "+label, []string{"band", "k"}
			}
			if v.betweenMomenta {
				p.Series = append(p.Series, v.interpolated(label, i, j))
			} else {
				p.Series = append(p.Series, v.curves("", label, v.at.With("approximation", i).With("method", j))...)
			}
		}
	}
	frameSpectra(&p)
	c := stacked(v.title(named...), p)
	if v.betweenMomenta {
		c.Subtitle = "cell means, interpolated between the computed momenta"
	}
	return c
}

// interpolated returns a spectrum between the momenta of the campaign.
func (v view) interpolated(label string, approximation, method int) chart.Series {
	s, resolution := chart.Series{Label: label, X: v.energy.of(v.Numbers("omega")), Line: chart.Solid}, 0.0
	if v.Broadened {
		resolution = v.blurred
	}
	for _, a := range photoemission.Of(v.File, approximation, method, v.blurred).Cut(v.at["band"], v.k, resolution) {
		s.Y = append(s.Y, estimate.Result{Value: v.spectral.factor * a})
	}
	return s
}

func (v view) cutPanel() chart.Panel {
	return chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: v.spectral.label("$A$"), Log: v.Log}}
}

// curves returns the curve and the poles of a spectrum whose variables have a prefix.
func (v view) curves(prefix, label string, at casefile.Point) []chart.Series {
	variable := "spectral"
	if v.Broadened {
		variable = "broadened"
	}
	smooth, poles := v.series(prefix+variable, v.spectral, "omega", at), chart.Series{Mark: chart.Arrow}
	smooth.Label = label
	weights := v.Along(prefix+"pole_weight", "pole", at)
	for j, energy := range v.Along(prefix+"pole_energy", "pole", at) {
		if energy.Exists() && !v.Broadened {
			poles.X, poles.Y = append(poles.X, v.energy.factor*energy.Value), append(poles.Y, weights[j])
		}
	}
	return []chart.Series{smooth, poles}
}

// frameSpectra shows five decades, or else the energies at which there is something to see.
func frameSpectra(p *chart.Panel) {
	if top := largest(p.Series); top > 0 && p.Y.Log {
		p.Y.Min, p.Y.Max = top/1e5, 2*top
	} else {
		p.X.Min, p.X.Max = visibleRange(p.Series, top/200)
	}
}

// largest returns the largest value of the curves.
func largest(series []chart.Series) (top float64) {
	for _, s := range series {
		for _, e := range s.Y {
			if e.Exists() && s.Mark != chart.Arrow {
				top = max(top, e.Value)
			}
		}
	}
	return top
}

// visibleRange returns the range that holds the poles and the values above a floor, with a margin that stays
// on the grid.
func visibleRange(series []chart.Series, floor float64) (lo, hi float64) {
	var grid, visible, poles []float64
	for _, s := range series {
		if s.Mark == chart.Arrow {
			poles = append(poles, s.X...)
			continue
		}
		grid = s.X
		for i, e := range s.Y {
			if math.Abs(e.Value) > floor {
				visible = append(visible, s.X[i])
			}
		}
	}
	if visible = append(visible, poles...); visible == nil || grid == nil {
		return 0, 0
	}
	lo, hi = slices.Min(visible), slices.Max(visible)
	return max(lo-(hi-lo)/8, grid[0]), min(hi+(hi-lo)/8, grid[len(grid)-1])
}

func rates(v view) chart.Chart {
	var panels []chart.Panel
	last := ""
	for i, term := range v.Labels("term") {
		diagram, channel, _ := strings.Cut(term, "/")
		if v.Diagram != "" && diagram != v.Diagram {
			continue
		}
		if diagram != last {
			panels = append(panels,
				chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: v.energy.label("$Γ$_{" + diagram + "}"), Log: v.Log}})
			last = diagram
		}
		p := &panels[len(panels)-1]
		s := v.series("rate", v.energy, "omega", v.at.With("term", i))
		s.Label, s.Singular = minus(channel), true
		if v.Log {
			p.Y.Label = v.energy.label("|$Γ$_{" + diagram + "}|")
			for j := range s.Y {
				s.Y[j].Value = math.Abs(s.Y[j].Value)
			}
		}
		switch {
		case channel == "total":
			s.Color = chart.Black
			p.Series = slices.Insert(p.Series, 0, s) // under its parts, which would vanish where they equal it
		case slices.ContainsFunc(s.Y, func(e estimate.Result) bool { return e.Exists() && e.Value != 0 }):
			s.Line = chart.Dashed
			p.Series = append(p.Series, s)
		}
		if top := largest(p.Series); v.Log && top > 0 {
			p.Y.Min, p.Y.Max = top/1e5, 2*top
		}
	}
	return stacked(v.title("band", "k"), panels...)
}

func selfEnergy(v view) chart.Chart {
	re := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: v.energy.label("Re $Σ$ − $δμ$")}}
	im := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: v.energy.label("Im $Σ$")}}
	for i, approximation := range v.each("approximation") {
		at := v.at.With("approximation", i)
		shift := v.deltaMu(at)
		shifted, imaginary := v.series("re_sigma", v.energy, "omega", at), v.series("im_sigma", v.energy, "omega", at)
		for j := range shifted.Y {
			shifted.Y[j].Value -= shift
		}
		shifted.Label, shifted.Singular, imaginary.Label, imaginary.Singular = approximation, true, approximation, true
		re.Series, im.Series = append(re.Series, shifted), append(im.Series, imaginary)
	}
	line := chart.Series{Label: "$ω$ − $ξ$", X: v.energy.of(v.Numbers("omega")), Color: chart.Grey,
		Line: chart.Dotted, Guide: true}
	for _, omega := range line.X {
		line.Y = append(line.Y, estimate.Result{Value: omega - v.bareEnergy(v.Numbers("k")[v.at["k"]])})
	}
	re.Series = append(re.Series, line)
	return stacked(v.title("band", "k"), re, im)
}
