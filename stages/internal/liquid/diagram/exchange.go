package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// The exchange family has one pair in the final state, with the two like particles swapped
// (Σ_aā of Pavlyukh, Stefanucci, van Leeuwen, PRB 102, 045121):
//
//	Γ(k, ω) = −2π ∫ d^dk₁ d^dk₂ u(q₁) u(q₂) F₄ Re[1/(ε₁ ε₂*)] P δ(ω − ξ₁ − ξ₂ + ξ₃)
//
// Here qᵢ = k − kᵢ, k₃ = k₁ + k₂ − k, εᵢ = ε(qᵢ, |ω − ξᵢ|), F₄ = ⟨0|1⟩⟨1|3⟩⟨3|2⟩⟨2|0⟩, and P puts
// states 1 and 2 on the side of the Fermi level that ω is on, and state 3 on the other.
// The members differ in how many of the two lines are screened. The integrand is [integrand.ExchangeFactor], on the
// collisions of [integrand.Collide].
var (
	exchange     = newExchange(schemas.Exchange, 2, exchangeSource)
	sosex        = newExchange(schemas.SOSEX, 1, exchangeSource)
	exchangeBare = newExchange(schemas.ExchangeBare, 0, bareExchangeSource)
)

// The channels of a system with two bands are the bands of the states 1, 2 and 3.
// Those of the bare diagram in one band are the signs of k·q₁ and k·q₂: both negative, both positive, or one of each.
var (
	bandChannels      = []string{"+++", "++-", "+-+", "-++", "--+"}
	directionChannels = []string{"forward", "backward", "mixed"}
)

// newExchange returns the member with so many screened lines, whose integrals source makes.
func newExchange(name schemas.Diagram, screened int, source func(collisions) rate.Source) Diagram {
	channels := func(s *screening.Screened) []string {
		switch {
		case len(s.Bands) > 1:
			return bandChannels
		case screened == 0:
			return directionChannels
		}
		return []string{Total}
	}
	return Diagram{
		Traits: rate.Traits{Name: name, Cusp: screened < 2, Collinear: screened == 0, Step: 1e-3}, Version: 2,
		Channels: channels, effort: effort{[]float64{0.4, 0.2, 0.1}[screened], 25},
		sources: func(p *Problem, k float64) []rate.Source {
			of := func(channels int, bands ...[3]int) rate.Source {
				return source(collisions{newExchanger(p.W, screened, channels, p.Tolerance), k, bands, p.differenced})
			}
			if len(p.W.Bands) == 1 {
				return []rate.Source{of(len(channels(p.W)), [3]int{1, 1, 1})}
			}
			// The channels differ widely in range and in cost, so each gets its own grid and samples.
			// The mixed two are equal by symmetry, and the sampler gives only their sum.
			return []rate.Source{
				of(1, [3]int{1, 1, 1}), of(1, [3]int{1, 1, -1}), of(2, [3]int{1, -1, 1}, [3]int{-1, 1, 1}), of(1, [3]int{-1, -1, 1}),
			}
		},
	}
}

// collisions are the ways for a state at k to make a pair, in which the states 1, 2 and 3 are in some given bands.
type collisions struct {
	*exchanger
	k     float64
	bands [][3]int

	differenced bool // its rates are for a difference quotient
}

