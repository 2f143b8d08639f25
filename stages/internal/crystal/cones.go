package crystal

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/cone"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// cones are the [bandEdges] of graphene, whose first two bands are π and π*.
type cones struct {
	*planner
	grid  zone.Grid
	path  []zone.Place
	slope float64
}

const valence, conduction = 0, 1

// describe returns the description of graphene with some bands.
func (p cones) describe(bands ...int) description {
	d := description{bandEdges: p, side: p.grid.N, bands: bands, along: p.grid.Vector(zone.Point{I: 1}), reach: p.grid.N / 2,
		spacing: p.slope * p.grid.Spacing()}
	for _, place := range p.path {
		d.points = append(d.points, point{place.Name(), p.grid.At(place)})
	}
	for _, q := range p.grid.Wedge() {
		d.transfers = append(d.transfers, p.grid.Vector(q))
	}
	return d
}

func (p cones) origin(func(int, int) float64) (place, band int) {
	return slices.Index(p.path, zone.K), valence
}
func (p cones) pinned(place, band int) bool     { return p.path[place] == zone.K && band <= conduction }
func (cones) levels() []string                  { return []string{"mean_field", "gw", "hartree_fock"} }
func (cones) table() (string, []*pipeline.Task) { return "dirac_cone", nil }
func (cones) deep(band int) (string, bool)      { return "the sigma bands", band > conduction }

func (p cones) measure(_ *step.Reader, all map[string]states, found results) {
	p.addCone(found, all["e_mean_field"], all["e_mean_field"], 0)
	atM := all["root_error"][slices.Index(p.path, zone.M)] // mirror images err together
	p.addCone(found, all["energy_linearised"], all["energy_root"], atM[valence][0]+atM[conduction][0])
	exchanged := hartreeFock(all)
	p.addCone(found, exchanged, exchanged, 0)
}

// hartreeFock returns e + Σ_x − V_xc, on the orbitals of the mean field. The model has no V_xc.
func hartreeFock(all map[string]states) (energies states) {
	for place, bands := range all["e_mean_field"] {
		energies = append(energies, nil)
		for band, variants := range bands {
			sum := floats.AddTo(make([]float64, len(variants)), variants, all["sigma_x"][place][band])
			if vxc := all["vxc"][place][band]; !floats.HasNaN(vxc) {
				floats.Sub(sum, vxc)
			}
			energies[place] = append(energies[place], sum)
		}
	}
	return energies
}

// shapes returns the gap and the cone of some energies, for each variant.
func (p cones) shapes(energies states) (all []cone.Shape) {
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
func (p cones) addCone(found results, energies, roots states, rootError float64) {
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
	measure("gamma_c_gamma", velocity, s, s[0].ToGammaScatter.Gamma, func(s cone.Shape) float64 { return s.ToGamma.Gamma })
	measure("f_gamma", 1, s, s[0].ToGammaScatter.F, func(s cone.Shape) float64 { return s.ToGamma.F })
}

func (p cones) notes(found results) (notes []string) {
	var lacking []string
	for place := range p.path {
		if !found.of["band_e_mean_field"][place*len(p.bands)+conduction].Exists() {
			lacking = append(lacking, p.points[place].name)
		}
	}
	if lacking != nil {
		notes = append(notes, "the pi* state is not among the bands at "+strings.Join(lacking, ", ")+"; raise bands")
	}
	if !found.of["cone_gamma_c"][1].Exists() {
		notes = append(notes, "gamma_c and f are null: the grid leaves fewer than three momenta near K to fit the cone to")
	}
	return notes
}

// staticLimit returns 1/ε − 1 of the Dirac cones at ω = 0 and q → 0, where ε = 1 − (2π/q) χ = 1 + π/2g. A fit has the same
// limit, since its pole goes to zero with q.
func (p cones) staticLimit() float64 {
	if a := p.scheme.Averaging; a == schemas.AverageNone || a == schemas.AverageSmooth {
		return 0
	}
	return real(1/(1-2*math.Pi*minizone.Dirac(p.slope, 1, 0)) - 1)
}
