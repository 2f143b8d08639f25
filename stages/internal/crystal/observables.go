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
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/step"
)

// bandVariables lists the variables of the table bands and of that of the edges, without their errors.
func (p *planner) bandVariables() (names []string) {
	edges, _ := p.table()
	for _, name := range []string{"bands", edges} {
		table, _ := schemas.LookupTable(name)
		for _, column := range table.Results() {
			if !strings.HasSuffix(column.Variable, schemas.ErrorSuffix) {
				names = append(names, column.Variable)
			}
		}
	}
	return names
}

// observe returns the task that turns the solutions into the bands and their edges.
func (p *planner) observe(solutions *pipeline.Task) *pipeline.Task {
	return p.Task("observables", "bands", bandsVersion, func(t *step.Task) {
		_, needs := p.table()
		t.Params, t.Needs = keyed("bands"), append([]*pipeline.Task{solutions}, needs...)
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
			p.measure(r, all, found)
			found.put(c, p.bandVariables())
			c.Notes = p.explain(found)
			return nil
		}
	})
}

// States holds one column of the solutions by place, band and variant.
type states [][][]float64

// addBands measures each energy from its own origin.
func (p *planner) addBands(found results, all map[string]states) {
	rootError := all["root_error"]
	for _, name := range columns {
		unit, origin := codata.Hartree, make([]float64, p.scheme.Count())
		energy := name == "e_mean_field" || strings.HasPrefix(name, "energy_")
		tip, top := p.origin(func(place, band int) float64 { return all[name][place][band][0] })
		if energy {
			copy(origin, all[name][tip][top])
		} else if name == "z" {
			unit = 1
		}
		for place, bands := range all[name] {
			for band, variants := range bands {
				floats.Sub(variants, origin)
				further := p.asymmetry
				switch {
				case name == "z", energy && (place == tip && band == top || p.pinned(place, band)):
					further = 0
				case name == "energy_root":
					further = math.Hypot(further, math.Hypot(rootError[place][band][0], rootError[tip][top][0]))
				case name == "inverse_lifetime":
					further = all["lifetime_error"][place][band][0]
				}
				found.add("band_"+name, unit, variants, further)
			}
		}
	}
}

// explain says why values are missing, and when the grid's error is far larger than the stated ones.
func (p *planner) explain(found results) []string {
	notes, reported := p.notes(found), map[int]bool{}
	remark := func(name string, applies func(float64) bool, format string) {
		var near, deep []string
		var bands string
		for i, e := range found.of[name] {
			if !applies(e.Value) || reported[i] || !found.of["band_e_mean_field"][i].Exists() {
				continue
			}
			reported[i] = true
			if name, is := p.deep(i % len(p.bands)); is {
				deep, bands = append(deep, p.points[i/len(p.bands)].name), name
			} else {
				near = append(near, p.points[i/len(p.bands)].name)
			}
		}
		if near != nil {
			notes = append(notes, fmt.Sprintf(format, strings.Join(slices.Compact(near), ", ")))
		}
		if deep != nil { // these lie in the continuum, where that is to be expected
			notes = append(notes, notice.Prefix+"in "+bands+" "+fmt.Sprintf(format, strings.Join(slices.Compact(deep), ", ")))
		}
	}
	const smooth, window = " at %s; raise linearise.eta or refine the grid", quasiparticle.Window * codata.Hartree
	remark("band_energy_linearised", math.IsNaN, "a state lies on a pole of its self-energy, and cannot be linearised,"+smooth)
	remark("band_z", func(z float64) bool { return z > 1 }, "Z exceeds 1, so the linearised energy means little,"+smooth)
	remark("band_energy_root", math.IsNaN, fmt.Sprintf("a state has no root within %.0f eV of its mean-field energy at %%s", window))
	remark("band_inverse_lifetime", math.IsNaN, "the lifetime is null, for the spectrum has no peak near the state, at %s")
	a := p.scheme.Averaging
	if a == schemas.AverageNone || a == schemas.AverageSmooth || a == schemas.AverageNoneWithCone && p.scheme.Poles > 0 {
		notes = append(notes,
			"with the averaging "+string(a)+" results converge slowly with the grid, and their errors do not include that")
	}
	return notes
}
