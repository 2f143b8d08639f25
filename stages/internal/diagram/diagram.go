// Package diagram computes the rates Γ = −2 Im Σ of the self-energy diagrams, in ε_F,
// as functions of the frequency ω from the Fermi level. Each diagram has a file of its own.
package diagram

import (
	"cmp"
	"fmt"
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/system"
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

	// Channels returns the parts into which the rate is resolved.
	Channels func(*system.System) []string

	// seconds is the CPU time of sampling one momentum of the gas to the tolerance 10⁻³.
	seconds float64

	// sources returns the integrals at the momentum k, which between them give the channels in order.
	sources func(p *Problem, k float64) []source

	// step is the distance from k_F of the nearer neighbours that Slope compares.
	step float64

	// slope replaces the differences of Slope, for a diagram that has a better way.
	slope func(p *Problem) curve.Values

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

// Cost returns a rough number of CPU seconds for the rates at one momentum.
func (d *Diagram) Cost(s *system.System, method schemas.GWMethod, tolerance float64, budget int64) float64 {
	// Graphene has more channels, a wider range and a dearer ε.
	size := []float64{1, 8, 30}[s.Chirality]
	if d.Leaky {
		return size / 2
	}
	if !d.Sampled(method) {
		return 0.03 * size * math.Pow(1e-3/tolerance, 0.3)
	}
	return min(d.seconds*size*math.Pow(1e-3/tolerance, 1.2), float64(budget)*3e-8*float64(1+s.Chirality*s.Chirality))
}

// InfiniteOnShell reports whether Γ(k, ω) diverges at the bare energy of a state.
func (d *Diagram) InfiniteOnShell(s *system.System, k float64) bool {
	return d.infinite != nil && d.infinite(s, k)
}

// A Problem is a diagram in a system, with the accuracy wanted.
type Problem struct {
	Diagram   *Diagram
	System    *system.System
	Plasmon   *system.Plasmon   // that of the RPA, or the one pole of that model
	Multipole *system.Multipole // for that model
	GWMethod  schemas.GWMethod
	Tolerance float64
	Seed      uint64
	Budget    int64 // the most Monte Carlo samples
	Journal   *Journal

	spent   int64
	starved bool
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

// share returns the samples that the next of some integrals may draw. It is more than an
// equal part, since most of them need far less.
func (p *Problem) share(integrals int) int64 { return (p.Budget - p.spent) / int64(integrals+1) * 2 }

// Samples returns the number of Monte Carlo samples drawn so far.
func (p *Problem) Samples() int64 { return p.spent }

// Starved reports whether the budget ran out before the tolerance was met.
func (p *Problem) Starved() bool { return p.starved }

// Rates returns Γ(k, ω) on the whole frequency axis, by band and channel.
func (p *Problem) Rates(k float64) ([][]curve.Family, error) {
	rates := make([][]curve.Family, len(p.System.Bands))
	sources := p.Diagram.sources(p, k)
	for i, s := range sources {
		t := newTable(p, s, k, p.share(len(sources)-i))
		t.refine(t.pointwise)
		for c, family := range t.families() {
			rates[c/s.channels] = append(rates[c/s.channels], family)
		}
	}
	return rates, p.Journal.Err()
}
