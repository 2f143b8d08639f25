package figure

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/mapfile"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/codata"
	"fermisea/schemas"
	"fermisea/storage"
)

// From the flags to the conditions of an experiment, and from those to its signal.

// The resolutions that are taken if none is given: for graphene of 10¹³/cm², about 15 meV and 0.002/Å.
const usualEnergyResolution, usualMomentumResolution = 0.04, 0.03

// An observation is the part of a view that only the figures of photoemission have. It is in k_F and ε_F.
type observation struct {
	spectrum    *photoemission.Spectrum
	experiment  photoemission.Experiment
	cutEnergies []float64  // ascending
	coarseStep  float64    // of the frequencies, if it hides the resolution
	data        *chart.Map // the measured one, in the units shown
}

func (v *view) selectExperiment() (err error) {
	value := func(flag string, q *Quantity, usual float64, reduce func(string, Quantity) (float64, error)) float64 {
		if q == nil {
			return usual
		}
		reduced, failure := reduce(flag, *q)
		err = cmp.Or(err, failure)
		return reduced
	}
	if v.Method == "" {
		v.at["method"] = photoemission.RecommendedMethod(v.File, v.at["approximation"])
	}
	v.spectrum = photoemission.Of(v.File, v.at["approximation"], v.at["method"], v.blurred)
	v.experiment = photoemission.Experiment{
		EnergyResolution:   value("--energy-resolution", v.EnergyResolution, cmp.Or(v.blurred, usualEnergyResolution), v.reducedEnergy),
		MomentumResolution: value("--momentum-resolution", v.MomentumResolution, usualMomentumResolution, v.reducedMomentum),
		Temperature:        value("--temperature", v.FermiTemperature, v.StatedTemperature(), v.reducedEnergy),
		Across:             value("--k-across", v.KAcross, 0, v.reducedMomentum),
		Contrast:           v.Contrast, BrightAngle: v.BrightAngle * math.Pi / 180, Scale: 1,
	}
	omega := v.Numbers("omega")
	for _, q := range v.Energies {
		energy := value("--energy", &q, 0, v.reducedEnergy)
		v.cutEnergies = append(v.cutEnergies, energy)
		if err == nil && (energy < omega[0]-1e-9 || energy > omega[len(omega)-1]+1e-9) {
			err = fmt.Errorf("--energy: it comes to %.4g eF, and the archive has frequencies from %.4g to %.4g eF",
				energy, omega[0], omega[len(omega)-1])
		}
	}
	if v.Energies == nil {
		v.cutEnergies = []float64{0}
	}
	slices.Sort(v.cutEnergies)
	v.cutEnergies = slices.Compact(v.cutEnergies)
	return cmp.Or(err, v.spectrum.Check(v.experiment), v.selectData())
}

// selectData brings the measured map to the units shown.
func (v *view) selectData() error {
	if v.Data == nil {
		return nil
	}
	convert := func(name string, a mapfile.Axis, parse func(name, text string) (float64, bool, error),
		reduce func(string, Quantity) (float64, error), shown unit) ([]float64, error) {
		size, physical, err := parse("--data: the unit of "+name, "1 "+a.Unit)
		one := Quantity{size, Fermi}
		if physical {
			one.In = EV
		}
		reduced, failure := reduce("--data", one)
		return unit{factor: reduced * shown.factor}.of(a.Points), cmp.Or(err, failure)
	}
	x, badMomenta := convert("k", v.Data.Momenta, schemas.ParseMomentum, v.reducedMomentum, v.momentum)
	y, badEnergies := convert("energy", v.Data.Energies, schemas.ParseEnergy, v.reducedEnergy, v.energy)
	if err := cmp.Or(badMomenta, badEnergies); err != nil {
		return err
	}
	v.data = &chart.Map{X: x, Y: y, Values: mapfile.Transposed(v.Data.Values)}
	lo, hi := y[0]/v.energy.factor, y[len(y)-1]/v.energy.factor
	nearest := min(max(0, x[0]), x[len(x)-1]) / v.momentum.factor
	switch momenta := v.Numbers("k"); {
	case lo > 4*v.experiment.Temperature+v.experiment.EnergyResolution || hi > -3*lo && hi > 20*v.experiment.Temperature:
		return fmt.Errorf("--data: its energies run from %s to %s, mostly above the Fermi level; give E - E_F, which is negative "+
			"for occupied states, and not the binding or the kinetic energy", plain(v.energy.spell(lo)), plain(v.energy.spell(hi)))
	case math.Abs(nearest) > momenta[len(momenta)-1]:
		return fmt.Errorf("--data: its momenta come no nearer to 0 than %.4g kF, and the archive's end at %.4g kF; count k from "+
			"the centre of the band, in 1/angstrom", math.Abs(nearest), momenta[len(momenta)-1])
	}
	return nil
}

