package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
)

// The figures of what a spectrometer sees.

// A shape is what such a figure shows of the signal: a map, or cuts at some energies or at a momentum.
type shape interface {
	// grid returns the points that it shows, in the units shown. It has no momenta if there are none.
	grid(v view) (momenta, energies []float64)
	draw(v view, signal *chart.Map) chart.Chart
}

type (
	wholeMap      struct{}
	alongMomentum struct{}
	alongEnergy   struct{}
)

// across returns the momenta along the cut that are shown. Those of a campaign that starts far from 0 are not mirrored, unless
// the axis asks for it.
func (v view) across() []float64 {
	if v.data != nil {
		return inside(v.data.X, v.X)
	}
	k := v.Numbers("k")
	along := func(size float64) float64 {
		return v.momentum.factor * math.Sqrt(max(size*size-v.experiment.Across*v.experiment.Across, 0))
	}
	least, reach := along(k[0]), along(k[len(k)-1])
	if len(k) < 2 || reach == 0 {
		return nil
	}
	if least < reach/4 {
		least = -reach
	}
	return spaced(framed(chart.Axis{}, v.X, v.LogX).Fit([]float64{least, reach}, 0), -reach, reach)
}

// inside returns the points that lie between some ends, which may be nil.
func inside(points, ends []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(points), func(x float64) bool { return ends != nil && (x < ends[0] || x > ends[1]) })
}

// bindingAxis returns an axis of energies with the given ends, or those of the occupied states.
func (v view) bindingAxis(given []float64, log bool) chart.Axis {
	omega, ends := v.energy.of(v.Numbers("omega")), v.energy.of(v.occupiedEnergies())
	if v.data != nil {
		omega = v.data.Y
		ends = []float64{omega[0], omega[len(omega)-1]}
	}
	// A logarithmic axis takes the binding energies.
	return framed(chart.Axis{Label: v.energy.label(v.energySymbol()), Min: ends[0], Max: ends[1]}, given, log).
		Fit(slices.DeleteFunc(slices.Clone(omega), func(w float64) bool { return w < ends[0] || w >= 0 }), 0)
}

// down returns the energies that are shown along such an axis.
func (v view) down(given []float64, log bool) []float64 {
	if v.data != nil {
		return inside(v.data.Y, given)
	}
	omega := v.energy.of(v.Numbers("omega"))
	return spaced(v.bindingAxis(given, log), omega[0], omega[len(omega)-1])
}

func (wholeMap) grid(v view) (momenta, energies []float64) { return v.across(), v.down(v.Y, v.LogY) }

func (wholeMap) draw(v view, signal *chart.Map) chart.Chart {
	if len(signal.X) < 2 || len(signal.Y) < 2 {
		return chart.Chart{}
	}
	theory := chart.Panel{X: v.momentumAxis(), Y: v.bindingAxis(v.Y, v.LogY)}
	theory.Map = v.linearColors(signal, v.spectral.label("intensity"))
	if v.data == nil || theory.Map == nil {
		return v.measured(theory)
	}
	data := chart.Panel{Title: "measured", X: theory.X, Y: theory.Y, Map: v.linearColors(v.data, "measured intensity")}
	theory.Title = "theory"
	return v.measured(data, theory)
}

func (alongMomentum) grid(v view) (momenta, energies []float64) {
	return v.across(), v.energy.of(v.cutEnergies)
}

func (alongMomentum) draw(v view, signal *chart.Map) chart.Chart {
	var cuts []pairedCut
	for j, energy := range signal.Y {
		c := pairedCut{label: v.energySymbol() + " = " + v.energy.spell(v.cutEnergies[j]), x: signal.X}
		for i, k := range signal.X {
			c.theory, c.data = append(c.theory, signal.Values[i][j]), append(c.data, v.measuredAt(k, energy))
		}
		cuts = append(cuts, c)
	}
	return v.drawCuts(v.momentumAxis(), cuts)
}

func (alongEnergy) grid(v view) (momenta, energies []float64) {
	return []float64{v.momentum.factor * v.k}, v.down(v.X, v.LogX)
}

func (alongEnergy) draw(v view, signal *chart.Map) chart.Chart {
	c := pairedCut{label: "$k$ = " + v.momentum.spell(v.k), x: signal.Y, theory: signal.Values[0]}
	for _, energy := range signal.Y {
		c.data = append(c.data, v.measuredAt(signal.X[0], energy))
	}
	return v.drawCuts(v.bindingAxis(v.X, v.LogX), []pairedCut{c})
}

