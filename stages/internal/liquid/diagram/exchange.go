package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/quad"
)

// The exchange family has one pair in the final state, with the two like particles swapped
// (Σ_aā of Pavlyukh, Stefanucci, van Leeuwen, PRB 102, 045121):
//
//	Γ(k, ω) = −2π ∫ d^dk₁ d^dk₂ u(q₁) u(q₂) F₄ Re[1/(ε₁ ε₂*)] P δ(ω − ξ₁ − ξ₂ + ξ₃)
//
// Here qᵢ = k − kᵢ, k₃ = k₁ + k₂ − k, εᵢ = ε(qᵢ, |ω − ξᵢ|), F₄ = ⟨0|1⟩⟨1|3⟩⟨3|2⟩⟨2|0⟩, and P puts
// states 1 and 2 on the side of the Fermi level that ω is on, and state 3 on the other.
// The members differ in how many of the two lines are screened.
var (
	exchange     = newExchange(schemas.Exchange, 2)
	sosex        = newExchange(schemas.SOSEX, 1)
	exchangeBare = newExchange(schemas.ExchangeBare, 0)
)

// The channels of a system with two bands are the bands of the states 1, 2 and 3.
// Those of the bare diagram in one band are the signs of k·q₁ and k·q₂: both negative, both positive, or one of each.
var (
	bandChannels      = []string{"+++", "++-", "+-+", "-++", "--+"}
	directionChannels = []string{"forward", "backward", "mixed"}
)

func newExchange(name schemas.Diagram, screened int) Diagram {
	channels := func(s *system.System) []string {
		switch {
		case len(s.Bands) > 1:
			return bandChannels
		case screened == 0:
			return directionChannels
		}
		return []string{Total}
	}
	return Diagram{
		Name: name, Version: 1, Cusp: screened < 2, Channels: channels, effort: effort{[]float64{0.8, 0.4, 0.2}[screened], 45}, step: 1e-3,
		sources: func(p *Problem, k float64) []source {
			s := p.System
			if len(s.Bands) == 1 {
				return []source{exchangeSource(p, k, screened, len(channels(s)), [3]int{1, 1, 1})}
			}
			// The channels differ widely in range and in cost, so each gets its own grid and samples.
			// The mixed two are equal by symmetry, and the sampler gives only their sum.
			return []source{
				exchangeSource(p, k, screened, 1, [3]int{1, 1, 1}),
				exchangeSource(p, k, screened, 1, [3]int{1, 1, -1}),
				exchangeSource(p, k, screened, 2, [3]int{1, -1, 1}, [3]int{-1, 1, 1}),
				exchangeSource(p, k, screened, 1, [3]int{-1, -1, 1}),
			}
		},
		// On a cone all collinear collisions conserve energy, and only screening removes them.
		infinite: func(s *system.System, k float64) bool { return screened == 0 && s.Power == 1 && k != 1 },
	}
}

