package liquid

import (
	"context"
	"math"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// fermiLevel computes δμ = Re Σ(k_F, 0) and Z(k_F) of an approximation, for each member.
func (p *planner) fermiLevel(a schemas.Approximation) *pipeline.Task {
	return p.Task("spectra", string(a)+" delta_mu", spectrum.Version, func(t *step.Task) {
		stage, solve := p.rates, spectrum.FermiLevel
		if p.holds(a, leaky) {
			stage, solve = p.hilbert, spectrum.LeakyFermiLevel
		}
		if t := p.system.Temperature; t > 0 {
			solve = func(rate curve.Curve) (float64, float64) {
				return spectrum.ThermalLevel(rate, p.system.Energy(1, 1), t)
			}
		}
		t.Params, t.Needs = []pipeline.Param{step.Text("result", "delta_mu")}, []*pipeline.Task{p.exchange(1)}
		for _, d := range a.Diagrams() {
			t.Needs = append(t.Needs, stage(d, 1))
		}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			exchange, sum := p.readExchange(r, 1, 1), p.readSum(r, stage, a, 1, 1)
			var mu, z curve.Values
			for m := range mu {
				mu[m], z[m] = solve(sum.Member(m))
				mu[m] += exchange[m]
			}
			c.Put("delta_mu", mu[:]...)
			c.Put("z", z[:]...)
			return nil
		}
	})
}

// A stage returns the task of the rates, or of the shifts, of a diagram at one momentum.
type stage func(schemas.Diagram, float64) *pipeline.Task

// readSum adds up the rates or the shifts of all channels of an approximation.
func (p *planner) readSum(r *step.Reader, stage stage, a schemas.Approximation, band int, k float64) curve.Family {
	var terms []curve.Family
	for _, d := range a.Diagrams() {
		terms = append(terms, p.readChannels(r, stage(d, k), d, band)...)
	}
	return curve.Sum(terms...)
}

// nearFermi is the bare energy, in ε_F, below which the error of Re Σ − δμ would be too large a part of the
// quasiparticle's energy, and so of its lifetime. That difference then comes from the secant of Re Σ.
const nearFermi = 0.06

// secants returns the tasks that give that secant to k, or none if it is not needed or does not exist.
func (p *planner) secants(a schemas.Approximation, k float64) []*pipeline.Task {
	if p.resolved(k) == 1 || math.Abs(p.system.Energy(1, k)) > nearFermi || p.holds(a, leaky) || p.system.Temperature > 0 {
		return nil
	}
	return p.slopes(a, k)
}

// resolved returns k, or k_F if rounding cannot tell the two apart.
func (p *planner) resolved(k float64) float64 {
	if math.Abs(p.system.Energy(1, k)) < rate.Resolution && p.system.Temperature == 0 {
		return 1
	}
	return k
}

// source returns the states of one momentum, for the spectra and the quasiparticles.
func (p *planner) source(a schemas.Approximation, asked float64) spectrum.Source {
	k := p.resolved(asked)
	return spectrum.Source{
		Approximation: string(a), K: asked, Bands: p.system.Bands,
		Sampled: p.holds(a, func(d *diagram.Diagram) bool { return d.Sampled(p.GWMethod) }),
		Needs: func(method schemas.Method) []*pipeline.Task {
			needs := []*pipeline.Task{p.exchange(k), p.chemicalPotential(a, method)}
			for _, d := range a.Diagrams() {
				needs = append(needs, p.rates(d, k), p.hilbert(d, k))
			}
			return append(needs, p.secants(a, k)...)
		},
		Read: func(r *step.Reader, method schemas.Method, band int) *spectrum.State {
			state := p.readState(r, a, band, k, r.Members(p.chemicalPotential(a, method), "delta_mu"))
			state.Unresolved = k != asked && band > 0
			return state
		},
	}
}

// readState returns the self-energy of a state at a δμ, once for each member of the jackknife.
func (p *planner) readState(r *step.Reader, a schemas.Approximation, band int, k float64, mu curve.Values) *spectrum.State {
	state, shift := p.readRates(r, a, band, k, mu), p.readSum(r, p.hilbert, a, band, k)
	secants := p.secants(a, k)
	secant := sumSlopes(r, secants)
	for m, s := range state.Members {
		s.Shift = shift.Member(m)
		if secants != nil && band > 0 {
			s.Static = (k-1)*secant[m] - s.Shift.At(0)
		}
	}
	return state
}

// readRates is readState without the shifts.
func (p *planner) readRates(r *step.Reader, a schemas.Approximation, band int, k float64, mu curve.Values) *spectrum.State {
	rate, exchange := p.readSum(r, p.rates, a, band, k), p.readExchange(r, band, k)
	state := &spectrum.State{
		Cusp:            p.holds(a, cusp),
		InfiniteOnShell: p.holds(a, func(d *diagram.Diagram) bool { return d.InfiniteOnShell(p.system.Structure, k) }),
		OnCusp:          p.system.Temperature > 0 && p.system.Dimensions == 2 && k == 1 && band > 0 && !p.CountsParticles(p.subject),
	}
	for m := range rate.Members {
		s := &spectrum.SelfEnergy{
			Rate: rate.Member(m), Bare: p.system.Energy(band, k), Static: exchange[m] - mu[m],
			Leaky: p.holds(a, leaky), Temperature: p.system.Temperature,
		}
		if p.system.Phonon != nil {
			s.Softest = p.system.Phonon.Softest()
		}
		state.Members = append(state.Members, s)
	}
	return state
}
