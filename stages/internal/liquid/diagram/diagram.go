// Package diagram computes the rates Γ = −2 Im Σ of the self-energy diagrams, in ε_F,
// as functions of the frequency ω from the Fermi level. Each diagram has a file of its own.
package diagram

import (
	"cmp"
	"fmt"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/curve"
)

// Total names the sum of a diagram's channels, and the one channel of a diagram without any.
const Total = "total"

// A Diagram is one term of the self-energy.
type Diagram struct {
	Name schemas.Diagram

	// Model is the pole model that screens its lines, or empty for the full RPA.
	Model schemas.ScreeningModel

	// Version is raised whenever the diagram's numbers change.
	Version int

	// Cusp is set if a bare interaction line makes the rate at k_F rise as |ω|.
	// Re Σ is then infinitely steep on shell, and there is no Z.
	Cusp bool

	// Leaky is set if the rate does not vanish at the Fermi level.
	Leaky bool

	// Positive is set if no channel can be negative.
	Positive bool

	// GasOnly is set if its integrands know no spinors.
	GasOnly bool

	// Channels returns the parts into which the rate is resolved.
	Channels func(*system.System) []string

	effort

	// sources returns the integrals at the momentum k, which between them give the channels in order.
	sources func(p *Problem, k float64) []source

	// step is the distance from k_F of the nearer neighbours that Slope compares.
	step float64

	// slope replaces the differences of Slope, for a diagram that has a better way.
	slope func(p *Problem, k float64) curve.Values

	// infinite reports whether the rate of a state diverges on its shell.
	infinite func(s *system.System, k float64) bool
}

var diagrams = []Diagram{
	gw, exchange, exchangeBare, sosex, twoBoson, twoBosonUncrossed, cascade, vertex,
	gwPlasmonPole, fittedExchange(schemas.Exchange, 2, schemas.PlasmonPole), fittedExchange(schemas.SOSEX, 1, schemas.PlasmonPole),
	gwMultipole, fittedExchange(schemas.Exchange, 2, schemas.Multipole), fittedExchange(schemas.SOSEX, 1, schemas.Multipole),
	exchangePlasmonPole,
}

// Lookup returns the diagram of that name for a model of the screening.
func Lookup(name schemas.Diagram, model schemas.ScreeningModel) (*Diagram, error) {
	ownScreening := name == schemas.ExchangeBare || name == schemas.ExchangePlasmonPole
	for i, d := range diagrams {
		if d.Name == name && (ownScreening || cmp.Or(d.Model, schemas.RPA) == model) {
			return &diagrams[i], nil
		}
	}
	return nil, fmt.Errorf("there is no diagram %s with the screening model %s", name, model)
}

// Sampled reports whether the diagram is integrated by Monte Carlo.
func (d *Diagram) Sampled(method schemas.GWMethod) bool {
	return d.Name != schemas.GW || method == schemas.MonteCarlo
}

// InfiniteOnShell reports whether Γ(k, ω) diverges at the bare energy of a state.
func (d *Diagram) InfiniteOnShell(s *system.System, k float64) bool {
	return d.infinite != nil && d.infinite(s, k)
}

// Settings are the keys of a campaign that say how a diagram is integrated.
type Settings struct {
	GWMethod  schemas.GWMethod
	Tolerance float64
	Seed      uint64
	Budget    int64 // the most Monte Carlo samples
}

// A Problem is a diagram in a system, with the accuracy wanted.
type Problem struct {
	Diagram   *Diagram
	System    *system.System
	Plasmon   *system.Plasmon   // that of the RPA, or the one pole of that model
	Multipole *system.Multipole // for that model
	Journal   *Journal
	Settings

	spent, lost int64 // samples
	exhausted   bool
	shortfall   float64
}

// fit returns the pole model that screens the diagram, or nil for the full RPA.
func (p *Problem) fit() system.Fit {
	switch p.Diagram.Model {
	case schemas.PlasmonPole:
		return p.Plasmon
	case schemas.Multipole:
		return p.Multipole
	}
	return nil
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

// Report describes the calculations so far.
func (p *Problem) Report() Report { return Report{p.spent, p.lost, p.shortfall, p.exhausted} }

// Rates returns Γ(k, ω) on the whole frequency axis, by band and channel.
func (p *Problem) Rates(k float64) ([][]curve.Family, error) {
	rates := make([][]curve.Family, len(p.System.Bands))
	tables := p.newTables(p.Diagram.sources(p, k), k)
	p.refine(tables, (*table).pointwise)
	for _, t := range tables {
		p.shortfall = max(p.shortfall, t.shortfall())
		for c, family := range t.families() {
			rates[c/t.channels] = append(rates[c/t.channels], family)
		}
	}
	if p.Diagram.Leaky {
		p.coverFit(rates, k)
	}
	return rates, p.Journal.Err()
}
