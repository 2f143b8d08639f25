package stages

import (
	"context"
	"math"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// fermiLevel computes δμ = Re Σ(k_F, 0) and Z(k_F) of an approximation, for each member.
func (p *planner) fermiLevel(a schemas.Approximation) *pipeline.Task {
	return p.task("spectra", spectraVersion, string(a)+" delta_mu", func(t *pipeline.Task) {
		stage, solve := p.rates, spectrum.FermiLevel
		if p.leaks(a) {
			stage, solve = p.hilbert, spectrum.LeakyFermiLevel
		}
		t.Params, t.Needs = []pipeline.Param{textParam("result", "delta_mu")}, []*pipeline.Task{p.exchange(1)}
		for _, d := range a.Diagrams() {
			t.Needs = append(t.Needs, stage(d, 1))
		}
		t.Run = func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r := &reader{in: in}
			exchange, sum := r.estimate(p.exchange(1), inBand(1, "sigma_x")), p.readSum(r, stage, a, 1, 1)
			var mu, z curve.Values
			for m := range mu {
				mu[m], z[m] = solve(sum.Member(m))
				mu[m] += exchange.Value
			}
			var c checkpoint
			c.put("delta_mu", mu[:]...)
			c.put("z", z[:]...)
			return &c.Dataset, r.err
		}
	})
}

// readSum adds up the rates or the shifts of all channels of an approximation.
func (p *planner) readSum(r *reader, stage func(schemas.Diagram, float64) *pipeline.Task, a schemas.Approximation, band int, k float64) curve.Family {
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
	if p.resolved(k) == 1 || math.Abs(p.system.Energy(1, k)) > nearFermi || p.leaks(a) {
		return nil
	}
	return p.slopes(a, k)
}

// unresolved reports whether rounding cannot tell k from k_F. Its state is then that of k_F.
func (p *planner) unresolved(k float64) bool {
	return k != 1 && math.Abs(p.system.Energy(1, k)) < diagram.Resolution
}

func (p *planner) resolved(k float64) float64 {
	if p.unresolved(k) {
		return 1
	}
	return k
}

// stateNeeds lists the tasks that readState reads.
func (p *planner) stateNeeds(a schemas.Approximation, k float64) []*pipeline.Task {
	k = p.resolved(k)
	needs := []*pipeline.Task{p.exchange(k), p.fermiLevel(a)}
	for _, d := range a.Diagrams() {
		needs = append(needs, p.rates(d, k), p.hilbert(d, k))
	}
	return append(needs, p.secants(a, k)...)
}

// readState returns the self-energy of a state, once for each member of the jackknife.
func (p *planner) readState(r *reader, a schemas.Approximation, band int, k float64) *spectrum.State {
	k = p.resolved(k)
	rate, shift := p.readSum(r, p.rates, a, band, k), p.readSum(r, p.hilbert, a, band, k)
	exchange, mu := r.estimate(p.exchange(k), inBand(band, "sigma_x")), r.members(p.fermiLevel(a), "delta_mu")
	secants := p.secants(a, k)
	secant := r.sumSlopes(secants)
	state := &spectrum.State{FermiZ: r.members(p.fermiLevel(a), "z")[0], RootLapses: band < 0 && p.system.Power == 1}
	for m := range rate.Members {
		s := &spectrum.SelfEnergy{
			Rate: rate.Member(m), Shift: shift.Member(m), Bare: p.system.Energy(band, k), Static: exchange.Value - mu[m], Leaky: p.leaks(a),
		}
		if secants != nil && band > 0 {
			s.Static = (k-1)*secant[m] - s.Shift.At(0)
		}
		state.Members = append(state.Members, s)
	}
	return state
}
