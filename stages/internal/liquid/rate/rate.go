// Package rate tabulates a rate Γ(k, ω) on the whole frequency axis. It refines the grid, and the samples on it, until
// the accuracy policy is content. It knows no diagram, only their sources.
package rate

import (
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

// Settings are the keys of a campaign that say how a diagram is integrated.
type Settings struct {
	GWMethod  schemas.GWMethod
	Tolerance float64
	Seed      uint64
	Budget    int64 // the most Monte Carlo samples
}

// Traits are what is known of a rate beforehand.
type Traits struct {
	Name schemas.Diagram // which, with the seed, chooses the Sobol points

	// Cusp is set if a bare interaction line makes the rate at k_F rise as |ω|.
	// Re Σ is then infinitely steep on shell, and there is no Z.
	Cusp bool

	// FiniteAtFermi is set if the rate does not vanish at the Fermi level.
	FiniteAtFermi bool

	// Collinear is set if no screening removes the collinear collisions, all of which conserve energy on a cone.
	Collinear bool

	// Divergent is set if a bare line makes the rate of every state diverge on shell, as it does at a temperature.
	Divergent bool

	// Soft is set if two plasmons can be as soft as they like. In a sheet without a gate, Re Σ then has a term |k − k_F|^(3/2).
	Soft bool

	// Step is the distance from k_F of the nearer neighbours that a slope compares.
	Step float64
}

// InfiniteOnShell reports whether Γ(k, ω) diverges at the bare energy of a state.
func (t Traits) InfiniteOnShell(s *band.Structure, k float64) bool {
	return t.Divergent || t.Collinear && s.Power == 1 && k != 1
}

// A Report says how a calculation went.
type Report struct {
	Samples int64 // that were drawn
	Lost    int64 // those of them that rounding spoiled; the errors allow for what they may have held

	// Shortfall is the largest error in units of what the tolerance allows a sampled result, away from singular points.
	Shortfall float64

	// Exhausted is set if the budget ended the sampling.
	Exhausted bool
}

// An Engine integrates the rates of one task.
type Engine struct {
	W       *screening.Screened
	Journal *Journal
	Settings
	Traits
	Report
}

// Tabulate returns the rates of some sources at the momentum k, by band and channel.
func (e *Engine) Tabulate(sources []Source, k float64) [][]curve.Family {
	rates, tables := make([][]curve.Family, len(e.W.Bands)), e.newTables(sources, k)
	e.refine(tables, (*rateTable).pointwise)
	for _, t := range tables {
		e.Shortfall = max(e.Shortfall, t.shortfall())
		for c, family := range t.families() {
			rates[c/t.Channels] = append(rates[c/t.Channels], family)
		}
	}
	return rates
}
