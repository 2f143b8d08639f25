package zone

import "fmt"

// Leg is a straight part of the path Γ–K–M–Γ.
type Leg int

// The legs, in order.
const (
	GammaK Leg = iota
	KM
	MGamma
)

// Place is a momentum on the path.
type Place struct {
	Leg      Leg
	Fraction float64 // of the way along the leg, in [0, 1)
	FromK    float64 // in 1/Å, if the place was chosen by that distance
}

// The corners of the path.
var (
	K = Place{Leg: KM}
	M = Place{Leg: MGamma}
)

// Name returns "Gamma", "K" or "M" for a corner, and otherwise the leg and the fraction, as in "Gamma-K 0.95", or the
// distance from K, as in "Gamma-K at 0.001/A".
func (p Place) Name() string {
	ends := [4]string{"Gamma", "K", "M", "Gamma"}
	if p.Fraction == 0 {
		return ends[p.Leg]
	}
	if p.FromK > 0 {
		return fmt.Sprintf("%s-%s at %g/A", ends[p.Leg], ends[p.Leg+1], p.FromK)
	}
	return fmt.Sprintf("%s-%s %.4g", ends[p.Leg], ends[p.Leg+1], p.Fraction)
}

// ends returns the grid points between which a leg runs.
func (g Grid) ends(leg Leg) (from, to Point) {
	ends := [4]Point{{}, {g.N / 3, g.N / 3}, {g.N / 2, 0}, {}}
	return ends[leg], ends[leg+1]
}

// At returns the momentum of a place.
func (g Grid) At(p Place) Vector {
	from, to := g.ends(p.Leg)
	return g.Vector(from).Add(g.Vector(to.Sub(from)).Scale(p.Fraction))
}

// Steps returns how many grid points a leg has, without its end.
func (g Grid) Steps(leg Leg) int { return [3]int{g.N / 3, g.N / 6, g.N / 2}[leg] }

// Step returns the ith grid point of a leg.
func (g Grid) Step(leg Leg, i int) (Point, Place) {
	from, to := g.ends(leg)
	n := g.Steps(leg)
	return Point{from.I + (to.I-from.I)/n*i, from.J + (to.J-from.J)/n*i}, Place{Leg: leg, Fraction: float64(i) / float64(n)}
}
