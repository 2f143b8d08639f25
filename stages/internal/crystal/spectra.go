package crystal

import (
	"cmp"
	"context"
	"math"

	"fermisea/pipeline"
	"fermisea/stages/internal/step"
)

// columns are those of the table bands.
var columns = []string{"e_mean_field", "vxc", "sigma_x", "re_sigma_c", "z", "energy_linearised", "energy_root"}

// solve returns the task that solves the quasiparticle equations. It stores each column by place, band and variant.
func (p *planner) solve(sigma *pipeline.Task) *pipeline.Task {
	return p.Task("spectra", "quasiparticles", bandsVersion, func(t *step.Task) {
		t.Params, t.Needs = keyed("quasiparticles"), []*pipeline.Task{sigma}
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			values := map[string][]float64{}
			for _, e := range readEquations(r, sigma) {
				s := p.linearisation.Solve(&e)
				for name, x := range map[string]float64{
					"e_mean_field": e.Energy, "sigma_x": e.Exchange, "re_sigma_c": e.Correlation.OnShell(),
					"z": s.Z, "energy_linearised": s.Linearised, "energy_root": s.Root, "root_error": s.RootError,
					"vxc": cmp.Or(e.Vxc, math.NaN()), // the model has none
				} {
					if math.IsNaN(e.Energy) {
						x = math.NaN()
					}
					values[name] = append(values[name], x)
				}
			}
			for _, name := range append(columns, "root_error") {
				c.PutTable(name, values[name], []string{"point", "band", "variant"}, 2, p.scheme.Count())
			}
			return nil
		}
	})
}
