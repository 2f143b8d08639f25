package crystal

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/codata"
	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/cone"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/numeric/poles"
	"fermisea/stages/internal/step"
)

// results gathers variables of the case file, each flat.
type results map[string][]estimate.Result

// add appends to a variable what the variants give for one of its elements, and any further error of it. A
// result that some variant lacks has no error to vouch for it, and does not exist.
func (r results) add(name string, unit float64, variants []float64, further float64) {
	e := estimate.Result{Value: variants[0], Err: math.Hypot(minizone.Error(variants), further)}
	if math.IsNaN(e.Err) {
		e = estimate.Missing()
	}
	r[name] = append(r[name], e.Times(unit))
}

// variables lists those of the tables bands and dirac_cone, each followed by its error.
func variables() (names []string) {
	for _, name := range []string{"bands", "dirac_cone"} {
		table, _ := schemas.LookupTable(name)
		for _, column := range table.Results() {
			names = append(names, column.Variable)
		}
	}
	return names
}

// observe returns the task that turns the solutions into those variables.
func (p *planner) observe(solutions *pipeline.Task) *pipeline.Task {
	return p.Task("observables", "bands", bandsVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("bands"), []*pipeline.Task{solutions}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			all := map[string]states{}
			for _, name := range append(columns, "root_error") {
				all[name] = slices.Collect(slices.Chunk(slices.Collect(slices.Chunk(r.Values(solutions, name), p.scheme.Count())), 2))
			}
			if r.Err() != nil {
				return r.Err()
			}
			found := results{}
			p.addBands(found, all)
			p.addCone(found, all["e_mean_field"], all["e_mean_field"], 0)
			atM := all["root_error"][slices.Index(p.path, zone.M)] // mirror images err together
			p.addCone(found, all["energy_linearised"], all["energy_root"], atM[valence][0]+atM[conduction][0])
			for pair := range slices.Chunk(variables(), 2) {
				var values, errs []float64
				for _, e := range found[pair[0]] {
					values, errs = append(values, e.Value), append(errs, e.Err)
				}
				c.Put(pair[0], values...)
				c.Put(pair[1], errs...)
			}
			c.Notes = p.notes(found)
			return nil
		}
	})
}

// States holds one column of the solutions by place, band and variant.
type states [][][]float64

const valence, conduction = 0, 1

// addBands measures each energy from its own Dirac point.
func (p *planner) addBands(found results, all map[string]states) {
	tip, rootError := slices.Index(p.path, zone.K), all["root_error"]
	for _, name := range columns {
		unit, origin := codata.Hartree, make([]float64, p.scheme.Count())
		switch name {
		case "z":
			unit = 1
		case "e_mean_field", "energy_linearised", "energy_root":
			copy(origin, all[name][tip][valence])
		}
		for place, bands := range all[name] {
			for band, variants := range bands {
				further := 0.0
				if floats.Sub(variants, origin); name == "energy_root" && place != tip {
					further = math.Hypot(rootError[place][band][0], rootError[tip][valence][0])
				}
				found.add("band_"+name, unit, variants, further)
			}
		}
	}
}

// shapes returns the gap and the cone of some energies, for each variant.
func (p *planner) shapes(energies states) (all []cone.Shape) {
	for v := range p.scheme.Count() {
		var below, above []float64
		for _, bands := range energies {
			below, above = append(below, bands[valence][v]), append(above, bands[conduction][v])
		}
		all = append(all, cone.Measure(p.grid, p.path, below, above))
	}
	return all
}

