package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"fermisea/internal/casefile"
	"fermisea/internal/notice"
	"fermisea/internal/slurm"
	"fermisea/internal/spelling"
	"fermisea/internal/summary"
	"fermisea/pipeline"
	"fermisea/schemas"
)

// mostListed bounds each list that a run prints. fermisea-inspect gives the whole of it.
const mostListed = 20

// outcome is what --json prints. In a dry run, Computed is what would be. Every list is printed, also when it is empty.
type outcome struct {
	Archive  string            `json:"archive"`
	Complete bool              `json:"complete"`
	Computed map[string]int    `json:"computed"`
	Reused   map[string]int    `json:"reused"`
	Warnings []string          `json:"warnings"`
	Notes    []string          `json:"notes"`
	Failed   []string          `json:"failed"`
	Tasks    []plannedTask     `json:"tasks"`                    // of a dry run
	Settings []schemas.Setting `json:"settings"`                 // of a dry run, if the site has defaults
	Jobs     int               `json:"submitted_jobs,omitempty"` // to Slurm
	Scripts  string            `json:"scripts,omitempty"`        // of a dry run for Slurm
	Plan     string            `json:"plan,omitempty"`           // of --freeze
	Shards   []frozenShard     `json:"shards"`                   // of --freeze
}

func (r *runner) outcome(work *pipeline.Work) outcome {
	p := work.Progress()
	o := outcome{
		Archive: r.out, Complete: p.Left() == 0 && r.until == "" && r.plan == "",
		Computed: map[string]int{}, Reused: map[string]int{}, Jobs: r.submitted, Warnings: r.warnings, Settings: r.settings(),
	}
	for _, c := range p.Stages {
		if r.dryRun {
			c.Computed = c.Total - c.Reused
		}
		if c.Stage != pipeline.Export {
			o.Computed[c.Stage], o.Reused[c.Stage] = c.Computed, c.Reused
		}
	}
	return o
}

func (r *runner) printJSON(o outcome) error {
	o.Warnings, o.Notes, o.Failed = orEmpty(o.Warnings), orEmpty(o.Notes), orEmpty(o.Failed)
	o.Tasks, o.Settings, o.Shards = orEmpty(o.Tasks), orEmpty(o.Settings), orEmpty(o.Shards)
	encoder := json.NewEncoder(r.stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(o)
}

// orEmpty keeps a nil list from becoming null in JSON.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// report ends a run that came to runErr: with the failures, or with the summary and the warnings.
func (r *runner) report(c *schemas.Campaign, work *pipeline.Work, runErr error) error {
	failed, onlyTasksFailed := errors.AsType[*pipeline.TaskError](runErr)
	if runErr != nil && !onlyTasksFailed {
		return runErr
	}
	o := r.outcome(work)
	var (
		warnings []string
		err      error
	)
	if o.Complete {
		lines, err := work.Notes()
		if err != nil {
			return err
		}
		warnings, o.Notes = notice.Gather(lines)
		o.Warnings = append(o.Warnings, warnings...)
	}
	if onlyTasksFailed {
		for _, f := range failed.Failures {
			o.Failed = append(o.Failed, fmt.Sprintf("%s (log: %s)", f.Summary, filepath.Join(r.out, f.Log)))
		}
	}
	if r.json {
		err = r.printJSON(o)
	} else if o.Complete {
		err = r.printSummary(c.Cases(), work)
	}
	folder := slurm.Quote(r.out)
	r.sayList(prefixed("note: ", o.Notes), "fermisea-inspect show "+folder+" lists them all")
	r.sayList(prefixed("warning: ", warnings), "fermisea-inspect show "+folder+" lists them all")
	r.sayList(prefixed("failed: ", o.Failed), "fermisea-inspect status "+folder+" lists them all")
	if onlyTasksFailed {
		return fmt.Errorf("%w\n%s is not complete; what has finished is kept, and the same command tries the rest again", runErr, r.out)
	}
	if r.until != "" {
		r.sayf("Stopped after the stage %s; run again without --until for the results.", r.until)
	}
	if err != nil || r.json {
		return err
	}
	p := work.Progress()
	_, err = fmt.Fprintf(r.stdout, "Archive: %s (%s computed, %d reused)\n", r.out, tasks(computed(p)), reused(p))
	return err
}

func (r *runner) printSummary(cases []schemas.Case, work *pipeline.Work) error {
	var s summary.Summary
	for _, i := range casefile.Spread(len(cases), summary.Height) {
		d, err := work.Summary(i, summary.Arrays()...)
		if err != nil {
			return err
		}
		s.Add(casefile.File{Case: cases[i], Dataset: d})
	}
	if err := s.WriteOverview(r.stdout, len(cases)); err != nil {
		return err
	}
	_, err := fmt.Fprintln(r.stdout)
	return err
}

func (r *runner) sayList(lines []string, whereTheRestIs string) {
	for _, line := range lines[:min(len(lines), mostListed)] {
		r.sayf("%s", line)
	}
	if len(lines) > mostListed {
		r.sayf("... and %d more; %s", len(lines)-mostListed, whereTheRestIs)
	}
}

func prefixed(prefix string, lines []string) []string {
	all := make([]string, len(lines))
	for i, line := range lines {
		all[i] = prefix + line
	}
	return all
}

func computed(p pipeline.Progress) (n int) {
	for _, c := range p.Stages {
		n += c.Computed
	}
	return n
}

func reused(p pipeline.Progress) (n int) {
	for _, c := range p.Stages {
		n += c.Reused
	}
	return n
}

func tasks(n int) string { return spelling.Counted(n, "task", "tasks") }