// A pairedCut is the signal along a line, and the measurement there, which is NaN if there is none.
type pairedCut struct {
	label           string
	x, theory, data []float64
}

// drawCuts gives the theory the one factor that brings it closest to the measurement, if there is one.
func (v view) drawCuts(x chart.Axis, cuts []pairedCut) chart.Chart {
	p := chart.Panel{X: x, Y: chart.Axis{Label: v.spectral.label("intensity"), Log: v.Log}}
	var overlap, norm, top float64
	for _, c := range cuts {
		for i, own := range c.theory {
			if !math.IsNaN(own) {
				top = max(top, own)
			}
			if !math.IsNaN(own + c.data[i]) {
				overlap, norm = overlap+own*c.data[i], norm+own*own
			}
		}
	}
	if top < 1e-12*v.spectral.factor {
		return chart.Chart{}
	}
	factor := 1.0
	if overlap > 0 {
		factor, p.Y.Label = overlap/norm, "measured intensity"
	}
	results := func(values []float64, factor float64) (all []estimate.Result) {
		for _, value := range values {
			all = append(all, estimate.Result{Value: factor * value})
		}
		return all
	}
	for _, c := range cuts {
		p.Series = append(p.Series, chart.Series{Label: c.label, X: c.x, Y: results(c.theory, factor), Line: chart.Solid})
		if v.data != nil {
			p.Series = append(p.Series, chart.Series{Label: c.label, X: c.x, Y: results(c.data, 1), Mark: chart.Ring})
		}
	}
	if v.Log {
		frameSpectra(&p)
	}
	c := v.measured(p)
	if v.data != nil {
		c.Subtitle += "; rings are measured"
	}
	return c
}

// occupiedEnergies returns the ends of an axis that holds the peaks of some weight, the Fermi edge and nearly all of
// the intensity, in ε_F.
func (v view) occupiedEnergies() (ends []float64) {
	const leastWeight = 0.05
	omega, lowest := v.Numbers("omega"), 0.0
	for band := range v.Numbers("band") {
		for branch := range v.Labels("branch") {
			at := casefile.Point{"approximation": v.at["approximation"], "method": v.at["method"], "band": band, "branch": branch}
			weights := v.Along("peak_weight", "k", at)
			for i, energy := range v.Along("peak_energy", "k", at) {
				if weights[i].Value > leastWeight && energy.Exists() {
					lowest = min(lowest, energy.Value)
				}
			}
		}
	}
	tail := 4*v.experiment.Temperature + 2*cmp.Or(v.experiment.EnergyResolution, usualEnergyResolution)
	depth := max(-lowest, 1)
	edge := 0.0
	if !v.Holes {
		edge = max(-v.ChemicalPotential(), 0) // in a hot gas the band starts above the chemical potential
	}
	from, to := v.bulkOfIntensity()
	lo, hi := max(min(lowest-0.15*depth-tail/4, from), omega[0]), min(max(edge+0.08*depth+tail, to), omega[len(omega)-1])
	if !(lo < hi) {
		lo, hi = omega[0], omega[len(omega)-1]
	}
	return []float64{lo, hi}
}

// bulkOfIntensity returns the frequencies, in ε_F, that leave out a small share of f Σ A below and above them, over all
// momenta and bands. That is larger below, where a spectrum has long and faint tails.
func (v view) bulkOfIntensity() (from, to float64) {
	const below, above = 0.04, 0.01
	omega := v.Numbers("omega")
	if len(omega) < 2 {
		return 0, 0
	}
	sums, edges := make([]float64, len(omega)), schemas.CellEdges(omega)
	for band := range v.Numbers("band") {
		for k := range v.Numbers("k") {
			for j, a := range v.Along("broadened", "omega", v.at.With("band", band).With("k", k)) {
				if a.Value > 0 {
					sums[j] += a.Value * (edges[j+1] - edges[j])
				}
			}
		}
	}
	floats.Mul(sums, photoemission.Occupied(edges, v.experiment.Temperature))
	floats.CumSum(sums, sums)
	quantile := func(share float64) float64 {
		j, _ := slices.BinarySearch(sums, share*sums[len(sums)-1])
		return omega[min(j, len(omega)-1)]
	}
	if !(sums[len(sums)-1] > 0) {
		return 0, 0
	}
	return quantile(below), quantile(1 - above)
}
