// Package stages turns a campaign into tasks. It picks the family that plans the five stages of each case, and adds
// the export.
package stages

import (
	"cmp"
	"slices"

	"fermisea/internal/parallel"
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
	c = withContents(c)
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

// withContents returns the campaign with the digest of each ground state and imported self-energy, so that the
// archive's copy of it can never be run on another.
func withContents(c *schemas.Campaign) *schemas.Campaign {
	named := *c
	named.Systems = slices.Clone(c.Systems)
	parallel.Do(len(named.Systems), func(i int) {
		if g := &named.Systems[i].GroundState; g.Path != "" && g.Content == "" {
			g.Content, _ = crystal.Content(c, *g) // planning the case says what is wrong with it
		}
		if m := &named.Systems[i].Import; m.Path != "" && m.Content == "" {
			m.Content, _ = imported.Content(c, *m)
		}
	})
	return &named
}

func planCase(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	switch {
	case cs.Kind.OnLattice():
		return crystal.Plan(c, cs)
	case cs.Kind == schemas.Imported:
		return imported.Plan(c, cs)
	}
	return liquid.Plan(c, cs)
}
