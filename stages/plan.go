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
	resolved := make([][]schemas.System, len(c.Systems))
	parallel.Do(len(c.Systems), func(i int) {
		s := c.Systems[i]
		if g := &s.GroundState; g.Path != "" && g.Content == "" {
			g.Content, _ = crystal.Content(c, *g)
		}
		if s.Kind != schemas.Imported {
			resolved[i] = []schemas.System{s}
			return
		}
		for _, s.Import = range imported.Resolve(c, s.Import) {
			resolved[i] = append(resolved[i], s)
		}
	})
	return c.WithSystems(slices.Concat(resolved...))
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
