package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// The figures of imported states.

// selectStates returns the states that fit the selection.
func (v view) selectStates() ([]int, error) {
	states := make([]int, len(v.Labels("state")))
	for i := range states {
		states[i] = i
	}
	among := "the archive has"
	for _, key := range []struct {
		name   string
		want   int
		chosen bool
	}{{"kpoint", v.KPoint, v.KPoint != 0}, {"band", v.Band, v.OneBand}, {"spin", v.Spin, v.Spin != 0}} {
		if !key.chosen {
			continue
		}
		known, values := v.distinct(key.name, states), v.Numbers(key.name)
		if states = slices.DeleteFunc(states, func(i int) bool { return values[i] != float64(key.want) }); len(states) == 0 {
			list := strings.ReplaceAll(strings.Trim(fmt.Sprint(known), "[]"), " ", ", ")
			if len(known) > 12 {
				list = fmt.Sprintf("%d from %g to %g, which the table states lists", len(known), known[0], known[len(known)-1])
			}
			return nil, fmt.Errorf("--%s: got %d; %s %s", key.name, key.want, among, list)
		}
		among = fmt.Sprintf("%s %d has", key.name, key.want)
	}
	return states, nil
}

// distinct returns the k points, bands or spins of some states, in ascending order.
func (v view) distinct(key string, states []int) (found []float64) {
	for _, i := range states {
		found = append(found, v.Numbers(key)[i])
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// importedTitle names the file, and then each of the keys that the states share, if the case has others.
func (v view) importedTitle(states []int, more ...string) string {
	parts := []string{chart.Literal(v.Import.Path[strings.LastIndex(v.Import.Path, "/")+1:])}
	if t := v.Import.Temperature; t.Given {
		parts = append(parts, fmt.Sprintf("%g K", t.Value))
	}
	for _, key := range []string{"kpoint", "band", "spin"} {
		if own := v.distinct(key, states); len(own) == 1 && (key != "spin" || slices.Max(v.Numbers(key)) > 1) {
			parts = append(parts, fmt.Sprintf("%s %g", strings.Replace(key, "kpoint", "$k$ point", 1), own[0]))
		}
	}
	return strings.Join(append(parts, more...), ", ")
}

func importedCut(v view) chart.Chart {
	p := v.cutPanel()
	for i, method := range v.each("method") {
		p.Series = append(p.Series, v.curves("state_", method, v.at.With("method", i))...)
		if !v.Broadened {
			p.Series = append(p.Series, v.unresolvedPeaks(i))
		}
	}
	frameSpectra(&p)
	return stacked(v.importedTitle(v.states[:1]), p)
}

// unresolvedPeaks returns as arrows those that fall between the frequencies, as a quasiparticle near a gap does.
func (v view) unresolvedPeaks(method int) chart.Series {
	s, omega := chart.Series{Mark: chart.Arrow}, v.Numbers("omega")
	for branch := range v.Labels("branch") {
		at := v.at.With("method", method).With("branch", branch)
		energy := v.At("state_peak_energy", at).Value
		if i, _ := slices.BinarySearch(omega, energy); 0 < i && i < len(omega) &&
			v.At("state_peak_fwhm", at).Value < omega[i]-omega[i-1] && v.At("state_peak_height", at).Exists() { // a pole has none
			s.X, s.Y = append(s.X, energy), append(s.Y, v.At("state_peak_weight", at))
		}
	}
	return s
}

func importedSelfEnergy(v view) chart.Chart {
	re, im := v.series("state_re_sigma", pure, "omega", v.at), v.series("state_im_sigma", pure, "omega", v.at)
	line := chart.Series{Label: "$ω$ − $ξ$", X: re.X, Color: chart.Grey, Line: chart.Dotted, Guide: true}
	shift, bare := v.At("alignment_delta_mu", nil).Value, v.At("state_e_mean_field", v.at).Value
	for i, omega := range re.X {
		re.Y[i].Value -= shift
		line.Y = append(line.Y, estimate.Result{Value: omega - bare})
	}
	x := v.energyAxis()
	x.Min, x.Max = max(v.At("state_omega_min", v.at).Value, re.X[0]), min(v.At("state_omega_max", v.at).Value, re.X[len(re.X)-1])
	if x.Min >= x.Max {
		x = v.energyAxis()
	}
	return stacked(v.importedTitle(v.states[:1]),
		chart.Panel{X: x, Y: chart.Axis{Label: importedShiftLabel}, Series: []chart.Series{re, line}},
		chart.Panel{X: x, Y: chart.Axis{Label: "Im $Σ$ (eV)"}, Series: []chart.Series{im}})
}

const importedShiftLabel = "Re $Σ$ − $V$_{xc} − $δμ$ (eV)"

// kPointAxis returns an axis on which the k points of some states follow each other, and the place on it of a state.
func (v view) kPointAxis(states []int) (chart.Axis, func(state int) int) {
	points := v.distinct("kpoint", states)
	x := chart.Axis{Label: "$k$ point", Min: -0.5, Max: float64(len(points)) - 0.5}
	for i := 0; i < len(points); i += (len(points) + 7) / 8 {
		x.Named = append(x.Named, chart.NamedTick{Value: float64(i), Label: fmt.Sprint(points[i])})
	}
	return x, func(state int) int {
		i, _ := slices.BinarySearch(points, v.Numbers("kpoint")[state])
		return i
	}
}

// kPointMap sums a variable over the states of each k point. It is NaN where none has a value.
func (v view) kPointMap(variable string, states []int, convert func(float64) float64) *chart.Map {
	x, place := v.kPointAxis(states)
	m := &chart.Map{Y: v.Numbers("omega")}
	for i := 0.0; i < x.Max; i++ {
		m.X, m.Values = append(m.X, i), append(m.Values, slices.Repeat([]float64{math.NaN()}, len(m.Y)))
	}
	for _, state := range states {
		sums := m.Values[place(state)]
		for j, e := range v.Along(variable, "omega", v.at.With("state", state)) {
			if e.Exists() && math.IsNaN(sums[j]) {
				sums[j] = convert(e.Value)
			} else if e.Exists() {
				sums[j] += convert(e.Value)
			}
		}
	}
	return m
}

// byKPoint returns a variable of the selected states as marks.
func (v view) byKPoint(variable string, at func(state int) casefile.Point, s chart.Series) chart.Series {
	_, place := v.kPointAxis(v.states)
	for _, state := range v.states {
		s.X, s.Y = append(s.X, float64(place(state))), append(s.Y, v.At(variable, at(state).With("state", state)))
	}
	return s
}

func (v view) onBranch(name string) func(int) casefile.Point {
	p := v.at.With("branch", slices.Index(v.Labels("branch"), name))
	return func(int) casefile.Point { return p }
}

func importedSpectralMap(v view) chart.Chart {
	x, _ := v.kPointAxis(v.states)
	m := v.logColors(v.kPointMap("state_broadened", v.states, func(a float64) float64 { return a }), v.spectral.label("$A$"))
	if m == nil {
		return chart.Chart{}
	}
	bare := v.byKPoint("state_e_mean_field", v.onBranch("qp"),
		chart.Series{Label: "mean field", Color: chart.Cyan, Mark: chart.Dot, Guide: true})
	return stacked(v.importedTitle(v.states, v.label("method")),
		chart.Panel{X: x, Y: v.energyAxis(), Map: m, Series: []chart.Series{bare}})
}

// importedSelfEnergyMap draws the band and the spin of the first selected state.
func importedSelfEnergyMap(v view) chart.Chart {
	bands, spins, first := v.Numbers("band"), v.Numbers("spin"), v.states[0]
	states := slices.DeleteFunc(slices.Clone(v.states),
		func(i int) bool { return bands[i] != bands[first] || spins[i] != spins[first] })
	x, _ := v.kPointAxis(states)
	shift := v.At("alignment_delta_mu", nil).Value
	re := v.linearColors(v.kPointMap("state_re_sigma", states, func(s float64) float64 { return s - shift }), importedShiftLabel)
	im := v.linearColors(v.kPointMap("state_im_sigma", states, math.Abs), "|Im $Σ$| (eV)")
	return stacked(v.importedTitle(states), chart.Panel{X: x, Y: v.energyAxis(), Map: re},
		chart.Panel{X: x, Y: v.energyAxis(), Map: im})
}

func importedDispersion(v view) chart.Chart {
	x, _ := v.kPointAxis(v.states)
	energies, weights := chart.Panel{X: x, Y: chart.Axis{Label: "$E$ (eV)"}}, chart.Panel{X: x, Y: chart.Axis{Label: "weight"}}
	energies.Series = append(energies.Series,
		v.byKPoint("state_e_mean_field", v.onBranch("qp"), chart.Series{Label: "mean field", Color: chart.Grey, Mark: chart.Ring}))
	holes, particles := v.onBranch("hole_satellite_1"), v.onBranch("particle_satellite_1")
	ownSatellite := func(state int) casefile.Point {
		if v.IsParticle(state) {
			return particles(state)
		}
		return holes(state)
	}
	for i, method := range v.each("method") {
		for j, branch := range []func(int) casefile.Point{v.onBranch("qp"), ownSatellite} {
			s := chart.Series{Label: method + []string{"", ", satellite"}[j], Mark: []chart.Mark{chart.Dot, chart.Ring}[j]}
			at := func(state int) casefile.Point { return branch(state).With("method", i) }
			energies.Series = append(energies.Series, v.byKPoint("state_peak_energy", at, s))
			weights.Series = append(weights.Series, v.byKPoint("state_peak_weight", at, s))
		}
	}
	return stacked(v.importedTitle(v.states), energies, weights)
}

func importedLifetime(v view) chart.Chart {
	p := chart.Panel{X: chart.Axis{Label: "mean-field energy (eV)"}, Y: chart.Axis{Label: "$ħ$/$τ$ (eV)", Log: v.Log}}
	for i, c := range [][2]string{{"state_inverse_lifetime", "$ZΓ$ at the root"},
		{"state_inverse_lifetime_on_shell", "$Γ$ on shell"}} {
		s := v.byKPoint(c[0], v.onBranch("qp"), chart.Series{Label: c[1], Mark: []chart.Mark{chart.Dot, chart.Ring}[i]})
		for j, state := range v.states {
			s.X[j] = v.Numbers("state_e_mean_field")[state]
		}
		p.Series = append(p.Series, s)
	}
	return stacked(v.importedTitle(v.states), p)
}
