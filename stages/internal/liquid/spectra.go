package liquid

import (
	"context"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// fermiLevel returns the task of δμ = Re Σ(k_F, ξ(k_F)), in ε_F, and of Z(k_F), for each member of an approximation.
func (p *planner) fermiLevel(a schemas.Approximation) *pipeline.Task {
	return p.Task("spectra", string(a)+" delta_mu", spectrum.Version, func(t *step.Task) {
		stage, solve := p.atFermiSurface(a)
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

// secants returns the tasks that give the secant of Re Σ from k_F to k, or none if it is not needed or does not exist.
func (p *planner) secants(a schemas.Approximation, k float64) []*pipeline.Task {
	if !p.needsSecant(a, k) {
		return nil
	}
	return p.slopes(a, k)
}

// source returns the states of one momentum, for the spectra and the quasiparticles.
func (p *planner) source(a schemas.Approximation, asked float64) spectrum.Source {
	k := p.standIn(asked)
	return spectrum.Source{
		Approximation: string(a), Label: "k=" + step.Spell(asked), K: asked, Bands: p.system.Bands,
		Replicas: p.holds(a, func(d *diagram.Diagram) bool { return d.Sampled(p.GWMethod) }),
		Needs: func(method schemas.Method) []*pipeline.Task {
			needs := []*pipeline.Task{p.exchange(k), p.deltaMu(a, method)}
			for _, d := range a.Diagrams() {
				needs = append(needs, p.rates(d, k), p.hilbert(d, k))
			}
			return slices.Concat(needs, p.secants(a, k), p.further.needs())
		},
		Read: func(r *step.Reader, method schemas.Method, band int) spectrum.State {
			return p.readState(r, a, method, band, asked)
		},
	}
}

// readState returns the self-energy of a state with the δμ of a method, once for each member.
func (p *planner) readState(r *step.Reader, a schemas.Approximation, method schemas.Method, band int,
	asked float64) *spectrum.Sampled {
	k := p.standIn(asked)
	state := p.readRates(r, a, band, k, r.Members(p.deltaMu(a, method), "delta_mu"))
	state.Unresolved = k != asked && band > 0
	shift, secants := p.readSum(r, p.hilbert, a, band, k), p.secants(a, k)
	secant := sumSlopes(r, secants)
	for m, s := range state.Members {
		s.Shift = shift.Member(m)
		if secants != nil && band > 0 {
			s.Static = (k-1)*secant[m] - s.Shift.At(0)
		}
	}
	p.further.addTo(r, state)
	return state
}

// readRates returns the electrons' self-energy of a state at a δμ, but without its shifts.
func (p *planner) readRates(r *step.Reader, a schemas.Approximation, band int, k float64, mu curve.Values) *spectrum.Sampled {
	rate, exchange, xi := p.readSum(r, p.rates, a, band, k), p.readExchange(r, band, k), p.system.Energy(band, k)
	state := &spectrum.Sampled{
		Cusp:            p.holds(a, cusp),
		InfiniteOnShell: p.holds(a, func(d *diagram.Diagram) bool { return d.InfiniteOnShell(p.system.Structure, k) }),
		OnCusp:          p.steepAtFermi && k == 1 && band > 0,
	}
	for m := range rate.Members {
		state.Members = append(state.Members, &spectrum.SelfEnergy{
			Rate: rate.Member(m), Bare: xi, Particle: xi > 0, Static: exchange[m] - mu[m], Temperature: p.system.Temperature,
			FiniteAtFermi: p.holds(a, finiteAtFermi), LowestPhonon: p.system.Medium.Phonons().Lo,
		})
	}
	return state
}
