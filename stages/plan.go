// Package stages turns a campaign into tasks. It picks the family that plans the five stages of each case, and adds
// the export.
package stages

import (
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal"
	"fermisea/stages/internal/liquid"
	"fermisea/stages/internal/step"
)

// Plan returns the graph of a campaign: for each case the five stages, its case file and its own tables, and
// then the tables of all cases.
func Plan(c *schemas.Campaign) *pipeline.Plan {
	cases, exports := c.Cases(), newExporter(c.Export)
	names := make([]string, len(cases))
	for i, cs := range cases {
		names[i] = cs.Name()
	}
	return &pipeline.Plan{
		Campaign: c.YAML(),
		Cases:    names,
		Case: func(i int) (pipeline.CaseTasks, error) {
			g, err := planCase(c, cases[i])
			if err != nil {
				return pipeline.CaseTasks{}, err
			}
			return exports.caseTasks(cases[i], g, len(c.Momenta)*len(c.Frequencies)), nil
		},
		Final: func(summaries []*pipeline.Task) []*pipeline.Task { return exports.finalTasks(cases, summaries) },
	}
}

func planCase(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	if cs.Kind.OnLattice() {
		return crystal.Plan(c, cs)
	}
	return liquid.Plan(c, cs)
}
