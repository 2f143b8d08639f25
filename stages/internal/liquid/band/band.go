// Package band describes the electrons without their interaction: energies, overlaps and electron-hole pairs.
package band

import (
	"fmt"
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/quad"
)

// A Structure is the isotropic bands s·k^Power, filled up to k = 1 in the upper one.
type Structure struct {
	Shape

	Name       string // by which it has its vector kernels
	Dimensions int
	Bands      []int // +1, and −1 if there is a filled band below
	Power      int   // 1 or 2
	Chirality  int   // the winding of the spinor round the Fermi surface; 0 for plain waves
}

// A Shape holds the formulas in which the structures differ.
type Shape interface {
	// PropagatorSlope returns Re ∂Ḡ/∂k in the upper band, where Ḡ(k, q, iu)
	// is the bare propagator at k − q, with its overlaps, averaged over the direction of q.
	PropagatorSlope(k, q, u float64) float64

	// Reach returns the momenta that a pair of energy ν can carry, if its hole is in the given band.
	Reach(band int, nu float64) quad.Span

	// Pair maps t in (0, 1) on the pairs of momentum q and energy ν with a hole in the given band.
	// It may leave out those whose electron has an energy outside the span.
	Pair(band int, q, nu float64, electron quad.Span, t float64) Pair

	// Lower returns the energies of the lower state of such pairs, from the bottom of the band and with no Pauli principle.
	Lower(band int, q, nu float64) quad.Span

	// PairAt returns the pair whose lower state lies so far above the least of those. Its Weight is for each unit of energy.
	PairAt(band int, q, nu, above float64) Pair
}

// unbounded stands for an infinite energy.
const unbounded = 1e30

// A Pair is a hole at (X − q/2, Y) and an electron at (X + q/2, Y), with the x axis
// along q. Averaged over t and over the direction of Y, Weight integrates
// δ(ν − e_electron + e_hole) over the momentum of the hole, Pauli factors included.
type Pair struct{ X, Y, Weight float64 }

// Of returns the structure of a kind of system.
func Of(kind schemas.Kind) (*Structure, error) {
	d := kind.Declaration()
	for _, s := range []*Structure{Gas3D(), Gas2D(), Cone(), Bilayer()} {
		if s.Dimensions == d.Dimensions && s.Power == d.Power && s.Chirality == d.Chirality {
			return s, nil
		}
	}
	return nil, fmt.Errorf("no band structure for the kind %q", kind)
}

// Dispersion returns the bare energy ξ = s·k^J − 1 of a state, from the Fermi level.
func (s *Structure) Dispersion(band int, k float64) float64 {
	if s.Power == 2 {
		k *= k
	}
	return float64(band)*k - 1
}

// InverseDispersion returns the band and the momentum at the bare energy ξ. The band may not exist.
func (s *Structure) InverseDispersion(xi float64) (band int, k float64) {
	band, k = 1, xi+1
	if k < 0 {
		band, k = -1, -k
	}
	if s.Power == 2 {
		k = math.Sqrt(k)
	}
	return band, k
}

// Velocity returns |dξ/dk|.
func (s *Structure) Velocity(k float64) float64 {
	if s.Power == 2 {
		return 2 * k
	}
	return 1
}

// Sphere returns the full solid angle, 4π or 2π.
func (s *Structure) Sphere() float64 { return 2 * math.Pi * float64(s.Dimensions-1) }

// Area returns q^(d−1), the measure of the momenta of size q for each solid angle.
func (s *Structure) Area(q float64) float64 {
	if s.Dimensions == 3 {
		return q * q
	}
	return q
}

// Overlaps returns F = (1 + s s' cos Jθ)/2 between each of the Bands and a state
// of band s' at the angle θ (Pavlyukh, Stefanucci, van Leeuwen, PRB 102, 045121).
func (s *Structure) Overlaps(band int, cos float64) quad.Duo {
	switch s.Chirality {
	case 0:
		return quad.Duo{First: 1}
	case 2:
		cos = 2*cos*cos - 1
	}
	cos *= float64(band)
	return quad.Duo{First: (1 + cos) / 2, Second: (1 - cos) / 2}
}

// A Spinor is a state of graphene in the basis in which it is real. It is not normalised.
type Spinor struct{ Up, Down float64 }

// Spinor returns a multiple of (cos Jθ/2, sin Jθ/2) for the upper band at the momentum (x, y) ≠ 0, and that turned by a
// right angle for the lower.
func (s *Structure) Spinor(band int, x, y float64) Spinor {
	upper := Spinor{x, y}
	if s.Chirality == 1 { // the half angle, in the form that does not cancel
		long := math.Sqrt(x*x+y*y) + math.Abs(x)
		upper = (Spinor{long, y})
		if x < 0 {
			upper = Spinor{y, long}
		}
	}
	if band < 0 {
		return Spinor{-upper.Down, upper.Up}
	}
	return upper
}

// Dot returns ⟨a|b⟩.
func (a Spinor) Dot(b Spinor) float64 { return a.Up*b.Up + a.Down*b.Down }

// Cross returns ⟨a|b⟩ with the other band in place of a's.
func (a Spinor) Cross(b Spinor) float64 { return a.Up*b.Down - a.Down*b.Up }

// InContinuum reports whether some pair has the momentum q and the energy ν.
func (s *Structure) InContinuum(q, nu float64) bool {
	for _, band := range s.Bands {
		if r := s.Reach(band, nu); r.Lo < q && q < r.Hi {
			return true
		}
	}
	return false
}
