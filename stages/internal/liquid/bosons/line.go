package bosons

import (
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
)

// A Line says how an integrand is sampled in the momentum of one boson.
type Line struct {
	Rule

	// Of its Cuts the line takes the Moving ones. With [integrand.Pole] among them it is folded about that.
	Cuts   Cuts
	Moving []int

	// FixedCuts gives the cuts that do not depend on the energy, of which the line takes the first Fixed.
	FixedCuts func(n int, first *simd.BosonColumns, out *simd.FixedCutsColumns)
	Fixed     int

	// EnergyCuts is the number of the cuts of its energies that a boson takes.
	EnergyCuts int

	// Next takes the points, unless it is nil. AtRoots takes one draw at each root of the cuts Deltas, which are among the moving
	// ones.
	Next, AtRoots Stage
	Deltas        []int
}

func (l *Line) folded() bool { return slices.Contains(l.Moving, integrand.Pole) }

// aboutPole reports whether a cut is one of those into which a small k splits the pole. They are nearly symmetric about it, and
// need no mirror image.
func aboutPole(cut int) bool { return integrand.CoplanarLow <= cut && cut < integrand.Later }

// fixed returns the fixed cuts of n draws.
func (l *Line) fixed(n int, first *simd.BosonColumns, space *simd.FixedCutsColumns) []simd.Column {
	if l.Fixed > 0 {
		l.FixedCuts(n, first, space)
	}
	return space.At[:l.Fixed]
}

// Cuts is a kernel that gives the cuts of a line, for a first boson and an energy.
type Cuts func(n int, first *simd.BosonColumns, nu *simd.Column, out *simd.CutsColumns)

// Energies is a kernel that gives the range of the energy of a boson, for a first one.
type Energies func(n int, first *simd.BosonColumns, out *simd.EnergiesColumns)
