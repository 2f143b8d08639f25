package scattering

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"fermisea/schemas"
)

// A line is the α²F = weight δ(ν − energy) of an Einstein mode.
type line struct{ energy, weight float64 }

// A piece is α²F = start + slope x + curvature x² with x = ν − from, up to an end.
type piece struct{ from, to, start, slope, curvature float64 }

// eliashberg returns α²F(ν) for some keys in ε_F:
//
//	Einstein: (λ ω₀/2) δ(ν − ω₀)        Debye: λ (ν/ω_D)² up to ω_D
func eliashberg(keys schemas.Scattering) (lines []line, pieces []piece) {
	for _, mode := range []schemas.PhononMode{keys.Einstein, keys.Einstein2, keys.Einstein3} {
		if mode.Lambda > 0 {
			lines = append(lines, line{mode.Energy.EF, mode.Lambda * mode.Energy.EF / 2})
		}
	}
	if top := keys.Debye.Energy.EF; keys.Debye.Lambda > 0 {
		pieces = append(pieces, piece{to: top, curvature: keys.Debye.Lambda / (top * top)})
	}
	nu, values := keys.Alpha2F.Points()
	for i := 1; i < len(nu); i++ {
		if values[i-1] > 0 || values[i] > 0 {
			pieces = append(pieces, piece{nu[i-1], nu[i], values[i-1], (values[i] - values[i-1]) / (nu[i] - nu[i-1]), 0})
		}
	}
	return lines, pieces
}

// integrate returns ∫ dν α²F(ν) kernel(ν), to about 1e-9, for a kernel whose singularities lie at some height above ν = ±ω. Each
// interval of the rule is at most twice as long as it is far from them.
func (s *SelfEnergy) integrate(omega, height float64, kernel func(nu float64) float64) (sum float64) {
	for _, l := range s.lines {
		sum += l.weight * kernel(l.energy)
	}
	centre := math.Abs(omega)
	for _, p := range s.pieces {
		start := min(max(centre, p.from), p.to)
		for _, end := range [2]float64{p.from, p.to} {
			for from := start; from != end; {
				room := max(2*math.Abs(from-centre), height, 1e-9*p.to)
				to := min(max(end, from-room), from+room)
				sum += p.gauss(min(from, to), max(from, to), math.Abs(to-from) < room/50, kernel)
				from = to
			}
		}
	}
	return sum
}

type rule struct{ places, weights []float64 }

func legendre(points int) rule {
	r := rule{make([]float64, points), make([]float64, points)}
	quad.Legendre{}.FixedLocations(r.places, r.weights, 0, 1)
	return r
}

var shortRule, fullRule = legendre(3), legendre(8)

func (p piece) gauss(from, to float64, short bool, kernel func(nu float64) float64) (sum float64) {
	r := fullRule
	if short {
		r = shortRule
	}
	for i, place := range r.places {
		nu := from + (to-from)*place
		x := nu - p.from
		sum += r.weights[i] * (p.start + x*(p.slope+x*p.curvature)) * kernel(nu)
	}
	return sum * (to - from)
}
