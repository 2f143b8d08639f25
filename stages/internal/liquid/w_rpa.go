package liquid

import (
	"fmt"
	"math/cmplx"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
)

// rpa is the full random-phase approximation at zero temperature, with the campaign's local field if it has one. Its ε has a
// closed form, so only the undamped modes need a table.
type rpa struct {
	*planner
	undamped
}

// rpaParams names the RPA and its local field in a key.
func (p *planner) rpaParams() []pipeline.Param {
	params := []pipeline.Param{step.Text("screening.model", schemas.RPA)}
	if s := p.Screening; s.LocalField != "" {
		params = append(params, step.Text("screening.local_field", s.LocalField), step.Text("screening.probe", s.Probe))
	}
	return params
}

func (w rpa) tables() []*pipeline.Task {
	return []*pipeline.Task{w.screeningTask("poles", " rpa", w.rpaParams(), func(c *step.Checkpoint) {
		w.putModes(c, w.system.TabulateModes()...)
	})}
}

func (w rpa) read(r *step.Reader) *screening.Screened {
	return w.system.With(w.readModes(r, w.tables()[0]), nil)
}

func (rpa) fitVariables() []string { return nil }

func (w rpa) dielectric(q float64) *pipeline.Task {
	return w.coldDielectricTask(q, w.rpaParams(), func(c *step.Checkpoint, d *coldDielectric) {
		d.epsilon = func(nu float64) complex128 {
			e := w.system.Epsilon(q, nu)
			if cmplx.IsInf(e) && c.Notes == nil {
				c.Note("%s", w.divergence(q, nu))
			}
			return e
		}
		for i, b := range w.system.Medium.Branches() {
			if omega, weight, exists := w.system.Solve(b, q); exists {
				d.energy[i], d.weight[i] = exact(omega), estimate.Result{Value: weight, Err: screening.ModeWeightAccuracy * weight}
			}
		}
	})
}

// putModes stores the curves Ω(q) and R(q) of some modes. Where there are several branches, each can come in pieces, and
// the array branches says which piece is of which.
func (p *planner) putModes(c *step.Checkpoint, modes ...*screening.Mode) {
	all := p.system.Medium.Branches()
	var branches []float64
	for i, m := range modes {
		c.PutFamily(modeName(m.Branch, i),
			curve.Family{Grid: m.Energy.Grid, Members: [][]curve.Panel{m.Energy.Panels, m.Weight.Panels}})
		branches = append(branches, float64(slices.Index(all, m.Branch)))
	}
	if len(all) > 1 {
		c.Put("branches", branches...)
	}
}

func (p *planner) readModes(r *step.Reader, t *pipeline.Task) (modes []*screening.Mode) {
	all, branches := p.system.Medium.Branches(), []float64{0}
	if len(all) > 1 {
		branches = r.Values(t, "branches")
	}
	for i, index := range branches {
		b := all[int(index)]
		f := r.Family(t, modeName(b, i))
		modes = append(modes, p.system.NewMode(b, f.Raw(0), f.Raw(1)))
	}
	return modes
}

func modeName(b schemas.Branch, piece int) string {
	if b == schemas.PlasmonBranch {
		return string(b)
	}
	return fmt.Sprint(b, piece)
}
