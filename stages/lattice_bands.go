package stages

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/cone"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/storage"
)

// solve returns an array for each column of the table bands, by place, band and variant.
func (l *latticeCase) solve(sigma []quasiparticle.SelfEnergy) *storage.Dataset {
	names := []string{"e_mean_field", "vxc", "sigma_x", "re_sigma_c", "z", "energy_linearised", "energy_root", "root_error"}
	columns := make([][]float64, len(names))
	for _, s := range sigma {
		solution := l.linearisation.Solve(&s)
		row := []float64{s.Energy, s.Vxc, s.Exchange, s.Correlation.OnShell(), solution.Z, solution.Linearised, solution.Root, solution.RootError}
		if s.Vxc == 0 { // the model has none
			row[1] = math.NaN()
		}
		for i, x := range row {
			if math.IsNaN(s.Energy) {
				x = math.NaN()
			}
			columns[i] = append(columns[i], x)
		}
	}
	d := new(storage.Dataset)
	for i, name := range names {
		d.Add(tabular(name, columns[i], []string{"point", "band", "variant"}, 2, l.scheme.Count()))
	}
	return d
}

// latticeResults gathers the variables of the case file, each flat, with their errors.
type latticeResults struct {
	names  []string
	values map[string][]float64
}

// add appends to a variable what the variants give for one of its elements, and any further error of it. A
// result that some variant lacks has no error to vouch for it, and does not exist.
func (r *latticeResults) add(name string, unit float64, variants []float64, further float64) {
	value, err := unit*variants[0], unit*math.Hypot(minizone.Error(variants), further)
	if math.IsNaN(err) {
		value = math.NaN()
	}
	for i, key := range []string{name, name + schemas.ErrorSuffix} {
		if r.values[key] == nil {
			r.names = append(r.names, key)
		}
		r.values[key] = append(r.values[key], []float64{value, err}[i])
	}
}

// observe turns the solutions into the variables of the tables bands and dirac_cone.
func (l *latticeCase) observe(solutions *storage.Dataset) *storage.Dataset {
	count, tip, m := l.scheme.Count(), 2*slices.Index(l.path, zone.K), 2*slices.Index(l.path, zone.M)
	states := func(name string) [][]float64 {
		return slices.Collect(slices.Chunk(arrayValues(solutions, name), count))
	}
	r, rootError := latticeResults{values: map[string][]float64{}}, states("root_error")
	for _, name := range []string{"e_mean_field", "energy_linearised", "energy_root"} {
		fermi := slices.Clone(states(name)[tip])
		for _, state := range states(name) {
			for v := range state {
				state[v] -= fermi[v]
			}
		}
	}
	for _, name := range []string{"e_mean_field", "vxc", "sigma_x", "re_sigma_c", "z", "energy_linearised", "energy_root"} {
		for i, state := range states(name) {
			unit, further := minizone.Hartree, 0.0
			if name == "z" {
				unit = 1
			} else if name == "energy_root" && i/2 != tip/2 {
				further = math.Hypot(rootError[i][0], rootError[tip][0])
			}
			r.add("band_"+name, unit, state, further)
		}
	}

	shapes := func(name string) []cone.Shape {
		all := make([]cone.Shape, count)
		for v := range all {
			var bands [2][]float64
			for i, state := range states(name) {
				bands[i%2] = append(bands[i%2], state[v])
			}
			all[v] = cone.Measure(l.grid, l.path, bands[0], bands[1])
		}
		return all
	}
	measure := func(name string, unit float64, shapes []cone.Shape, further float64, get func(cone.Shape) float64) {
		var variants []float64
		for _, s := range shapes {
			variants = append(variants, get(s))
		}
		r.add("cone_"+name, unit, variants, further)
	}
	level := func(s, roots []cone.Shape, rootError float64) {
		measure("gap_m", minizone.Hartree, s, 0, func(s cone.Shape) float64 { return s.Gap })
		measure("gap_m_root", minizone.Hartree, roots, rootError, func(s cone.Shape) float64 { return s.Gap })
		measure("velocity", minizone.Velocity, s, 0, func(s cone.Shape) float64 { return s.Velocity })
		measure("velocity_step", 1/minizone.Bohr, s, 0, func(s cone.Shape) float64 { return s.Step })
		measure("gamma_c", minizone.Velocity, s, s[0].Scatter.Gamma, func(s cone.Shape) float64 { return s.Model.Gamma })
		measure("f", 1, s, s[0].Scatter.F, func(s cone.Shape) float64 { return s.Model.F })
		measure("k_c", 1/minizone.Bohr, s, 0, func(cone.Shape) float64 { return cone.Cutoff })
	}
	level(shapes("e_mean_field"), shapes("e_mean_field"), 0)
	level(shapes("energy_linearised"), shapes("energy_root"), rootError[m][0]+rootError[m+1][0]) // mirror images err together

	d := &storage.Dataset{Notes: l.notes(r.values)}
	for _, name := range r.names {
		d.Add(storage.Array{Name: name, Values: r.values[name]})
	}
	return d
}

