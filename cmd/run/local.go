package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"text/tabwriter"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages"
	"fermisea/storage"
)

func (r *runner) runHere(ctx context.Context) error {
	r.claimCores()
	c, err := r.loadResolved()
	if err != nil {
		return err
	}
	work, err := r.survey(ctx, c)
	if err != nil {
		return err
	}
	if r.dryRun {
		return r.explain(work)
	}
	return r.report(c, work, r.withProgress(work, func() error { return work.Run(ctx) }))
}

// claimCores settles the number of workers, and keeps the rest of the program to as many cores.
func (r *runner) claimCores() {
	cores := runtime.GOMAXPROCS(0) // which heeds the affinity mask and the cgroup
	if r.workers == 0 {
		r.workers = cmp.Or(r.site.Workers, cores)
		if given, err := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")); err == nil && given > 0 {
			r.workers = min(r.workers, given)
		}
	}
	if r.workers < cores {
		runtime.GOMAXPROCS(r.workers)
	}
}

// survey holds the campaign against its archive, and says what is damaged.
func (r *runner) survey(ctx context.Context, c *schemas.Campaign) (*pipeline.Work, error) {
	options, err := r.options(c)
	if err != nil {
		return nil, err
	}
	work, err := pipeline.Survey(ctx, r.planOf(c), options)
	if err != nil {
		return nil, err
	}
	action := "rebuilding"
	if r.dryRun {
		action = "would rebuild"
		r.sayWhatWouldMove(work, c)
	}
	var lines []string
	for _, fault := range work.Damage() {
		if edited := fault.Path == storage.CampaignPath && sameFile(r.file, filepath.Join(r.out, fault.Path)); !edited {
			lines = append(lines, fmt.Sprintf("%s %s: %v", action, fault.Path, fault.Cause))
		}
	}
	r.sayList(lines, "fermisea-inspect verify names them all")
	return work, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// plannedTask is a line of a dry run.
type plannedTask struct {
	Stage  string `json:"stage"`
	Case   string `json:"case"`
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

func (r *runner) explain(work *pipeline.Work) error {
	replan := func(text []byte) *pipeline.Plan {
		c, err := schemas.Parse("campaign.yaml", text)
		if err != nil {
			return nil
		}
		return stages.Plan(c)
	}
	if !r.json {
		if err := r.printSettings(); err != nil {
			return err
		}
	}
	o := r.outcome(work)
	table := tabwriter.NewWriter(r.stdout, 0, 0, 2, ' ', 0)
	lastCase := ""
	err := work.Explain(replan, func(t *pipeline.Task, why string) {
		if r.json {
			o.Tasks = append(o.Tasks, plannedTask{t.Stage, t.Case, t.Name, why})
			return
		}
		if t.Case != lastCase { // the table is held in memory until it is flushed
			_ = table.Flush()
			lastCase = t.Case
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", cmp.Or(t.Case, "all cases"), t.Stage, t.Name, why)
	})
	if err := cmp.Or(err, table.Flush()); err != nil {
		return err
	}
	if r.json {
		return r.printJSON(o)
	}
	p := work.Progress()
	memory := ""
	if p.Memory > 0 {
		memory = fmt.Sprintf(", and up to %.2g GB of memory for each worker", p.Memory/1e9)
	}
	_, err = fmt.Fprintf(r.stdout, "Would compute %s (about %s of CPU time%s) and reuse %d.\n",
		tasks(p.Left()), duration(p.Cost), memory, reused(p))
	return err
}
