package liquid

import (
	"context"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// velocityRatio returns v*/v = m/m* at k_F, from Z, the slope ∂Re Σ/∂k and the bare velocity (Giuliani and Vignale,
// Quantum Theory of the Electron Liquid, chapter 8):
//
//	v*/v = Z [1 + (∂Re Σ/∂k)/v]
func velocityRatio(z, slope, bare float64) float64 { return z * (1 + slope/bare) }

// fermiSurface returns the task of the table fermi_surface: δμ, Z, m*/m, v*/v, and the bandwidth E(k_F) − E(0).
func (p *planner) fermiSurface(a schemas.Approximation) *pipeline.Task {
	return p.Task("observables", string(a)+" fermi_surface", spectrum.ObservablesVersion, func(t *step.Task) {
		level, slopes := p.fermiLevel(a), p.slopes(a, 1)
		forWidth, readWidth := p.bandwidth(a)
		t.Params = []pipeline.Param{step.Text("result", "fermi_surface")}
		t.Needs = slices.Concat([]*pipeline.Task{level}, slopes, forWidth)
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			mu, z, slope := r.Members(level, "delta_mu"), r.Members(level, "z"), sumSlopes(r, slopes)
			for m := range z {
				z[m] /= 1 + z[m]*p.further.lambda()
			}
			if p.holds(a, cusp) {
				z[curve.Central] = math.NaN()
				c.Warn("%s: z, mass_ratio, velocity_ratio and the quasiparticle's inverse_lifetime are null: "+
					"with a bare interaction line, Re Sigma is infinitely steep on shell; the diagram exchange has them", a)
			}
			if p.holds(a, func(d *diagram.Diagram) bool { return d.Name.GasOnly() }) {
				c.Note("%s: two bosons serve for the satellites, and make m*/m far larger than quantum Monte Carlo has it; "+
					"take that from gw+exchange", a)
			}
			velocity := curve.Each(curve.MaxMembers, func(m int) float64 { return velocityRatio(z[m], slope[m], p.system.Velocity(1)) })
			mass := curve.Each(curve.MaxMembers, func(m int) float64 { return 1 / velocity[m] })
			c.PutResults("delta_mu", mu.Estimate())
			c.PutResults("z", z.Estimate())
			c.PutResults("mass_ratio", mass.Estimate())
			c.PutResults("velocity_ratio", velocity.Estimate())
			for _, method := range countedMethods {
				own := r.Members(p.deltaMu(a, method), "delta_mu")
				c.PutResults("delta_mu_"+string(method), own.Estimate())
			}
			c.PutResults("bandwidth", readWidth(r, c))
			return nil
		}
	})
}

// bandwidth returns the tasks from which E(k_F) − E(0) comes, and how to read it.
func (p *planner) bandwidth(a schemas.Approximation) ([]*pipeline.Task, func(*step.Reader, *step.Checkpoint) estimate.Result) {
	if !p.hasSpectra(a) {
		return nil, func(*step.Reader, *step.Checkpoint) estimate.Result { return estimate.Missing() }
	}
	forTop, readTop := p.topOfBand(a)
	return append([]*pipeline.Task{p.Roots(p.source(a, 0))}, forTop...), func(r *step.Reader, c *step.Checkpoint) estimate.Result {
		bottom, top := p.readRoot(r, a, 0), readTop(r)
		width := estimate.Result{Value: top.Value - bottom.Value, Err: math.Hypot(top.Err, bottom.Err)}
		if !width.Exists() {
			c.Note("%s: bandwidth is null, because the quasiparticle has no root at k = 0 or at k_F", a)
		}
		return width
	}
}

// readRoot returns the energy E(k) of the quasiparticle in the upper band.
func (p *planner) readRoot(r *step.Reader, a schemas.Approximation, k float64) estimate.Result {
	return r.Result(p.Roots(p.source(a, k)), step.InBand(1, "energy"))
}