// notes says why values are missing, and when the grid's error is far larger than the stated ones.
func (l *latticeCase) notes(values map[string][]float64) (notes []string) {
	reported := map[int]bool{}
	remark := func(name string, applies func(float64) bool, format string) {
		var places []string
		for i, x := range values[name] {
			if applies(x) && !reported[i] {
				reported[i], places = true, append(places, l.path[i/2].Name())
			}
		}
		if places = slices.Compact(places); places != nil {
			notes = append(notes, fmt.Sprintf(format, strings.Join(places, ", ")))
		}
	}
	remark("band_e_mean_field", math.IsNaN, "the pi* state is not among the bands at %s; raise bands")
	remark("band_energy_linearised", math.IsNaN, "a state lies on a pole of its self-energy, and cannot be linearised, at %s; raise linearise.eta or refine the grid")
	remark("band_z", func(z float64) bool { return z > 1 }, "Z exceeds 1, so the linearised energy means little, at %s; raise linearise.eta or refine the grid")
	remark("band_energy_root", math.IsNaN, fmt.Sprintf("a state has no root within %.0f eV of its mean-field energy at %%s", quasiparticle.Window*minizone.Hartree))
	if math.IsNaN(values["cone_gamma_c"][1]) {
		notes = append(notes, "gamma_c and f are null: the grid leaves fewer than three momenta near K to fit the cone to")
	}
	if a := l.scheme.Averaging; a == schemas.AverageNone || a == schemas.AverageSmooth || a == schemas.AverageNoneWithCone && l.scheme.Poles > 0 {
		notes = append(notes, fmt.Sprintf("with the averaging %s results converge slowly with the grid, and their errors do not include that", a))
	}
	return notes
}

// caseFile puts the results on their axes. The quality of the fits comes as misfit and repaired share for each q.
func (l *latticeCase) caseFile(results *storage.Dataset, quality []float64) *storage.Dataset {
	labels := map[string][]string{"level": {"mean_field", "gw"}}
	values := map[string][]float64{"grid": {float64(l.grid.N)}, "band": {-1, 1}}
	put := func(name string, x float64) { values[name] = append(values[name], x) }
	for _, place := range l.path {
		labels["point"] = append(labels["point"], place.Name())
		put("kx", l.grid.At(place).X/minizone.Bohr)
		put("ky", l.grid.At(place).Y/minizone.Bohr)
	}
	for i, q := range l.grid.Wedge() {
		put("transfer", float64(i))
		put("qx", l.grid.Vector(q).X/minizone.Bohr)
		put("qy", l.grid.Vector(q).Y/minizone.Bohr)
		put("pole_fit_misfit", quality[2*i])
		put("pole_fit_repaired", quality[2*i+1])
	}
	for _, a := range results.Arrays {
		values[a.Name] = a.Values
	}
	d := &storage.Dataset{Notes: results.Notes}
	for _, v := range schemas.Variables() {
		a := storage.Array{Name: v.Name, Axes: v.Axes, Values: values[v.Name], Labels: labels[v.Name], Unit: v.Unit, Meaning: v.Meaning}
		for _, axis := range v.Axes {
			a.Shape = append(a.Shape, len(values[axis])+len(labels[axis]))
		}
		if a.Values != nil || a.Labels != nil {
			d.Add(a)
		}
	}
	return d
}
