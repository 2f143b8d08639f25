package diagram

import (
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/bosons"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
)

// twoBoson is the emission of two bosons with their lines crossed (Pavlyukh, Uimonen, Stefanucci, van Leeuwen, PRL 117, 206402):
//
//	Γ = 2π ∫_b₁ ∫_b₂ M
//
// where M, which is [integrand.Crossed], holds all the angles.
var twoBoson = Diagram{
	Traits: rate.Traits{Name: schemas.TwoBoson, Soft: true, Step: 0.002}, Version: 3, effort: effort{2, 150},
	Channels: func(*screening.Screened) []string { return bosonChannels },
	sources: func(p *Problem, k float64) []rate.Source {
		c := newCrossing(p, k)
		return c.emitTwo(0, c.crossedFirst)
	},
}

// crossedFirst returns the line of the first boson, whose next stages draw the second.
func (c *crossing) crossedFirst(second secondBoson) bosons.Line {
	inner := c.crossedSecond(second)
	line := bosons.Line{Cuts: c.firstCuts(0), Moving: c.shellCuts(windowCuts), Next: bosons.Then(second.along(inner))}
	if c.K < slow {
		line.EnergyCuts = 2
	}
	if c.K < slow || c.Dimensions == 2 { // a pole needs its mirror image, and an inverse root would make a step between pieces
		line.Points = 1
	}
	if c.K == 0 {
		inner.Moving, inner.Next = poleCut, nil
		inner.Deltas, inner.AtRoots = poleCut, c.atPole(c.sum(simd.BothAtPoles))
		line.Deltas, line.AtRoots = poleCut, c.atPole(bosons.Then(second.along(inner)))
	}
	return line
}

func (c *crossing) crossedSecond(second secondBoson) bosons.Line {
	line := bosons.Line{Cuts: c.secondCuts, Moving: slices.Concat(boundCuts, c.shellCuts(coplanarCuts, windowCuts)),
		EnergyCuts: 1, Next: c.sum(simd.Crossed)}
	if line.Points = 2; c.Dimensions == 2 || second.kind == integrand.AnyPlasmon {
		line.Points = plasmonPoints
	}
	if c.K < slow && second.kind != integrand.AnyPlasmon {
		line.EnergyCuts = 3
	}
	switch {
	case c.K == 0:
		line.Next = c.sum(simd.CrossedAtRest)
	case c.Dimensions == 2:
		line.Moving = slices.Concat(line.Moving, laterCuts, totalCuts)
		line.Deltas, line.AtRoots = coplanarCuts, c.sumRoots(simd.CrossedOnShell)
		if second.kind == integrand.AnyPlasmon {
			line.AtRoots = c.steeper(line.AtRoots)
		}
	}
	return line
}

// steeper returns a stage that gives each root of V on two plasmons to the one along which V is steeper.
func (c *crossing) steeper(next bosons.Stage) bosons.Stage {
	first := new(simd.BosonColumns)
	return func(d *bosons.Draws) {
		simd.PlasmonPlace(d.N, c.plasmons, &d.First.Q, &c.values)
		simd.PlasmonAt(d.N, c.plasmons, &c.values, first)
		simd.Steeper(d.N, c.Process, &d.First, &d.Boson, &first.Weight, &d.Velocity, &d.Boson.Weight)
		next(d)
	}
}
