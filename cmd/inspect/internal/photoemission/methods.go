package photoemission

import (
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/morph"
	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// Of returns the spectrum of a case by one of its approximations and methods, which are indices. The campaign has some energy
// resolution, and two frequencies or more.
func Of(f casefile.File, approximation, method int, resolution float64) *Spectrum {
	if f.Labels("method")[method] == string(schemas.Dyson) {
		return ReadElectrons(f, approximation).Dyson(f.Case)
	}
	return morphed(f, casefile.Point{"approximation": approximation, "method": method}, resolution)
}

// morphed returns a cumulant's spectrum. That is no function of Σ at one frequency, so its peaks glide between the momenta.
func morphed(f casefile.File, at casefile.Point, resolution float64) *Spectrum {
	s := &Spectrum{Case: f.Case, Momenta: f.Numbers("k"), Frequencies: f.Numbers("omega"), Bands: f.Numbers("band")}
	s.Blurred, s.whenCoarse = resolution, "each is drawn as a stripe"
	var fields []*morph.Field
	for band := range s.Bands {
		momenta, columns := s.Momenta, make([][]float64, len(s.Momenta))
		for k := range columns {
			for _, a := range f.Along("broadened", "omega", at.With("band", band).With("k", k)) {
				columns[k] = append(columns[k], a.Value)
			}
		}
		if len(momenta) == 1 {
			momenta, columns = []float64{momenta[0], momenta[0] + 1}, slices.Repeat(columns, 2)
		}
		fields = append(fields, morph.New(momenta, s.Frequencies, columns, func(from, to float64) float64 {
			return Reach(f.Case, from, to)
		}))
	}
	s.on = func(edges []float64) func(int, float64) cells {
		return func(band int, k float64) cells {
			a := cells{fields[band].Means(k, edges), make([]float64, len(edges)-1)}
			for j := range a.weights {
				a.weights[j] *= edges[j+1] - edges[j]
			}
			return a
		}
	}
	return s
}

// widestStep returns the largest step in momentum across which a peak is still followed. Beyond it a parabola turns into
// straight lines, and one satellite is taken for another. In a hot system the thermal momentum takes the place of k_F.
func widestStep(c schemas.Case) float64 {
	thermal := math.Pow(2*c.ReducedTemperature(), 1/float64(c.Kind.Declaration().Power))
	return 0.26 * max(thermal, 1)
}

// Reach bounds how far a feature moves between two momenta, or is zero if they are too far apart. The edge of the pairs of a
// parabola has the slope 2k + 2, and a cone little more than 1.
func Reach(c schemas.Case, from, to float64) float64 {
	switch {
	case to-from > widestStep(c):
		return 0
	case c.Kind.Declaration().Power == 1:
		return 2 * (to - from)
	}
	return (2*to + 3) * (to - from)
}

// RecommendedMethod returns the index of the method that comes closest to photoemission, among those of a case and for one of
// its approximations. That is the cumulant, whose satellites lie at the right distance. It is Dyson's equation in graphene,
// which has a real plasmaron; with non-polar phonons, whose kink a cumulant gets wrong; for a sum that holds the second boson
// already; and where the cumulant lacks a state.
func RecommendedMethod(f casefile.File, approximation int) int {
	methods := f.Labels("method")
	dyson := max(slices.Index(methods, string(schemas.Dyson)), 0)
	cumulant := slices.IndexFunc(methods, func(m string) bool { return strings.HasPrefix(m, string(schemas.Cumulant)) })
	switch {
	case cumulant < 0:
		return dyson
	case f.Has("state"):
		return cumulant
	case !f.Kind.IsGas() || f.Scattering.Lambda() > 0:
		return dyson
	case slices.ContainsFunc(schemas.Approximation(f.Labels("approximation")[approximation]).Diagrams(), schemas.Diagram.GasOnly):
		return dyson
	}
	for _, a := range f.Along("broadened", "k", casefile.Point{"approximation": approximation, "method": cumulant}) {
		if math.IsNaN(a.Value) {
			return dyson
		}
	}
	return cumulant
}