// addCone adds one level of theory to the table dirac_cone.
func (p *planner) addCone(found results, energies, roots states, rootError float64) {
	const velocity, wave = codata.Velocity, 1 / codata.Bohr
	s := p.shapes(energies)
	measure := func(name string, unit float64, shapes []cone.Shape, further float64, get func(cone.Shape) float64) {
		var variants []float64
		for _, shape := range shapes {
			variants = append(variants, get(shape))
		}
		found.add("cone_"+name, unit, variants, further)
	}
	measure("gap_m", codata.Hartree, s, 0, func(s cone.Shape) float64 { return s.Gap })
	measure("gap_m_root", codata.Hartree, p.shapes(roots), rootError, func(s cone.Shape) float64 { return s.Gap })
	measure("velocity", velocity, s, 0, func(s cone.Shape) float64 { return s.Velocity })
	measure("velocity_step", wave, s, 0, func(s cone.Shape) float64 { return s.Step })
	measure("gamma_c", velocity, s, s[0].Scatter.Gamma, func(s cone.Shape) float64 { return s.Model.Gamma })
	measure("f", 1, s, s[0].Scatter.F, func(s cone.Shape) float64 { return s.Model.F })
	measure("k_c", wave, s, 0, func(cone.Shape) float64 { return cone.Cutoff })
}

// notes says why values are missing, and when the grid's error is far larger than the stated ones.
func (p *planner) notes(found results) (notes []string) {
	reported := map[int]bool{}
	remark := func(name string, applies func(float64) bool, format string) {
		var places []string
		for i, e := range found[name] {
			if applies(e.Value) && !reported[i] {
				reported[i], places = true, append(places, p.path[i/2].Name())
			}
		}
		if places = slices.Compact(places); places != nil {
			notes = append(notes, fmt.Sprintf(format, strings.Join(places, ", ")))
		}
	}
	remark("band_e_mean_field", math.IsNaN, "the pi* state is not among the bands at %s; raise bands")
	const smooth, window = " at %s; raise linearise.eta or refine the grid", quasiparticle.Window * codata.Hartree
	remark("band_energy_linearised", math.IsNaN, "a state lies on a pole of its self-energy, and cannot be linearised,"+smooth)
	remark("band_z", func(z float64) bool { return z > 1 }, "Z exceeds 1, so the linearised energy means little,"+smooth)
	remark("band_energy_root", math.IsNaN, fmt.Sprintf("a state has no root within %.0f eV of its mean-field energy at %%s", window))
	if !found["cone_gamma_c"][1].Exists() {
		notes = append(notes, "gamma_c and f are null: the grid leaves fewer than three momenta near K to fit the cone to")
	}
	a := p.scheme.Averaging
	if a == schemas.AverageNone || a == schemas.AverageSmooth || a == schemas.AverageNoneWithCone && p.scheme.Poles > 0 {
		notes = append(notes,
			"with the averaging "+string(a)+" results converge slowly with the grid, and their errors do not include that")
	}
	return notes
}

// finish adds the last two stages and the case file to the task that holds the self-energies.
func (p *planner) finish(sigma *pipeline.Task) *step.Graph {
	bands := p.observe(p.solve(sigma))
	needs := append([]*pipeline.Task{bands}, p.fits...)
	return p.Finish(bandsVersion, nil, needs, func(_ context.Context, r *step.Reader, f *step.CaseFile) error {
		var points []string
		for _, place := range p.path {
			points = append(points, place.Name())
		}
		step.Labels(f, "point", points...)
		step.Labels(f, "level", "mean_field", "gw")
		f.Numbers("grid", float64(p.grid.N))
		f.Numbers("band", -1, 1)
		f.Count("transfer", len(p.grid.Wedge()))
		set := func(name string, x float64, place ...int) { f.SetValues(name, []float64{x}, place...) }
		for i, place := range p.path {
			set("kx", p.grid.At(place).X/codata.Bohr, i)
			set("ky", p.grid.At(place).Y/codata.Bohr, i)
		}
		for _, name := range variables() {
			f.SetValues(name, r.Values(bands, name))
		}
		var quality []poles.Quality
		for _, fit := range p.fits {
			quality = append(quality, step.Records[poles.Quality](r.Values(fit, "quality"))...)
		}
		for i, q := range p.grid.Wedge()[:len(quality)] {
			set("qx", p.grid.Vector(q).X/codata.Bohr, i)
			set("qy", p.grid.Vector(q).Y/codata.Bohr, i)
			set("pole_fit_misfit", quality[i].Misfit, 0, i)
			set("pole_fit_repaired", quality[i].Repaired, 0, i)
		}
		return nil
	})
}
