// Package stages turns a campaign into tasks. It picks the family that plans the five stages of each case, and adds
// the export.
package stages

import (
	"cmp"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal"
	"fermisea/stages/internal/imported"
	"fermisea/stages/internal/liquid"
	"fermisea/stages/internal/step"
)

// Plan returns the graph of a campaign: for each case the five stages, its case file and its own tables, and
// then the tables of all cases.
func Plan(c *schemas.Campaign) *pipeline.Plan {
	c = Resolve(c)
	cases, exports := c.Cases(), newExporter(c.Export)
	names := make([]string, len(cases))
	for i, cs := range cases {
		names[i] = cs.Name()
	}
	return &pipeline.Plan{
		Campaign: c.YAML(),
		Folders:  c.Folders,
		Cases:    names,
		Case: func(i int) (pipeline.CaseTasks, error) {
			g, err := planCase(c, cases[i])
			if err != nil {
				return pipeline.CaseTasks{}, err
			}
			return exports.caseTasks(cases[i], g, cmp.Or(g.Points, len(c.Momenta)*len(c.Frequencies))), nil
		},
		Final: func(summaries []*pipeline.Task) []*pipeline.Task { return exports.finalTasks(cases, summaries) },
	}
}

// Resolve returns the campaign with what only its files can say. Each ground state and imported self-energy gets its digest, so
// that the archive's copy of the campaign can never be run on another, and each temperature of a file gets a case. Planning a
// case says what is wrong with its files.
func Resolve(c *schemas.Campaign) *schemas.Campaign {
	return familyOf(c).resolve(c)
}

// A family plans the cases of one [schemas.Family].
type family struct {
	resolve func(*schemas.Campaign) *schemas.Campaign
	plan    func(*schemas.Campaign, schemas.Case) (*step.Graph, error)
}

func familyOf(c *schemas.Campaign) family {
	switch c.Family().(type) {
	case schemas.LatticeFamily:
		return family{crystal.Resolve, crystal.Plan}
	case schemas.ImportFamily:
		return family{imported.Resolve, imported.Plan}
	}
	return family{func(c *schemas.Campaign) *schemas.Campaign { return c }, liquid.Plan}
}

func planCase(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	return familyOf(c).plan(c, cs)
}
