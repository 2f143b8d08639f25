package liquid

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/step"
)

// thermalRPA is the RPA at a temperature. Its polarisation is an integral, which the rates take from tables, and its
// plasmon is damped at every momentum.
type thermalRPA struct{ *planner }

// task defines one of the first stage, which takes so many CPU seconds in the gas.
func (w thermalRPA) task(what, name string, seconds float64, params []pipeline.Param, needs []*pipeline.Task,
	run func(r *step.Reader, c *step.Checkpoint) error) *pipeline.Task {
	return w.Task("screening", what+name, thermalVersion, func(t *step.Task) {
		t.Params = slices.Concat([]pipeline.Param{step.Text("table", "thermal "+what)}, w.systemParams(), params)
		t.Needs, t.Cost = needs, seconds*[]float64{1, 3, 10}[w.system.Chirality]
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error { return run(r, c) }
	})
}

// tables returns the task of the plasmon's complex pole, and then those of the parts of the polarisation.
func (w thermalRPA) tables() []*pipeline.Task {
	tasks := []*pipeline.Task{w.task("poles", "", 0.1, nil, nil, func(_ *step.Reader, c *step.Checkpoint) error {
		mode := w.system.TabulateDamped()
		c.PutFamily("plasmon", mode.Parts)
		c.SetAttribute("start", mode.Start)
		c.SetAttribute("end", mode.End)
		return c.Finite()
	})}
	for i := range w.system.Thermal.Parts(w.system.Cutoff) {
		tasks = append(tasks, w.task("polarisation", fmt.Sprint(", part ", i+1), 0.1, []pipeline.Param{step.Number("part", i)}, nil,
			func(_ *step.Reader, c *step.Checkpoint) error {
				c.Put("table", w.system.Thermal.Tabulate(w.system.Cutoff, i)...)
				return c.Finite()
			}))
	}
	return tasks
}

func (w thermalRPA) read(r *step.Reader) *screening.Screened {
	tasks := w.tables()
	pole := tasks[0]
	mode := w.system.NewDampedMode(r.Family(pole, "plasmon"), r.Attribute(pole, "start"), r.Attribute(pole, "end"))
	var polarisation [][]float64
	for _, part := range tasks[1:] {
		polarisation = append(polarisation, r.Values(part, "table"))
	}
	return w.system.WithThermal(polarisation, mode)
}

func (thermalRPA) fitVariables() []string { return nil }

func (thermalRPA) modeWidths(r *step.Reader, dielectric *pipeline.Task) []estimate.Result {
	return r.Results(dielectric, "plasmon_width")
}

func (w thermalRPA) dielectric(q float64) *pipeline.Task {
	params := []pipeline.Param{step.Number("q", q), step.Grid("frequencies", w.energies), step.Number("tolerance", w.Tolerance)}
	seconds := 2e-6 * float64(len(w.energies))
	return w.task("epsilon", " q="+step.Spell(q), seconds, params, w.tables(), func(r *step.Reader, c *step.Checkpoint) error {
		system := w.read(r)
		if r.Err() != nil {
			return r.Err()
		}
		var re, im, loss []estimate.Result
		for _, nu := range w.energies {
			e, err := system.WarmEpsilon(q, nu, w.Tolerance/30)
			if cmplx.IsInf(e) {
				re, im, loss = append(re, estimate.Missing()), append(im, estimate.Missing()), append(loss, exact(0))
				c.Note("%s", w.divergence(q, nu))
				continue
			}
			size := cmplx.Abs(e)
			re, im = append(re, estimate.Result{Value: real(e), Err: err}), append(im, estimate.Result{Value: imag(e), Err: err})
			loss = append(loss, estimate.Result{Value: imag(e) / (size * size), Err: err / (size * size)})
		}
		c.PutResults("re_epsilon", re...)
		c.PutResults("im_epsilon", im...)
		c.PutResults("loss", loss...)
		energy, weight, width := estimate.Missing(), estimate.Missing(), estimate.Missing()
		if peak, found := w.system.PeakAt(q); found {
			const ofSlope = 1e-6 // the relative error of ∂ε/∂ν, which is a difference of such values
			energy = estimate.Result{Value: peak.Energy, Err: response.Accuracy * peak.Weight}
			weight = estimate.Result{Value: peak.Weight, Err: ofSlope * peak.Weight}
			width = estimate.Result{Value: peak.Width, Err: ofSlope*peak.Width + response.Accuracy*peak.Weight}
		}
		c.PutResults("plasmon_energy", energy)
		c.PutResults("plasmon_weight", weight)
		c.PutResults("plasmon_width", width)
		return nil
	})
}
