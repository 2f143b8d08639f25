package crystal

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/codata"
	"fermisea/internal/notice"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/cone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// bandVariables lists the variables of the tables bands and dirac_cone, without their errors.
func bandVariables() (names []string) {
	for _, name := range []string{"bands", "dirac_cone"} {
		table, _ := schemas.LookupTable(name)
		for pair := range slices.Chunk(table.Results(), 2) {
			names = append(names, pair[0].Variable)
		}
	}
	return names
}

// observe returns the task that turns the solutions into the bands and the cone.
func (p *planner) observe(solutions *pipeline.Task) *pipeline.Task {
	return p.Task("observables", "bands", bandsVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("bands"), []*pipeline.Task{solutions}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			all := map[string]states{}
			for _, name := range solved {
				byState := slices.Collect(slices.Chunk(r.Values(solutions, name), p.scheme.Count()))
				all[name] = slices.Collect(slices.Chunk(byState, len(p.bands)))
			}
			if r.Err() != nil {
				return r.Err()
			}
			found := newResults(p.scheme)
			p.addBands(found, all)
			p.addCone(found, all["e_mean_field"], all["e_mean_field"], 0)
			atM := all["root_error"][slices.Index(p.path, zone.M)] // mirror images err together
			p.addCone(found, all["energy_linearised"], all["energy_root"], atM[valence][0]+atM[conduction][0])
			found.put(c, bandVariables())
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
		energy := name == "e_mean_field" || strings.HasPrefix(name, "energy_")
		if energy {
			copy(origin, all[name][tip][valence])
		} else if name == "z" {
			unit = 1
		}
		for place, bands := range all[name] {
			for band, variants := range bands {
				floats.Sub(variants, origin)
				further := p.asymmetry
				switch {
				case name == "z", energy && place == tip && band <= conduction:
					further = 0
				case name == "energy_root":
					further = math.Hypot(further, math.Hypot(rootError[place][band][0], rootError[tip][valence][0]))
				case name == "inverse_lifetime":
					further = all["lifetime_error"][place][band][0]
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
	measure("gap_m", codata.Hartree, s, p.asymmetry, func(s cone.Shape) float64 { return s.Gap })
	measure("gap_m_root", codata.Hartree, p.shapes(roots), math.Hypot(rootError, p.asymmetry),
		func(s cone.Shape) float64 { return s.Gap })
	measure("velocity", velocity, s, p.asymmetry/s[0].Step, func(s cone.Shape) float64 { return s.Velocity })
	measure("velocity_step", wave, s, 0, func(s cone.Shape) float64 { return s.Step })
	measure("gamma_c", velocity, s, s[0].Scatter.Gamma, func(s cone.Shape) float64 { return s.Model.Gamma })
	measure("f", 1, s, s[0].Scatter.F, func(s cone.Shape) float64 { return s.Model.F })
	measure("k_c", wave, s, 0, func(cone.Shape) float64 { return cone.Cutoff })
}

// notes says why values are missing, and when the grid's error is far larger than the stated ones.
func (p *planner) notes(found results) (notes []string) {
	reported := map[int]bool{}
	remark := func(name string, applies func(float64) bool, format string) {
		var pi, sigma []string
		for i, e := range found.of[name] {
			if !applies(e.Value) || reported[i] {
				continue
			}
			reported[i] = true
			if i%len(p.bands) <= conduction {
				pi = append(pi, p.path[i/len(p.bands)].Name())
			} else {
				sigma = append(sigma, p.path[i/len(p.bands)].Name())
			}
		}
		if pi != nil {
			notes = append(notes, fmt.Sprintf(format, strings.Join(slices.Compact(pi), ", ")))
		}
		if sigma != nil { // these lie deep in the continuum, where that is to be expected
			notes = append(notes, notice.Prefix+"in the sigma bands "+fmt.Sprintf(format, strings.Join(slices.Compact(sigma), ", ")))
		}
	}
	remark("band_e_mean_field", math.IsNaN, "the pi* state is not among the bands at %s; raise bands")
	const smooth, window = " at %s; raise linearise.eta or refine the grid", quasiparticle.Window * codata.Hartree
	remark("band_energy_linearised", math.IsNaN, "a state lies on a pole of its self-energy, and cannot be linearised,"+smooth)
	remark("band_z", func(z float64) bool { return z > 1 }, "Z exceeds 1, so the linearised energy means little,"+smooth)
	remark("band_energy_root", math.IsNaN, fmt.Sprintf("a state has no root within %.0f eV of its mean-field energy at %%s", window))
	remark("band_inverse_lifetime", math.IsNaN, "the lifetime is null, for the spectrum has no peak near the state, at %s")
	if !found.of["cone_gamma_c"][1].Exists() {
		notes = append(notes, "gamma_c and f are null: the grid leaves fewer than three momenta near K to fit the cone to")
	}
	a := p.scheme.Averaging
	if a == schemas.AverageNone || a == schemas.AverageSmooth || a == schemas.AverageNoneWithCone && p.scheme.Poles > 0 {
		notes = append(notes,
			"with the averaging "+string(a)+" results converge slowly with the grid, and their errors do not include that")
	}
	return notes
}
