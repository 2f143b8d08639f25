package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/codata"
	"fermisea/internal/estimate"
	"fermisea/schemas"
)

// The figures of what a spectrometer sees.

// An experiment is in k_F and ε_F. Its resolutions are full widths at half maximum.
type experiment struct {
	energyResolution, momentumResolution float64
	blurred                              float64 // the campaign's resolution, which its spectra have already
	temperature                          float64
	energies                             []float64   // of the cuts
	shown                                [][]float64 // the ranges of energy that the figure shows
}

// The resolutions that are taken if none is given: for graphene of 10¹³/cm², about 15 meV and 0.002/Å.
const usualEnergyResolution, usualMomentumResolution = 0.04, 0.03

func (v *view) selectExperiment(blurred float64, cuts bool) (err error) {
	value := func(flag string, q *Quantity, usual float64, reduce func(string, Quantity) (float64, error)) float64 {
		if q == nil {
			return usual
		}
		reduced, failure := reduce(flag, *q)
		err = cmp.Or(err, failure)
		return reduced
	}
	if v.Method == "" {
		v.at["method"] = RecommendedMethod(v.File, v.at["approximation"])
	}
	e := experiment{
		value("--energy-resolution", v.EnergyResolution, cmp.Or(blurred, usualEnergyResolution), v.reducedEnergy),
		value("--momentum-resolution", v.MomentumResolution, usualMomentumResolution, v.reducedMomentum), blurred,
		value("--temperature", v.FermiTemperature, v.StatedTemperature(), v.reducedEnergy), nil, nil,
	}
	omega := v.Numbers("omega")
	for _, q := range v.Energies {
		energy := value("--energy", &q, 0, v.reducedEnergy)
		e.energies = append(e.energies, energy)
		if err == nil && (energy < omega[0]-1e-9 || energy > omega[len(omega)-1]+1e-9) {
			err = fmt.Errorf("--energy: it comes to %.4g eF, and the archive has frequencies from %.4g to %.4g eF",
				energy, omega[0], omega[len(omega)-1])
		}
	}
	v.experiment = e
	switch {
	case err != nil:
		return err
	case e.energyResolution < blurred*(1-1e-6):
		return fmt.Errorf("--energy-resolution: it comes to %.4g eF, and the campaign's resolution.energy has blurred the spectra "+
			"by %.4g eF already; run it again with a lower one", e.energyResolution, blurred)
	case v.FermiTemperature != nil && v.ReducedTemperature() > 0:
		return fmt.Errorf("--temperature: %s was computed at a temperature, and its Fermi function has that one", v.Name())
	case !cuts && v.Y == nil:
		e.shown = [][]float64{v.occupiedEnergies()}
	case !cuts:
		e.shown = [][]float64{unit{factor: 1 / v.energy.factor}.of(v.Y)}
	case e.energies == nil:
		e.energies = []float64{0}
	}
	for _, energy := range e.energies {
		e.shown = append(e.shown, []float64{energy, energy})
	}
	v.experiment = e
	if v.EnergyResolution == nil && blurred == 0 {
		v.experiment.energyResolution = max(e.energyResolution, v.coarseStep())
	}
	return nil
}

// whyDark says why an experiment sees nothing.
func (v view) whyDark() string {
	switch {
	case len(v.Numbers("k")) < 2:
		return "it needs two momenta or more, and " + v.Name() + " has one"
	case len(v.Numbers("omega")) < 2:
		return "it needs two frequencies or more, and " + v.Name() + " has one"
	}
	return "photoemission sees occupied states only, and there are none at these momenta and energies"
}

// energySymbol counts from the Fermi level, which at a temperature is the chemical potential.
func (v view) energySymbol() string {
	if v.ReducedTemperature() > 0 {
		return "$E$ − $μ$"
	}
	return "$E$ − $E$_{F}"
}

// measured returns the chart of a panel, with the conditions of the experiment.
func (v view) measured(p chart.Panel) chart.Chart {
	e := v.experiment
	c := stacked(v.title("approximation", "method"), p)
	c.Subtitle = "Δ$E$ = " + v.energy.spell(e.energyResolution)
	if step := v.coarseStep(); step > 0 {
		c.Subtitle += " on steps of " + v.energy.spell(step)
	}
	c.Subtitle += ", Δ$k$ = " + v.momentum.spell(e.momentumResolution)
	switch scales, _ := v.Scales(); {
	case v.ReducedTemperature() > 0: // the title has it
	case e.temperature == 0:
		c.Subtitle += ", $T$ = 0"
	case v.Units == EV:
		c.Subtitle += ", $T$ = " + unit{scales.EFermi / codata.Boltzmann, "K"}.spell(e.temperature)
	default:
		c.Subtitle += ", $T$ = " + v.energy.spell(e.temperature)
	}
	return c
}

