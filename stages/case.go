package stages

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/system"
	"fermisea/storage"
)

// The algorithm versions. Raise one whenever its stage's numbers change, so that old
// checkpoints are computed anew. A change to one diagram raises that diagram's own.
const (
	screeningVersion   = 2
	ratesVersion       = 2
	hilbertVersion     = 2
	spectraVersion     = 2
	observablesVersion = 2
	caseFileVersion    = 2
)

// A casePlan is the graph of one case.
type casePlan struct {
	tasks []*pipeline.Task

	// assemble makes the case file from inputs. Its key is theirs with version and params.
	inputs   []*pipeline.Task
	version  int
	params   []pipeline.Param
	assemble func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error)
}

// planCase returns the tasks of one case of a campaign.
func planCase(c *schemas.Campaign, cs schemas.Case) (casePlan, error) {
	if cs.Kind.OnLattice() {
		return planLatticeCase(c, cs)
	}
	sys, err := system.New(cs)
	if err != nil {
		return casePlan{}, err
	}
	p := &planner{Campaign: c, subject: cs, system: sys, diagrams: map[schemas.Diagram]*diagram.Diagram{}, named: map[string]*pipeline.Task{}}
	for _, name := range c.AllDiagrams() {
		if p.diagrams[name], err = diagram.Lookup(name, c.Screening.Model); err != nil {
			return casePlan{}, err
		}
		if p.diagrams[name].GasOnly && !cs.Kind.IsGas() {
			return casePlan{}, fmt.Errorf("%s exists for the electron gas only", name)
		}
	}
	file := p.caseFile()
	file.tasks = p.tasks
	return file, nil
}

// A planner makes the tasks of one case of a continuum system. Each stage's methods
// ask for the tasks that they need, so the graph holds just what the case file calls
// for: the momenta 0 and k_F among them, whether the campaign lists those or not.
type planner struct {
	*schemas.Campaign
	subject  schemas.Case
	system   *system.System
	diagrams map[schemas.Diagram]*diagram.Diagram

	tasks []*pipeline.Task
	named map[string]*pipeline.Task
}

// task returns the task of a stage that has this name, and has define fill it in the first time.
func (p *planner) task(stage string, version int, name string, define func(t *pipeline.Task)) *pipeline.Task {
	if p.named[stage+" "+name] == nil {
		t := &pipeline.Task{Stage: stage, Case: p.subject.Name(), Name: name, Version: version, Cost: 0.002}
		define(t)
		p.named[stage+" "+name], p.tasks = t, append(p.tasks, t)
	}
	return p.named[stage+" "+name]
}

// hasCusp reports whether an approximation holds a diagram that leaves no Z.
func (p *planner) hasCusp(a schemas.Approximation) bool {
	return slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return p.diagrams[d].Cusp })
}

// leaks reports whether the rate of an approximation does not vanish at the Fermi level.
func (p *planner) leaks(a schemas.Approximation) bool {
	return slices.ContainsFunc(a.Diagrams(), func(d schemas.Diagram) bool { return p.diagrams[d].Leaky })
}

// infiniteOnShell reports whether one of the diagrams diverges at the bare energy of a state.
func (p *planner) infiniteOnShell(k float64, diagrams ...schemas.Diagram) bool {
	return slices.ContainsFunc(diagrams, func(d schemas.Diagram) bool { return p.diagrams[d].InfiniteOnShell(p.system, k) })
}

// spell writes a number with all its digits.
func spell(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func numberParam(name string, x float64) pipeline.Param {
	return pipeline.Param{Name: name, Value: spell(x)}
}

func textParam[T ~string](name string, value T) pipeline.Param {
	return pipeline.Param{Name: name, Value: string(value)}
}