// measuredAt returns the measured map at a point, straight between its pixels. It is NaN without one, or beside it.
func (v view) measuredAt(k, energy float64) (value float64) {
	if v.data == nil {
		return math.NaN()
	}
	neighbours := func(axis []float64, x float64) map[int]float64 {
		i, slack := sort.SearchFloat64s(axis, x), 1e-9*max(-axis[0], axis[len(axis)-1])
		switch {
		case i < len(axis) && axis[i]-x <= slack:
			return map[int]float64{i: 1}
		case i > 0 && x-axis[i-1] <= slack:
			return map[int]float64{i - 1: 1}
		case i == 0 || i == len(axis):
			return map[int]float64{0: math.NaN()}
		}
		t := (x - axis[i-1]) / (axis[i] - axis[i-1])
		return map[int]float64{i - 1: 1 - t, i: t}
	}
	for i, across := range neighbours(v.data.X, k) {
		for j, down := range neighbours(v.data.Y, energy) {
			value += across * down * v.data.Values[i][j]
		}
	}
	return value
}

// observe returns the figure of a shape, with its signal.
func (v view) observe(s shape) (Figure, error) {
	momenta, energies := s.grid(v)
	if len(momenta) == 0 || len(energies) == 0 || len(v.Numbers("omega")) < 2 {
		return Figure{}, nil
	}
	grid := photoemission.Grid{
		Energies: unit{factor: 1 / v.energy.factor}.of(energies), Momenta: [][]float64{unit{factor: 1 / v.momentum.factor}.of(momenta)},
	}
	e, lo, hi := &v.experiment, grid.Energies[0], grid.Energies[len(energies)-1]
	if v.EnergyResolution == nil && v.blurred == 0 {
		e.EnergyResolution = max(e.EnergyResolution, v.spectrum.CoarseStep(e.EnergyResolution, lo, hi))
	}
	v.coarseStep = v.spectrum.CoarseStep(e.EnergyResolution, lo, hi)
	rows := v.spectrum.Intensity(*e, grid)
	for j := range rows {
		rows[j] = v.spectral.of(rows[j])
	}
	signal := &chart.Map{X: momenta, Y: energies, Values: mapfile.Transposed(rows)}
	if v.data != nil && !slices.ContainsFunc(momenta, func(k float64) bool {
		return slices.ContainsFunc(energies, func(energy float64) bool { return !math.IsNaN(v.measuredAt(k, energy)) })
	}) {
		return Figure{}, SelectionError{errors.New("--data: the map has no pixel on this cut; choose another with --k or --energy")}
	}
	file := &mapfile.Map{
		Momenta:  mapfile.Axis{Points: momenta, Unit: v.momentum.inFile()},
		Energies: mapfile.Axis{Points: energies, Unit: v.energy.inFile()},
		Values:   rows, Unit: "1/" + v.energy.inFile(), Conditions: v.conditions(),
	}
	spell := func(energy float64) string { return plain(v.energy.spell(energy)) }
	return Figure{s.draw(v, signal), v.spectrum.Caveats(*e, grid, spell), file}, nil
}

// conditions returns what a file says of its signal, in its own units, in K and in degrees.
func (v view) conditions() []storage.Attribute {
	e := v.experiment
	all := []storage.Attribute{
		{Name: "case", Text: v.Name()}, {Name: "approximation", Text: v.label("approximation")},
		{Name: "method", Text: v.label("method")},
		{Name: "energy_resolution", Number: v.energy.factor * e.EnergyResolution},
		{Name: "momentum_resolution", Number: v.momentum.factor * e.MomentumResolution},
		{Name: "k_across", Number: v.momentum.factor * e.Across},
		{Name: "contrast", Number: e.Contrast}, {Name: "bright_angle", Number: v.BrightAngle},
	}
	if scales, known := v.Scales(); known {
		all = append(all, storage.Attribute{Name: "temperature", Number: e.Temperature * scales.EFermi / codata.Boltzmann})
	}
	return all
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

// measured returns the chart of some panels side by side, with the conditions of the experiment.
func (v view) measured(panels ...chart.Panel) chart.Chart {
	e := v.experiment
	c := chart.Chart{Title: v.title("approximation", "method"), Columns: slices.Collect(slices.Chunk(panels, 1))}
	c.Subtitle = "Δ$E$ = " + v.energy.spell(e.EnergyResolution)
	if v.coarseStep > 0 {
		c.Subtitle += " on steps of " + v.energy.spell(v.coarseStep)
	}
	c.Subtitle += ", Δ$k$ = " + v.momentum.spell(e.MomentumResolution)
	switch scales, _ := v.Scales(); {
	case v.StatedTemperature() > 0 && v.FermiTemperature == nil: // the title has it
	case e.Temperature == 0:
		c.Subtitle += ", $T$ = 0"
	case v.Units.physical():
		c.Subtitle += ", $T$ = " + unit{scales.EFermi / codata.Boltzmann, "K"}.spell(e.Temperature)
	default:
		c.Subtitle += ", $T$ = " + v.energy.spell(e.Temperature)
	}
	if e.Across != 0 {
		c.Subtitle += ", " + v.momentum.spell(e.Across) + " beside the centre"
	}
	if e.Contrast != 0 {
		c.Subtitle += minus(fmt.Sprintf(", contrast %.3g at %.4g°", e.Contrast, v.BrightAngle))
	}
	return c
}
