package figure

import (
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// The figures of a lattice's self-energies and spectra.

// latticeBandSeries returns what draw gives for the selected band, or else for some.
func (v view) latticeBandSeries(some func(band int) bool, draw func(at casefile.Point) chart.Series) (all []chart.Series) {
	for band, name := range v.crystal().names {
		if v.OneBand && band == v.at["band"] || !v.OneBand && some(band) {
			s := draw(v.at.With("band", band))
			s.Label = name
			all = append(all, s)
		}
	}
	return all
}

func (v view) atEdge(band int) bool {
	edges := v.crystal().edges
	return slices.Contains(edges[:], band)
}

func (v view) pointTitle() string {
	return v.latticeTitle() + ", at " + strings.ReplaceAll(v.label("point"), "Gamma", "Γ")
}

func latticeSelfEnergy(v view) chart.Chart {
	vxc := func(at casefile.Point) float64 { // the model has none
		if e := v.At("band_vxc", at); e.Exists() {
			return e.Value
		}
		return 0
	}
	origin := casefile.Point{"point": v.crystal().origin, "band": v.crystal().edges[0]}
	shift := v.At("band_sigma_x", origin).Value + v.At("band_re_sigma_c", origin).Value - vxc(origin)
	re := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: "Re $Σ$ − $V$_{xc} − $δμ$ (eV)"}}
	im := chart.Panel{X: v.energyAxis(), Y: chart.Axis{Label: "Im $Σ$ (eV)"}}
	var lines []chart.Series
	re.Series = v.latticeBandSeries(v.atEdge, func(at casefile.Point) chart.Series {
		s := v.series("band_re_sigma", pure, "omega", at)
		line := chart.Series{Label: "$ω$ − $ξ$", X: s.X, Color: chart.Grey, Line: chart.Dotted, Guide: true}
		for i, omega := range s.X {
			s.Y[i].Value -= vxc(at) + shift
			line.Y = append(line.Y, estimate.Result{Value: omega - v.At("band_e_mean_field", at).Value})
		}
		lines = append(lines, line)
		return s
	})
	re.Series = append(re.Series, lines...)
	im.Series = v.latticeBandSeries(v.atEdge, func(at casefile.Point) chart.Series {
		return v.series("band_im_sigma", pure, "omega", at)
	})
	return stacked(v.pointTitle(), re, im)
}

func latticeCut(v view) chart.Chart {
	p := v.cutPanel()
	p.Series = v.latticeBandSeries(v.atEdge, func(at casefile.Point) chart.Series {
		return v.series("band_spectral", pure, "omega", at)
	})
	frameSpectra(&p)
	return stacked(v.pointTitle(), p)
}

// latticeSpectralMap sums the bands, as photoemission would with equal matrix elements.
func latticeSpectralMap(v view) chart.Chart {
	x, along := v.pathAxis()
	var sum *chart.Map
	for band := range v.Numbers("band") {
		if v.OneBand && band != v.at["band"] {
			continue
		}
		m := &chart.Map{X: along, Y: v.Numbers("omega")}
		for i := range along {
			at := casefile.Point{"band": band, "point": i % (len(along) - 1)}
			m.Values = append(m.Values, v.column("band_spectral", pure, "omega", at))
		}
		sum = added(sum, v.smooth(m))
	}
	p := chart.Panel{X: x, Y: v.energyAxis(), Map: v.logColors(sum, v.spectral.label("$A$"))}
	return stacked(v.latticeTitle(), p)
}

func latticeLifetime(v view) chart.Chart {
	var panels []chart.Panel
	for _, c := range [][2]string{{"band_inverse_lifetime", "$ħ$/$τ$ (eV)"},
		{"band_inverse_lifetime_on_shell", "$Γ$ on shell (eV)"}} {
		p := chart.Panel{X: chart.Axis{Label: "mean-field energy (eV)"}, Y: chart.Axis{Label: c[1], Log: v.Log}}
		p.Series = v.latticeBandSeries(func(int) bool { return true }, func(at casefile.Point) chart.Series {
			s, energies := chart.Series{Mark: chart.Dot}, v.Along("band_e_mean_field", "point", at)
			for i, e := range v.Along(c[0], "point", at) {
				if !math.IsNaN(energies[i].Value) {
					s.X, s.Y = append(s.X, energies[i].Value), append(s.Y, e)
				}
			}
			return s
		})
		panels = append(panels, p)
	}
	return stacked(v.latticeTitle(), panels...)
}
