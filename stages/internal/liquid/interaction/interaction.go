// Package interaction holds the forms of the bare interaction, the phonons of the medium, and the local fields.
package interaction

import (
	"cmp"
	"math"
)

// An Interaction is v(q) = Ω e²(q)/q^(d−1), with the solid angle Ω. Any form is thus a charge that depends on q:
// the usual form factor, times that of a point.
type Interaction interface {
	// Charge returns e²(q) k_F in ε_F, for q from zero to the cut-off.
	Charge(q float64) float64

	// Cutoff returns the momentum above which v is zero, or +Inf.
	Cutoff() float64
}

// Coulomb is the interaction of point charges in a uniform background.
type Coulomb struct {
	Energy float64 // e²k_F/κ
	Limit  float64 // the cut-off, or zero for none
}

// Charge implements [Interaction].
func (c Coulomb) Charge(float64) float64 { return c.Energy }

// Cutoff implements [Interaction].
func (c Coulomb) Cutoff() float64 { return cmp.Or(c.Limit, math.Inf(1)) }
