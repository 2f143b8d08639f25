package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// Thermal returns the diagrams that exist at a temperature. No pair is then told from a plasmon, nor one band's from
// another's, so each has one channel: the sum of its sources.
func Thermal() map[schemas.Diagram]*Diagram {
	all := map[schemas.Diagram]*Diagram{}
	for _, d := range []Diagram{
		gwThermal, thermalExchange(schemas.Exchange, 2), thermalExchange(schemas.SOSEX, 1), thermalExchange(schemas.ExchangeBare, 0),
	} {
		d.Channels, d.summed = oneChannel, true
		all[d.Name] = &d
	}
	return all
}

// window returns the energies of the bosons that a state at ω can emit or absorb.
func window(s *screening.Screened, omega float64) quad.Span {
	tail := response.Tails * s.Temperature
	span := quad.Span{Lo: min(omega, 0) - tail, Hi: max(omega, 0) + tail}
	if len(s.Bands) == 1 { // in a hot gas even the slowest state may lie far out in that tail
		span.Lo = min(span.Lo, min(omega, omega-s.Energy(1, 0))-tail)
	}
	return span
}

// isCold reports whether the edges of the rates at zero temperature are still sharp enough to hide between nodes.
func isCold(s *screening.Screened) bool { return s.Temperature < 0.05 }

// thermalEdges returns the frequencies at which the continuum leaves its mark on a rate.
func thermalEdges(s *screening.Screened, k float64, weak bool) []float64 {
	edges := rate.Shells(s, k)
	if !isCold(s) {
		return edges
	}
	cold := s.Cold()
	sharp := pairOnsets(cold, k)
	if weak {
		sharp = slices.Concat(sharp, pairKinks(cold, k), pairTangents(cold, k))
	}
	return thinned(edges, sharp, s.Temperature)
}

// thinned adds to some edges those of more that are further than a width from all others and from the Fermi level.
func thinned(edges, more []float64, width float64) []float64 {
	for _, x := range more {
		if math.Abs(x) > width && !slices.ContainsFunc(edges, func(edge float64) bool { return math.Abs(edge-x) < width }) {
			edges = append(edges, x)
		}
	}
	return edges
}