// intensity returns, in the units shown and at some points of the cut through k = 0,
//
//	I(k, ω) = R ∗ [f(ω) Σ_s A_s(|k|, ω)]
//
// with the Fermi function f and the Gaussian R of the resolution: the sudden approximation, with equal matrix elements
// (Damascelli, Hussain and Shen, Rev. Mod. Phys. 75, 473 (2003)). It is nil if the archive has no such points.
func (v view) intensity(momenta, energies []float64) *chart.Map {
	k, omega, e := v.momentum.of(v.Numbers("k")), v.energy.of(v.Numbers("omega")), v.experiment
	if len(k) < 2 || len(omega) < 2 || len(momenta) == 0 || len(energies) == 0 {
		return nil
	}
	// A has been blurred by the campaign's resolution. So the Fermi function gets that too, and their product the rest.
	done, wanted := v.energy.factor*e.blurred, v.energy.factor*e.energyResolution
	inEnergy := gaussianOf(math.Sqrt(max(wanted*wanted-done*done, 0)))
	inMomentum := gaussianOf(v.momentum.factor * e.momentumResolution)
	x, y := inMomentum.sources(momenta, -k[len(k)-1], k[len(k)-1]), inEnergy.sources(energies, omega[0], omega[len(omega)-1])
	if len(x) < 2 || len(y) < 2 {
		return nil
	}
	var sum *chart.Map
	for band := range v.Numbers("band") {
		v.at = v.at.With("band", band)
		a := v.resampled(v.cells("broadened", v.spectral, "k", "omega"), x, y, math.Abs)
		for i := 0; sum != nil && i < len(x); i++ {
			floats.Add(a.Values[i], sum.Values[i])
		}
		sum = a
	}
	occupied := fermiFunction(y, v.energy.factor*e.temperature, gaussianOf(done))
	blurEnergy, blurMomentum := inEnergy.blur(y, energies), inMomentum.blur(x, momenta)
	for i, column := range sum.Values {
		floats.Mul(column, occupied)
		sum.Values[i] = blurEnergy(column)
	}
	m, row := &chart.Map{X: momenta, Y: energies, Values: make([][]float64, len(momenta))}, make([]float64, len(x))
	for j := range energies {
		for i := range row {
			row[i] = sum.Values[i][j]
		}
		for i, value := range blurMomentum(row) {
			m.Values[i] = append(m.Values[i], value)
		}
	}
	return m
}

// fermiFunction returns its means over the cells about some energies, after a blur.
func fermiFunction(energies []float64, temperature float64, g gaussian) []float64 {
	// The integral of f from ω up, as a mean over even shares of the Gaussian.
	const shares = 64
	above := func(omega float64) (sum float64) {
		for n := range shares {
			x := omega + float64(g)*math.Sqrt2*math.Erfinv((2*float64(n)+1)/shares-1)
			sum += max(-x, 0)
			if temperature > 0 {
				sum += temperature * math.Log1p(math.Exp(-math.Abs(x)/temperature))
			}
		}
		return sum / shares
	}
	edges, means := schemas.CellEdges(energies), make([]float64, len(energies))
	for j := range means {
		means[j] = (above(edges[j]) - above(edges[j+1])) / (edges[j+1] - edges[j])
	}
	return means
}

// across returns the momenta from −k to k that are shown. Those of a campaign that starts far from 0 are not mirrored, unless
// the axis asks for it.
func (v view) across() []float64 {
	k := v.momentum.of(v.Numbers("k"))
	reach := k[len(k)-1]
	if k[0] < reach/4 {
		k = append(k, -reach)
	}
	return spaced(framed(chart.Axis{}, v.X, v.LogX).Fit(k, 0), -reach, reach)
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
	tail := 4*v.experiment.temperature + 2*v.experiment.energyResolution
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
	floats.Mul(sums, fermiFunction(omega, v.experiment.temperature, 0))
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

func arpes(v view) chart.Chart {
	omega, ends := v.energy.of(v.Numbers("omega")), v.energy.of(v.experiment.shown[0])
	// A logarithmic axis takes the binding energies.
	y := framed(chart.Axis{Label: v.energy.label(v.energySymbol()), Min: ends[0], Max: ends[1]}, v.Y, v.LogY).
		Fit(slices.DeleteFunc(slices.Clone(omega), func(w float64) bool { return w < ends[0] || w >= 0 }), 0)
	m := v.intensity(v.across(), spaced(y, omega[0], omega[len(omega)-1]))
	if m == nil {
		return chart.Chart{}
	}
	return v.measured(chart.Panel{X: v.momentumAxis(), Y: y, Map: v.linearColors(m, v.spectral.label("intensity"))})
}

func mdc(v view) chart.Chart {
	p := chart.Panel{X: v.momentumAxis(), Y: chart.Axis{Label: v.spectral.label("intensity"), Log: v.Log}}
	for _, energy := range v.experiment.energies {
		m := v.intensity(v.across(), []float64{v.energy.factor * energy})
		if m == nil {
			return chart.Chart{}
		}
		s := chart.Series{Label: v.energySymbol() + " = " + v.energy.spell(energy), X: m.X, Line: chart.Solid}
		for _, column := range m.Values {
			s.Y = append(s.Y, estimate.Result{Value: column[0]})
		}
		p.Series = append(p.Series, s)
	}
	if largest(p.Series) < 1e-12*v.spectral.factor {
		return chart.Chart{}
	}
	if v.Log {
		frameSpectra(&p)
	}
	return v.measured(p)
}
