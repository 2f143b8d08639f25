package cone

import (
	"math"
	"slices"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/zone"
)

// In 1/bohr.
const (
	// Cutoff is the k_c of the fit. With this value the model gives back the velocities of the paper's table II.
	Cutoff = codata.Bohr / 2.15
	// reach is how far from K the fit goes. Beyond that the bare bands bend by several per cent.
	reach = 0.265 * codata.Bohr
)

// Shape describes the π bands, in Hartree units. What cannot be had is NaN.
type Shape struct {
	Gap            float64 // at M
	Velocity, Step float64 // the secant of the valence band from K towards Γ, as near to |K|/20 as the path allows
	Model, Scatter Model   // of the valence band

	ToGamma, ToGammaScatter Model // of its side towards Γ, on the places that were chosen by their distance
}

// Measure returns the shape of bands that are given along a path through K and M.
func Measure(g zone.Grid, path []zone.Place, valence, conduction []float64) Shape {
	tip, m := slices.Index(path, zone.K), slices.Index(path, zone.M)
	s := Shape{Gap: conduction[m] - valence[m], Step: math.Inf(1)}
	corner := g.At(zone.K).Length()
	var k, depth, chosen, toGamma, meanDepth []float64
	for i, p := range path {
		if p.Leg != zone.GammaK {
			continue
		}
		distance := (1 - p.Fraction) * corner
		if p.FromK > 0 {
			opposite := slices.IndexFunc(path, func(o zone.Place) bool { return o.Leg == zone.KM && o.FromK == p.FromK })
			chosen, toGamma = append(chosen, distance), append(toGamma, valence[tip]-valence[i])
			meanDepth = append(meanDepth, valence[tip]-(valence[i]+valence[opposite])/2)
			continue
		}
		if math.Abs(distance-corner/20) < math.Abs(s.Step-corner/20) {
			s.Velocity, s.Step = (valence[tip]-valence[i])/distance, distance
		}
		// The line K–M leaves K the opposite way, so the mean of the two has no trigonal warping. Within one
		// spacing of K the grid shows, not the cone.
		opposite := slices.IndexFunc(path,
			func(o zone.Place) bool { return o.Leg == zone.KM && math.Abs(o.Fraction*corner/2-distance) < 1e-9 })
		if opposite >= 0 && g.Spacing() <= distance && distance <= reach {
			if mean := valence[tip] - (valence[i]+valence[opposite])/2; !math.IsNaN(mean) {
				k, depth = append(k, distance), append(depth, mean)
			}
		}
	}
	s.Model = Model{math.NaN(), math.NaN()}
	s.Scatter, s.ToGamma, s.ToGammaScatter = s.Model, s.Model, s.Model
	if len(chosen) >= fewestPoints {
		s.Model, s.Scatter = FitEnergies(chosen, meanDepth, Cutoff)
		s.ToGamma, s.ToGammaScatter = FitEnergies(chosen, toGamma, Cutoff)
	} else if len(k) >= fewestPoints {
		s.Model, s.Scatter = Fit(k, depth, Cutoff)
	}
	return s
}
