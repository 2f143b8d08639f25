package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/quad"
)

// The maps between the energy or momentum of a boson and its place on an axis, and the arithmetic of cutting an axis into pieces.

// A Tooth is one of the points that a coordinate u puts into a piece: the image of y = Offset + Slope·u, with a Weight.
type Tooth struct {
	Offset, Slope, Weight float64
	Flat                  float64 // 1 if the map is to start as y³, and 0 for y²
}

// Spread returns the point of a tooth in a piece, by a map that crowds at both ends. A square makes an inverse root there
// finite. A cube makes it vanish, which pays from three teeth on.
func Spread(t Tooth, piece quad.Span, u float64) Drawn {
	y := t.Offset + t.Slope*u
	x, jacobian := piece.At(y)
	bump, length := y*(1-y), t.Flat*(piece.Hi-piece.Lo)
	return Drawn{x + 3*length*bump*bump*(2*y-1), t.Weight * (jacobian + 6*length*bump*(5*bump-1))}
}

// Least returns the lesser of two places.
func Least(a, b float64) float64 { return min(a, b) }

// Most returns the greater of two places.
func Most(a, b float64) float64 { return max(a, b) }

// Between returns the place from lo to hi that is nearest to x.
func Between(lo, hi, x float64) float64 { return min(max(x, lo), hi) }

// Mirror returns the image of x about a pole, if both lie from lo to hi. Else it returns lo.
func Mirror(lo, hi, pole, x float64) float64 {
	if image := 2*pole - x; lo <= min(x, image) && max(x, image) <= hi {
		return image
	}
	return lo
}

// Flank returns a place beyond the image of an end about a pole, at the geometric mean of their distance and of a tenth. It
// grades the piece that is left when the pole lies close to that end.
func Flank(lo, pole, image float64) float64 {
	if d := image - pole; image > lo && math.Abs(d) < 0.01 {
		return pole + math.Copysign(math.Sqrt(math.Abs(d)/10), d)
	}
	return lo
}

// An EnergyScale is the energy that lies in the middle of the axis x = ν/(ν + scale).
type EnergyScale float64

// EnergyPlace returns the place x = ν/(ν + scale) of an energy.
func EnergyPlace(scale EnergyScale, nu float64) float64 {
	return max(nu, 0) / (max(nu, 0) + float64(scale))
}

// EnergyAt returns the energy at x, with its Jacobian as a weight.
func EnergyAt(scale EnergyScale, x, jacobian float64) Boson {
	r := 1 / max(1-x, 1e-9)
	return Boson{0, float64(scale) * x * r, float64(scale) * r * r * jacobian}
}

// PairAt returns the pair of an energy at q = q_min + 2v², which crowds where the plasmon enters the continuum. Its weight is
// the Jacobian of d^dq, given that of v.
func PairAt(s *band.Structure, nu, v, jacobian float64) Boson {
	q := s.Reach(1, nu).Lo + 2*v*v
	return Boson{q, nu, s.Sphere() * s.Area(q) * 4 * v * jacobian}
}

// PairPlace returns the v from 0 to 1 that comes nearest to q, given q_min.
func PairPlace(least, q float64) float64 { return math.Sqrt(Between(0, 1, (q-least)/2)) }

// PairMarks are two momenta on the line of the pairs of one energy: q_min, and the √E of the pole.
type PairMarks struct{ Least, Pole float64 }

// MarkPairs returns q_min and √E for the pairs of the energy ν, given the E of the pole.
func MarkPairs(s *band.Structure, nu, pole float64) PairMarks {
	return PairMarks{s.Reach(1, nu).Lo, math.Sqrt(max(pole, 0))}
}

// A CutIndex is a place in [Cuts].
type CutIndex int

// Residual returns a number that changes its sign where a momentum meets a cut.
func Residual(cut CutIndex, at, q float64) float64 {
	if cut == Pole {
		return at - q*q
	}
	return at - q
}

// Suspect returns 1 if three residuals in a row change their sign in the last step, or dip towards zero. Else it returns 0.
func Suspect(a, b, c float64) float64 {
	if b > 0 && c <= 0 || b <= 0 && c > 0 || b*(a-b) > 0 && b*(c-b) > 0 {
		return 1
	}
	return 0
}