// at returns the collisions that are open at the frequency ω.
func (all collisions) at(omega float64) (open []integrand.Collision) {
	for _, p := range processes(all.Screened, all.k, omega) {
		for _, hole := range all.Bands {
			c := integrand.Collision{Process: p.Process, Hole: hole, Soft: softTransfer(all.Screened, all.screened, math.Abs(omega))}
			if second, third := c.Bands(); !slices.Contains(all.bands, [3]int{c.Band, second, third}) {
				continue
			}
			if all.screened < 2 {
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

// source returns the rate of the collisions, given the integrand of each.
func (all collisions) source(integrandOf func(integrand.Collision) rate.Integrand) rate.Source {
	s := all.Screened
	onsets := rate.Onsets(s, all.k, func(omega float64) bool { return len(all.at(omega)) > 0 })
	return rate.Source{
		Edges: slices.Concat(rate.Shells(s, all.k), onsets), Channels: all.channels, Dimensions: s.Dimensions + 1,
		FirstPoints: 64, Draws: 1, Expensive: len(s.Bands) > 1,
		Warped: len(s.Bands) > 1, // the maps of the gas leave a warp nothing to gain
		Sampler: func(omega float64) rate.Integrand {
			var integrands []rate.Integrand
			for _, c := range all.at(omega) {
				integrands = append(integrands, integrandOf(c))
			}
			return rate.Join(integrands)
		},
	}
}

// bareExchangeSource returns the integral with two bare lines.
func bareExchangeSource(all collisions) rate.Source {
	return all.source(func(c integrand.Collision) rate.Integrand {
		if all.channels == len(directionChannels) {
			return func(b *rate.Batch, sums []float64) { all.addByDirection(c, b, sums) }
		}
		return func(b *rate.Batch, sums []float64) { all.add(c, b, sums) }
	})
}

// exchangeSource returns the integral with the screening of the RPA.
func exchangeSource(all collisions) rate.Source {
	s, peaks := all.Screened, resonancesOf(all.Screened)
	source := all.source(func(c integrand.Collision) rate.Integrand {
		if focus := peaks.focus(c); focus != nil {
			return func(b *rate.Batch, sums []float64) { all.addFocused(c, *focus, b, sums) }
		}
		if all.mayRound(c.Omega) {
			return func(b *rate.Batch, sums []float64) { all.addRounded(c, b, sums) }
		}
		return func(b *rate.Batch, sums []float64) { all.add(c, b, sums) }
	})
	if len(s.Bands) == 1 { // a weak kink, which noise would hide until it is a good part of the tolerance
		source.Edges = slices.Concat(source.Edges, newEmissions(s, all.k, nil).damped(), peaks.exchangeEdges(all.k))
	} else {
		source.Edges = slices.Concat(source.Edges, peaks.exchangeEdges(all.k), interbandEdges(s, all.k, all.bands[0]))
	}
	return source
}

// mayRound reports whether single precision moves the rate by less than a twentieth of the tolerance. The energies of a collision
// are differences, of the Fermi energy close to the Fermi level and of large ones far from it. In a sheet the pairs at the edge
// of the continuum count most, and a bare line does not damp them.
func (all collisions) mayRound(omega float64) bool {
	highest := 30.0
	if all.Dimensions == 3 {
		highest = 3000
	}
	return !all.differenced && all.screened == 2 && all.tolerance >= 5e-4 && all.k <= 3 &&
		0.03 <= math.Abs(omega) && math.Abs(omega) <= highest
}

// interbandEdges returns the frequencies at which the rate of graphene has features too narrow for a wide panel to see. There
// state 1 lands on the Fermi surface, at rest or without recoil, and gives up the energy at which the plasmon is damped or
// that of the softest vertical pair.
func interbandEdges(s *screening.Screened, k float64, bands [3]int) (edges []float64) {
	if bands == [3]int{1, 1, 1} {
		return nil
	}
	const vertical, flank = 2, 1.1
	side := -float64(bands[2]) // a hole in the lower band leaves an electron's rate, above the Fermi level
	entries := entriesOf(s)
	for _, xi := range append([]float64{0, -1}, rate.Shells(s, k)...) {
		if side*xi < 0 {
			continue
		}
		for _, nu := range append([]float64{vertical}, entries...) {
			edges = append(edges, xi+side*nu)
		}
	}
	if side < 0 { // two of a hole's have a steep flank, which noise would hide on a wide panel
		edges = append(edges, s.Energy(-1, k)-vertical*flank)
		for _, nu := range entries {
			edges = append(edges, -1-nu*flank)
		}
	}
	return edges
}

// softTransfer returns the momentum below which the integrand is flat, at a distance from the Fermi level.
func softTransfer(s *screening.Screened, screened int, distance float64) float64 {
	// Each screened line flattens it below about half of the Thomas-Fermi momentum.
	soft := 0.4 * float64(screened) * s.ThomasFermi
	if s.Chirality > 0 {
		soft /= 8 // interband pairs screen soft transfers far less
	}
	if s.Dimensions == 2 {
		return min(soft, 3*distance) // close to the Fermi level each decade of q above ω adds as much to the rate
	}
	return soft
}