// exchangeSource returns the collisions in which the states 1, 2 and 3 are in the given bands.
func exchangeSource(problem *Problem, k float64, screened, channels int, bands ...[3]int) source {
	s := problem.System
	soft := 0.4 * float64(screened) * s.Screening
	if s.Chirality > 0 {
		soft /= 8 // interband pairs screen soft transfers far less
	}
	collisions := func(omega float64) (open []integrand.Collision) {
		for _, p := range processes(s, k, omega) {
			for _, hole := range s.Bands {
				c := integrand.Collision{Process: p.Process, Hole: hole, Soft: soft}
				if s.Dimensions == 2 {
					// Close to the Fermi level each decade of q above ω adds as much to the rate.
					c.Soft = min(soft, 3*math.Abs(omega))
				}
				if second, third := c.Bands(); !slices.Contains(bands, [3]int{c.Band, second, third}) {
					continue
				}
				if screened < 2 {
					c.Crowding = 1 // screening would remove the singularity of collinear pairs
				}
				if spans := p.landings([]int{hole}); len(spans) > 0 {
					c.Landing = quad.Span{Lo: spans[0].Lo, Hi: spans[len(spans)-1].Hi}
					open = append(open, c)
				}
			}
		}
		return open
	}
	board := &collisionBoard{System: s, screened: screened, channels: channels, fit: problem.fit(), tolerance: problem.Tolerance}
	draws, edges := 1, slices.Concat(shells(s, k), onsets(s, k, func(omega float64) bool { return len(collisions(omega)) > 0 }))
	if board.fit != nil {
		draws = 16 // so that the budget bounds the time as it does for the others
	} else if screened > 0 && len(s.Bands) == 1 {
		// A weak kink, which noise would hide until it is a good part of the tolerance.
		edges = append(edges, newEmission(s, problem.Plasmon, k, nil).damped...)
	}
	patience := 0.0
	if len(s.Bands) > 1 {
		patience = 2
	}
	return source{
		dear: len(s.Bands) > 1 || board.fit != nil, patience: patience,
		channels: channels, dimensions: 4, first: 64, biased: board.fit != nil, draws: draws,
		edges: edges,
		sampler: func(omega float64) kernel {
			var kernels []kernel
			for _, c := range collisions(omega) {
				kernels = append(kernels, func(b *batch, sums []float64) { board.add(c, b, sums) })
			}
			return join(kernels)
		},
	}
}

// A collisionBoard is the workspace of one member of the family.
type collisionBoard struct {
	*system.System
	screened, channels int
	fit                system.Fit // nil for the full RPA
	tolerance          float64

	outcome simd.OutcomeColumns
	first   simd.ComplexColumns // 1/ε₁
	weights simd.Column
}

func (d *collisionBoard) add(c integrand.Collision, b *batch, sums []float64) {
	n, o := b.n, &d.outcome
	if d.channels == len(directionChannels) {
		d.addByDirection(c, b, sums)
		return
	}
	simd.Collide(n, d.System, c, &b.u[0], &b.u[1], &b.u[2], &b.u[3], o)
	if d.fit != nil {
		d.addFitted(n, &o.Left, sums)
		d.addFitted(n, &o.Right, sums)
		return
	}
	if d.screened > 0 {
		simd.Inverse(n, d.System, &o.Q1, &o.Nu1, &d.first)
	}
	for _, partner := range [2]*simd.PartnerColumns{&o.Left, &o.Right} {
		weights, scale := &partner.Share, 2.0
		if d.screened > 0 {
			weights, scale = &d.weights, 1
			simd.Weigh(n, d.System, d.screened-1, &d.first.Re, &d.first.Im, &partner.Q2, &o.Nu2, &partner.Share, weights)
		}
		rate := quad.Duo{First: dot(n, weights, &partner.Rate.First)}
		if len(d.Bands) > 1 {
			rate.Second = dot(n, weights, &partner.Rate.Second)
		}
		d.spread(sums, rate.Scale(scale))
	}
}

// spread shares the rate of each band equally among the channels.
func (d *collisionBoard) spread(sums []float64, rate quad.Duo) {
	for band, total := range []float64{rate.First, rate.Second}[:len(d.Bands)] {
		for channel := range d.channels {
			sums[band*d.channels+channel] += total / float64(d.channels)
		}
	}
}

func (d *collisionBoard) addByDirection(c integrand.Collision, b *batch, sums []float64) {
	const forward, backward, mixed = 0, 1, 2
	rates := &d.outcome.Left.Rate
	for sign, channels := range [2][2]int{{forward, mixed}, {mixed, backward}} {
		simd.Sort(b.n, d.System, c, 2*sign-1, &b.u[0], &b.u[1], &b.u[2], &b.u[3], rates)
		sums[channels[0]] += dot(b.n, &ones, &rates.First)
		sums[channels[1]] += dot(b.n, &ones, &rates.Second)
	}
}
