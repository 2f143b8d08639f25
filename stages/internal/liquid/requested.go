package liquid

import (
	"context"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/step"
)

// requested returns the tasks of the campaign's observables.
func (p *planner) requested() (tasks []*pipeline.Task) {
	p.eachRequested(func(t *pipeline.Task, _ []string, _ ...int) { tasks = append(tasks, t) })
	return tasks
}

// addRequested copies their results into the case file.
func (f *assembly) addRequested() {
	for o, variables := range map[schemas.Observable][]string{
		schemas.Energy: groundVariables, schemas.StructureFactor: structureVariables, schemas.DensityOfStates: {densityRatio},
	} {
		for _, name := range variables {
			if !f.Observes(o) {
				f.Omit(name)
			}
		}
	}
	f.eachRequested(func(t *pipeline.Task, variables []string, place ...int) {
		for _, name := range variables {
			f.Set(name, f.Results(t, name), place...)
		}
	})
	for _, note := range f.totals.notes {
		f.Remark(note)
	}
}

// eachRequested visits each task with its variables of the case file, and their first indices there.
func (p *planner) eachRequested(visit func(t *pipeline.Task, variables []string, place ...int)) {
	for ia, a := range p.Approximations {
		if !p.hasSpectra(a) {
			continue
		}
		if p.totals.fromSpectra != nil {
			visit(p.energy(a), p.totals.fromSpectra, ia)
		}
		for im, method := range p.Spectra {
			if p.Observes(schemas.DensityOfStates) {
				visit(p.densityOfStates(a, method), []string{densityRatio}, ia, im)
			}
		}
	}
	if p.totals.ofRPA {
		visit(p.ground(), groundVariables)
	}
	for iq, q := range p.transfers() {
		if p.Observes(schemas.StructureFactor) {
			visit(p.structureFactor(q), structureVariables, iq)
		}
	}
}

var structureVariables = []string{"structure_factor_static", "dynamic_structure_factor"}

// structureFactor returns the task of the static structure factor S(q) and the dynamic one S(q, ν).
func (p *planner) structureFactor(q float64) *pipeline.Task {
	return p.Task("observables", "structure_factor q="+step.Spell(q), structureVersion, func(t *step.Task) {
		t.Params = append(append(p.systemParams(), p.rpaParams()...), step.Text("result", "structure_factor"),
			step.Number("q", q), step.Grid("frequencies", p.energies))
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			dynamic := make([]estimate.Result, len(p.energies))
			for i, nu := range p.energies {
				dynamic[i] = exact(p.system.DynamicStructure(q, nu))
			}
			c.PutResults(structureVariables[0], p.system.StaticStructure(q))
			c.PutResults(structureVariables[1], dynamic...)
			return nil
		}
	})
}
