package stages

import (
	"context"
	"math"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// quasiparticles computes the roots of the Dyson equation at one momentum, and looks for a negative rate.
func (p *planner) quasiparticles(a schemas.Approximation, k float64) *pipeline.Task {
	return p.task("observables", observablesVersion, string(a)+" k="+spell(k), func(t *pipeline.Task) {
		t.Params, t.Needs, t.Cost = []pipeline.Param{textParam("result", "quasiparticles")}, p.selfEnergyNeeds(a, k), 0.005
		t.Run = func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c := &reader{in: in}, checkpoint{}
			for _, band := range p.system.Bands {
				members := p.readSelfEnergy(r, a, band, k)
				if r.err != nil {
					return nil, r.err
				}
				rows, qp := spectrum.Quasiparticles(members)
				energy := curve.Missing()
				if qp >= 0 {
					row := rows[qp*spectrum.QuasiparticleColumns:]
					energy = row[1]
					if p.hasCusp(a) {
						row[2], row[3] = curve.Missing(), curve.Missing()
					}
					if p.infiniteOnShell(k, a.Diagrams()...) {
						row[4] = curve.Missing()
					}
				}
				c.putEstimates(inBand(band, "quasiparticles"), rows...)
				c.putEstimates(inBand(band, "qp_energy"), energy)
				var negative []float64
				if dip, found := spectrum.NegativeRate(members, p.Tolerance); found {
					negative = []float64{dip.Lowest, dip.At, dip.From, dip.To}
				}
				c.put(inBand(band, "negative_rate"), negative...)
			}
			return &c.Dataset, nil
		}
	})
}

// fermiSurface computes δμ, Z, the bandwidth E(k_F) − E(0), and
//
//	v*/v = m/m* = Z [1 + (∂Re Σ/∂k)/v]
func (p *planner) fermiSurface(a schemas.Approximation) *pipeline.Task {
	return p.task("observables", observablesVersion, string(a)+" fermi_surface", func(t *pipeline.Task) {
		level, bottom := p.fermiLevel(a), p.quasiparticles(a, 0)
		var stencils []*pipeline.Task
		for _, d := range a.Diagrams() {
			if !p.hasCusp(a) {
				stencils = append(stencils, p.stencil(d))
			}
		}
		t.Params, t.Needs = []pipeline.Param{textParam("result", "fermi_surface")}, append([]*pipeline.Task{level, bottom}, stencils...)
		t.Run = func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c := &reader{in: in}, checkpoint{}
			mu, z, energy := r.members(level, "delta_mu"), r.members(level, "z"), r.estimate(bottom, inBand(1, "qp_energy"))
			var slope, velocity, mass curve.Values
			for _, stencil := range stencils {
				term := r.members(stencil, "slope")
				slope.Add(&term)
			}
			c.Notes = r.notes
			if p.hasCusp(a) {
				z[0] = math.NaN()
				c.note("%s: z, mass_ratio, velocity_ratio and the quasiparticle's inverse_lifetime are null: "+
					"with a bare interaction line, Re Sigma is infinitely steep on shell", a)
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
