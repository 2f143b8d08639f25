package liquid

import (
	"context"
	"math"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// fermiSurface computes δμ, Z, the bandwidth E(k_F) − E(0), and
//
//	v*/v = m/m* = Z [1 + (∂Re Σ/∂k)/v]
func (p *planner) fermiSurface(a schemas.Approximation) *pipeline.Task {
	return p.Task("observables", string(a)+" fermi_surface", spectrum.ObservablesVersion, func(t *step.Task) {
		level, slopes := p.fermiLevel(a), p.slopes(a, 1)
		t.Params, t.Needs = []pipeline.Param{step.Text("result", "fermi_surface")}, append([]*pipeline.Task{level}, slopes...)
		t.Needs = append(t.Needs, p.Roots(p.source(a, 0)))
		if p.CountsParticles(p.subject) {
			t.Needs = append(t.Needs, p.Roots(p.source(a, 1)), p.chemicalPotential(a, schemas.Dyson),
				p.chemicalPotential(a, schemas.Cumulant))
		}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			mu, z := r.Members(level, "delta_mu"), r.Members(level, "z")
			slope := sumSlopes(r, slopes)
			var velocity, mass curve.Values
			if p.holds(a, cusp) {
				z[0] = math.NaN()
				c.Warn("%s: z, mass_ratio, velocity_ratio and the quasiparticle's inverse_lifetime are null: "+
					"with a bare interaction line, Re Sigma is infinitely steep on shell; the diagram exchange has them", a)
			}
			if p.holds(a, func(d *diagram.Diagram) bool { return d.Name.GasOnly() }) {
				c.Note("%s: two bosons serve for the satellites, and make m*/m far larger than quantum Monte Carlo has it; "+
					"take that from gw+exchange", a)
			}
			for m := range velocity {
				velocity[m] = z[m] * (1 + slope[m]/p.system.Velocity(1))
				mass[m] = 1 / velocity[m]
			}
			c.PutResults("delta_mu", mu.Estimate())
			c.PutResults("z", z.Estimate())
			c.PutResults("mass_ratio", mass.Estimate())
			c.PutResults("velocity_ratio", velocity.Estimate())
			for _, method := range countedMethods {
				own := r.Members(p.chemicalPotential(a, method), "delta_mu")
				c.PutResults("delta_mu_"+string(method), own.Estimate())
			}
			bandwidth := p.readBandwidth(r, a)
			if !bandwidth.Exists() {
				c.Note("%s: bandwidth is null, because the quasiparticle has no root at k = 0 or at k_F", a)
			}
			c.PutResults("bandwidth", bandwidth)
			return nil
		}
	})
}

// readBandwidth returns E(k_F) − E(0) of the quasiparticle's roots. The δμ on shell leaves the first at its bare energy.
func (p *planner) readBandwidth(r *step.Reader, a schemas.Approximation) estimate.Result {
	energy := func(k float64) estimate.Result { return r.Result(p.Roots(p.source(a, k)), step.InBand(1, "energy")) }
	bottom, top := energy(0), estimate.Result{Value: p.system.Energy(1, 1)}
	if p.CountsParticles(p.subject) {
		top = energy(1)
	}
	return estimate.Result{Value: top.Value - bottom.Value, Err: math.Hypot(top.Err, bottom.Err)}
}
