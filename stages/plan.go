// Package stages turns a campaign into tasks: screening, rates, the Hilbert transform, spectra, observables and
// the export. Each stage reads and writes checkpoints here, and leaves the physics to the packages in internal.
package stages

import (
	"fermisea/pipeline"
	"fermisea/schemas"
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
			p, err := planCase(c, cases[i])
			if err != nil {
				return pipeline.CaseTasks{}, err
			}
			return exports.caseTasks(cases[i], p, len(c.Momenta)*len(c.Frequencies)), nil
		},
		Final: func(summaries []*pipeline.Task) []*pipeline.Task { return exports.finalTasks(cases, summaries) },
	}
}
