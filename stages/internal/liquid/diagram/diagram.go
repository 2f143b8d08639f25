// Package diagram computes the rates Γ = −2 Im Σ of the self-energy diagrams, in ε_F,
// as functions of the frequency ω from the Fermi level. Each diagram has a file of its own.
package diagram

import (
	"cmp"
	"fmt"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

// Total names the sum of a diagram's channels, and the one channel of a diagram without any.
const Total = "total"

// A Diagram is one term of the self-energy.
type Diagram struct {
	rate.Traits

	// Model is the pole model that screens its lines, or empty for the full RPA.
	Model schemas.ScreeningModel

	// Version is raised whenever the diagram's numbers change.
	Version int

	// Positive is set if no channel can be negative.
	Positive bool

	// Indefinite is set if it makes a rate so negative that a sum with it has no spectral function.
	Indefinite bool

	// Regulated is set if its rate is extrapolated to the real axis from a finite broadening.
	Regulated bool

	// ReadsGW is set if it is sampled, and also integrates the rate of gw by quadrature.
	ReadsGW bool

	// polesAtRest is set if its Σ can have poles on the real axis at k = 0.
	polesAtRest bool

	// Channels returns the parts into which the rate is resolved.
	Channels func(*screening.Screened) []string

	effort

	// sources returns the integrals at the momentum k, which between them give the channels in order.
	sources func(p *Problem, k float64) []rate.Source

	// summed is set if the sources are no channels, and only their sum is kept.
	summed bool

	// slope replaces the differences of Slope, for a diagram that has a better way.
	slope func(p *Problem, k float64) curve.Values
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

// Dressed describes the diagrams of a dressed propagator, which package dressed computes.
func Dressed() map[schemas.Diagram]*Diagram {
	all := map[schemas.Diagram]*Diagram{}
	for _, name := range []schemas.Diagram{schemas.GW, schemas.PSD} {
		all[name] = &Diagram{Traits: rate.Traits{Name: name}, Positive: true,
			Channels: func(*screening.Screened) []string { return []string{Total} }}
	}
	return all
}

// Sampled reports whether the diagram is integrated by Monte Carlo.
func (d *Diagram) Sampled(method schemas.GWMethod) bool {
	return d.Name != schemas.GW || method == schemas.MonteCarlo
}

// HasPoles reports whether the diagram's Σ can have poles on the real axis at a momentum. No sample of the rate sees them.
func (d *Diagram) HasPoles(k float64) bool { return d.polesAtRest && k < resting }

// A Problem is a diagram in a system, with the accuracy wanted.
type Problem struct {
	Diagram *Diagram
	rate.Engine

	differenced bool // it has been asked for a slope, which magnifies rounding
}

// In returns the problem of the diagram. Its W must have the table of the diagram's model.
func (d *Diagram) In(w *screening.Screened, with rate.Settings, journal *rate.Journal) *Problem {
	return &Problem{Diagram: d, Engine: rate.Engine{W: w, Journal: journal, Settings: with, Traits: d.Traits}}
}

// Rates returns Γ(k, ω) on the whole frequency axis, by band and channel.
func (p *Problem) Rates(k float64) ([][]curve.Family, error) {
	rates := p.Tabulate(p.Diagram.sources(p, k), k)
	if p.FiniteAtFermi {
		p.coverFit(rates, k)
	}
	for band := 0; p.Diagram.summed && band < len(rates); band++ {
		rates[band] = []curve.Family{curve.Sum(rates[band]...)}
	}
	return rates, p.Journal.Err()
}

// Probe returns an integrator of the rate at the momentum k and the frequency ω.
func (p *Problem) Probe(k, omega float64) *rate.Probe {
	return rate.NewProbe(p.Name, p.Diagram.sources(p, k), omega)
}

// Slope returns the diagram's ∂Re Σ/∂k at k_F and ω = 0 in the upper band, in ε_F/k_F, for each member. For any
// other k it returns the secant [Re Σ(k, 0) − Re Σ(k_F, 0)]/(k − k_F). Those of gw and cascade include Σ_x.
func (p *Problem) Slope(k float64) (slope curve.Values, err error) {
	p.differenced = true
	if p.Diagram.slope != nil {
		slope = p.Diagram.slope(p, k)
	} else {
		slope = p.Differences(k, p.slopeGoal(k), func(k float64) []rate.Source { return p.Diagram.sources(p, k) })
	}
	if allowed := p.Tolerance * p.W.Velocity(1); p.Samples > 0 && k == 1 {
		p.Shortfall = slope.Estimate().Err / allowed
	} else if p.Samples > 0 {
		p.Shortfall = slope.Estimate().Err / (5 * allowed)
	}
	return slope, p.Journal.Err()
}

// slopeGoal is the error of the slope that gives m*/m a quarter of the tolerance. A secant serves a lifetime,
// which goes as its square and is allowed ten tolerances. But the rate of the 2D gas is steep beside the shell,
// and where v* is close to v the lifetime changes twenty times as fast as the energy.
func (p *Problem) slopeGoal(k float64) float64 {
	goal := p.Tolerance * p.W.Velocity(1)
	switch {
	case k == 1:
		return goal / 4
	case p.W.Dimensions == 2 && p.W.Chirality == 0 && !p.Name.GasOnly():
		return goal / 8
	}
	return goal
}
