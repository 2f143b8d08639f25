package stages

import (
	"context"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// quasiparticles computes the roots of the Dyson equation at one momentum, and looks for a negative rate.
func (p *planner) quasiparticles(a schemas.Approximation, k float64) *pipeline.Task {
	return p.task("observables", observablesVersion, string(a)+" k="+spell(k), func(t *pipeline.Task) {
		t.Params, t.Needs, t.Cost = []pipeline.Param{textParam("result", "quasiparticles"), numberParam("k", k)}, p.stateNeeds(a, k), p.solveCost(a, schemas.Dyson)/3
		t.Run = func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c := &reader{in: in}, checkpoint{}
			var mendings curve.Mendings
			for _, band := range p.system.Bands {
				state := p.readState(r, a, band, k)
				if r.err != nil {
					return nil, r.err
				}
				roots, unsteady := spectrum.Quasiparticles(state, p.Tolerance)
				mendings.Add(unsteady)
				rows := newRows(quasiparticleVariables)
				for _, root := range roots {
					if root.Branch == 0 {
						p.restrictQuasiparticle(&c, &root, a, band, k)
						c.putEstimates(inBand(band, "energy"), root.Energy)
					}
					rows.add(root.Branch, root.Energy, root.Z, root.InverseLifetime, root.InverseLifetimeOnShell)
				}
				c.putRows(band, rows)
				var negative []float64
				if dip, found := spectrum.NegativeRate(state.Members, p.Tolerance); found {
					negative = []float64{dip.Lowest, dip.At, dip.From, dip.To}
				}
				c.put(inBand(band, "negative_rate"), negative...)
			}
			c.putMendings(mendings)
			return &c.Dataset, nil
		}
	})
}

// restrictQuasiparticle takes from it what does not exist or cannot be known, and says why.
func (p *planner) restrictQuasiparticle(c *checkpoint, qp *spectrum.MeasuredRoot, a schemas.Approximation, band int, k float64) {
	if math.IsNaN(qp.Energy.Value) {
		c.note("%s: the quasiparticle has no energy, z and inverse_lifetime at momenta where its peak has no root "+
			"of the Dyson equation; the table peaks has it there", a)
	}
	if p.hasCusp(a) {
		qp.Z, qp.InverseLifetime = curve.Missing(), curve.Missing()
	}
	if p.infiniteOnShell(k, a.Diagrams()...) {
		qp.InverseLifetimeOnShell = curve.Missing()
	}
	if band > 0 && p.unresolved(k) {
		qp.InverseLifetime, qp.InverseLifetimeOnShell = curve.Missing(), curve.Missing()
		c.warn("rounding cannot tell k = %s from k_F, so it has the spectra of k_F and no lifetimes; write 1 in momenta", spell(k))
	}
}

// fermiSurface computes δμ, Z, the bandwidth E(k_F) − E(0), and
//
//	v*/v = m/m* = Z [1 + (∂Re Σ/∂k)/v]
func (p *planner) fermiSurface(a schemas.Approximation) *pipeline.Task {
	return p.task("observables", observablesVersion, string(a)+" fermi_surface", func(t *pipeline.Task) {
		level, bottom, slopes := p.fermiLevel(a), p.quasiparticles(a, 0), p.slopes(a, 1)
		t.Params, t.Needs = []pipeline.Param{textParam("result", "fermi_surface")}, append([]*pipeline.Task{level, bottom}, slopes...)
		t.Run = func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c := &reader{in: in}, checkpoint{}
			mu, z, energy := r.members(level, "delta_mu"), r.members(level, "z"), r.estimate(bottom, inBand(1, "energy"))
			slope := r.sumSlopes(slopes)
			var velocity, mass curve.Values
			if p.hasCusp(a) {
				z[0] = math.NaN()
				c.warn("%s: z, mass_ratio, velocity_ratio and the quasiparticle's inverse_lifetime are null: "+
					"with a bare interaction line, Re Sigma is infinitely steep on shell; the diagram exchange has them", a)
			}
			if slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return p.diagrams[d].GasOnly }) {
				c.note("%s: two bosons serve for the satellites, and make m*/m far larger than quantum Monte Carlo has it; take that from gw+exchange", a)
			}
			for m := range velocity {
				velocity[m] = z[m] * (1 + slope[m]/p.system.Velocity(1))
				mass[m] = 1 / velocity[m]
			}
			c.putEstimates("delta_mu", mu.Estimate())
			c.putEstimates("z", z.Estimate())
			c.putEstimates("mass_ratio", mass.Estimate())
			c.putEstimates("velocity_ratio", velocity.Estimate())
			c.putEstimates("bandwidth", curve.Estimate{Value: -energy.Value, Err: energy.Err})
			return &c.Dataset, r.err
		}
	})
}
