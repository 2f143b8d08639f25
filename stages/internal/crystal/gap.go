package crystal

import (
	"math"

	"fermisea/internal/codata"
	"fermisea/internal/estimate"
	"fermisea/internal/notice"
	"fermisea/pipeline"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// A gap is the [bandEdges] of an insulator. Top is the index of its highest filled band.
type gap struct {
	*sheet
	top int
}

// largest returns the index of the point at which f is largest. Of two equal values it takes the first.
func (g gap) largest(f func(place int) float64) (best int) {
	for place := range g.points {
		if f(place) > f(best)+1e-9 || math.IsNaN(f(best)) {
			best = place
		}
	}
	return best
}

func (g gap) origin(energy func(place, band int) float64) (place, band int) {
	return g.largest(func(place int) float64 { return energy(place, g.top) }), g.top
}

func (gap) pinned(int, int) bool { return false }
func (gap) staticLimit() float64 { return 0 }

func (g gap) deep(band int) (string, bool) {
	return "the bands beyond those at the gap", band != g.top && band != g.top+1
}

func (gap) levels() []string { return []string{"mean_field", "gw"} }

func (g gap) table() (string, []*pipeline.Task) {
	needs, _ := g.around(zone.Point{})
	return "band_gaps", needs
}

func (g gap) measure(r *step.Reader, all map[string]states, found results) {
	polarisability := g.polarisability(r)
	for _, energies := range []states{all["e_mean_field"], all["energy_linearised"]} {
		below := func(place int) float64 { return energies[place][g.top][0] }
		above := func(place int) float64 { return energies[place][g.top+1][0] }
		valence, conduction := g.largest(below), g.largest(func(place int) float64 { return -above(place) })
		direct := g.largest(func(place int) float64 { return below(place) - above(place) })
		for name, ends := range map[string][2]int{"gap": {valence, conduction}, "direct_gap": {direct, direct}} {
			var variants []float64
			for v, e := range energies[ends[1]][g.top+1] {
				variants = append(variants, e-energies[ends[0]][g.top][v])
			}
			found.add("gaps_"+name, codata.Hartree, variants, 0)
		}
		for name, place := range map[string]int{"valence": valence, "conduction": conduction, "direct": direct} {
			found.append("gaps_"+name+"_kx", estimate.Result{Value: g.points[place].k.X / codata.Bohr})
			found.append("gaps_"+name+"_ky", estimate.Result{Value: g.points[place].k.Y / codata.Bohr})
		}
		for axis, alpha := range polarisability {
			found.append("gaps_polarisability_"+axis, alpha)
		}
	}
}

// polarisability returns the static α of the sheet along x and y, in Å.
func (g gap) polarisability(r *step.Reader) map[string]estimate.Result {
	_, read := g.around(zone.Point{})
	folded := read(r)
	if r.Err() != nil {
		return nil
	}
	limit, shell, byAxis := g.basis.Limit(folded, false), g.basis.Limit(folded, true), map[string]estimate.Result{}
	for axis, along := range map[string]zone.Vector{"x": {X: 1}, "y": {Y: 1}} {
		alpha, rough := -limit.Form(along), -shell.Form(along)
		// The limit takes out the first order in the step, and leaves about its square.
		byAxis[axis] = estimate.Result{Value: alpha, Err: (rough - alpha) * (rough - alpha) / alpha}.Times(codata.Bohr)
	}
	return byAxis
}

func (g gap) notes(results) []string {
	notes := []string{notice.Prefix + "the errors are those of the fit and of the mean over the grid; bands and cutoff_ry " +
		"move the gap by more, so sweep both and draw the figure convergence"}
	if g.input.Points != "" {
		notes = append(notes, notice.Prefix+"the gaps and the zero of energy are those among the given points")
	}
	return notes
}
