package stages

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strings"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// exportVersion must rise when the same case file gives other bytes in a table. A change of the declared
// columns does not need that: they are part of the key.
const exportVersion = 2

// Rough CPU seconds of an export: for each (k, ω) of a case, and for each case of a table of all cases.
const (
	exportCostPerPoint = 2e-6
	exportCostPerCase  = 5e-4
)

// exporter makes the export tasks of a campaign.
type exporter struct {
	perCase, joint []exportedTable
	summaryArrays  []string // of every table of all cases, exported or not
}

// exportedTable is a table with what its tasks have in common.
type exportedTable struct {
	schemas.Table
	params []pipeline.Param
	arrays []string
}

func newExporter(settings schemas.Export) exporter {
	var e exporter
	for _, t := range schemas.Tables() {
		table := exportedTable{t, []pipeline.Param{{Name: "layout", Value: layoutDigest(t)}}, storage.TableArrays(t)}
		list := &e.perCase
		if !t.PerCase() {
			list, e.summaryArrays = &e.joint, append(e.summaryArrays, table.arrays...)
		}
		if slices.Contains(settings.Tables, t.Name) {
			*list = append(*list, table)
		}
	}
	slices.Sort(e.summaryArrays)
	e.summaryArrays = slices.Compact(e.summaryArrays)
	return e
}

// layoutDigest stands for all of a table's declaration that reaches its file.
func layoutDigest(t schemas.Table) string {
	text := fmt.Appendf(nil, "%q %q %q %t", t.Name, t.Meaning, t.Axes, t.Sparse)
	for _, c := range t.Columns {
		text = fmt.Appendf(text, " %q", []string{c.Name, string(c.Type), c.Unit, c.Meaning, c.Axis, c.Variable})
	}
	return fmt.Sprintf("%.8x", sha256.Sum256(text))
}

// caseTasks adds the exports to the tasks of a case with that many points (k, ω). Its summary is the small part
// of the case file, so that the tables of all cases need not read the large part.
func (e exporter) caseTasks(cs schemas.Case, g *step.Graph, points int) pipeline.CaseTasks {
	name, cost := cs.Name(), exportCostPerPoint*float64(points)
	parameters := step.Text("parameters", layoutDigest(schemas.Table{Columns: schemas.Parameters(cs.Kind)}))
	file := &pipeline.Task{
		Stage: pipeline.Export, Case: name, Name: "case file", Path: storage.CasePath(name),
		Version: g.File.Version, Needs: g.File.Needs, Cost: 2 * cost, Params: append(g.File.Params, parameters),
		Run: func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			d, err := g.File.Run(ctx, in)
			if err == nil {
				d.Arrays = append(storage.Describe(cs), d.Arrays...)
				d.Attributes = append(d.Attributes, storage.Attribute{Name: "coordinates", Text: "case"}) // xarray's label of a stack
			}
			return d, err
		},
	}
	needs := []*pipeline.Task{file}
	tasks := append(slices.Clip(g.Tasks), file)
	for _, t := range e.perCase {
		task := t.task(storage.CaseTablePath(t.Name, name), []schemas.Case{cs}, needs)
		task.Case, task.Cost = name, cost
		tasks = append(tasks, task)
	}
	return pipeline.CaseTasks{Tasks: tasks, Summary: &pipeline.Task{
		Stage: pipeline.Export, Case: name, Name: "summary", Version: exportVersion, Needs: needs,
		Params: []pipeline.Param{{Name: "arrays", Value: strings.Join(e.summaryArrays, " ")}}, Reads: e.summaryArrays,
		Run: func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) { return in.Load(file) },
	}}
}

// finalTasks returns the tables of all cases, and a checkpoint that gathers their warnings.
func (e exporter) finalTasks(cases []schemas.Case, summaries []*pipeline.Task) []*pipeline.Task {
	tasks := []*pipeline.Task{gatherWarnings(cases, summaries)}
	for _, t := range e.joint {
		tasks = append(tasks, t.task(storage.TablePath(t.Name), cases, summaries))
	}
	for _, task := range tasks {
		task.Cost = exportCostPerCase * float64(len(cases))
	}
	return tasks
}

// task streams the table from one source for each case. The keys of the sources cover the cases' names, and
// with them all that the table says about a case.
func (t exportedTable) task(path string, cases []schemas.Case, sources []*pipeline.Task) *pipeline.Task {
	return &pipeline.Task{
		Stage: pipeline.Export, Name: "table " + t.Name, Path: path, Version: exportVersion, Params: t.params,
		Needs: sources, Reads: t.arrays, InParts: true,
		Write: func(ctx context.Context, in pipeline.Inputs, out io.Writer) error {
			w, err := storage.NewTableWriter(out, t.Table)
			if err != nil {
				return err
			}
			for i, source := range sources {
				d, err := in.Load(source)
				if err != nil {
					return err
				}
				if err := cmp.Or(w.Add(cases[i], d), d.Close(), ctx.Err()); err != nil {
					return err
				}
			}
			return w.Close()
		},
	}
}

func gatherWarnings(cases []schemas.Case, summaries []*pipeline.Task) *pipeline.Task {
	return &pipeline.Task{
		Stage: pipeline.Export, Name: "warnings", Version: exportVersion, Needs: summaries, Reads: []string{},
		Run: func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			all := &storage.Dataset{}
			for i, summary := range summaries {
				d, err := in.Load(summary)
				if err := cmp.Or(err, ctx.Err()); err != nil {
					return nil, err
				}
				for _, note := range d.Notes {
					all.Notes = append(all.Notes, cases[i].Name()+": "+note)
				}
			}
			return all, nil
		},
	}
}
