package stages

import (
	"context"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/curve"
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

// selfEnergyNeeds lists the tasks that readSelfEnergy reads.
func (p *planner) selfEnergyNeeds(a schemas.Approximation, k float64) []*pipeline.Task {
	needs := []*pipeline.Task{p.exchange(k), p.fermiLevel(a)}
	for _, d := range a.Diagrams() {
		needs = append(needs, p.rates(d, k), p.hilbert(d, k))
	}
	return needs
}

// readSelfEnergy returns the self-energy of a state, once for each member of the jackknife.
func (p *planner) readSelfEnergy(r *reader, a schemas.Approximation, band int, k float64) []*spectrum.SelfEnergy {
	rate, shift := p.readSum(r, p.rates, a, band, k), p.readSum(r, p.hilbert, a, band, k)
	exchange, mu := r.estimate(p.exchange(k), inBand(band, "sigma_x")), r.members(p.fermiLevel(a), "delta_mu")
	members := make([]*spectrum.SelfEnergy, len(rate.Members))
	for m := range members {
		members[m] = &spectrum.SelfEnergy{
			Rate: rate.Member(m), Shift: shift.Member(m), Bare: p.system.Energy(band, k), Static: exchange.Value - mu[m], Leaky: p.leaks(a),
		}
	}
	return members
}
