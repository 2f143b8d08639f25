package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fermisea/internal/slurm"
	"fermisea/internal/spelling"
	"fermisea/internal/version"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages"
	"fermisea/storage"
)

func (r *runner) runOnSlurm(ctx context.Context) error {
	c, err := r.loadResolved()
	if err != nil {
		return err
	}
	if err := slurm.CheckOptions(c.Slurm); err != nil {
		return usageError{err}
	}
	queue, err := slurm.ReadQueue(ctx, r.out, r.dryRun)
	if err != nil {
		return err
	}
	work, err := r.survey(ctx, c)
	if err != nil {
		return err
	}
	submission, err := queue.Prepare(ctx, work, c.Slurm, r.jobLength)
	switch {
	case err != nil:
		return err
	case r.dryRun:
		return r.printScripts(work, submission)
	case work.Progress().Left() == 0: // at most the manifest is lacking, which needs no job
		return r.report(c, work, work.Run(ctx))
	}
	if err := submission.Submit(ctx); err != nil {
		return err
	}
	r.submitted = submission.Jobs()
	r.sayf("Submitted %s; %d were in the queue already.", spelling.Counted(r.submitted, "job", "jobs"), submission.Live)
	r.sayLength(submission)
	if !r.detach {
		return r.report(c, work, r.withProgress(work, func() error { return r.follow(ctx, work) }))
	}
	if queue, err := slurm.ReadQueue(ctx, r.out, true); err == nil { // which some know at once
		r.sayObstacles(queue)
	}
	r.sayf("The same command follows them, and fermisea-inspect status %s shows how far they are.", slurm.Quote(r.out))
	if r.json {
		return r.printJSON(r.outcome(work))
	}
	return nil
}

func (r *runner) sayLength(submission *slurm.Submission) {
	length, tooLong := submission.Longest()
	if submission.Refused > 0 {
		r.sayf("Slurm did not allow %d jobs, so they are fewer and take up to %s each; --job-length asks for that at once.",
			submission.Refused, duration(length.Seconds()))
	}
	if tooLong {
		r.sayf("warning: a job may need %s, which is over its time limit; raise slurm.time or slurm.cpus, "+
			"or run the same command again when the jobs have ended", duration(length.Seconds()))
	}
}

// sayObstacles tells of each once.
func (r *runner) sayObstacles(queue slurm.Queue) {
	for _, o := range queue.Obstacles() {
		if advice := o.Advice(r.out); !slices.Contains(r.obstacles, advice) {
			r.obstacles = append(r.obstacles, advice)
			r.sayf("%s", advice)
		}
	}
}

func (r *runner) printScripts(work *pipeline.Work, submission *slurm.Submission) error {
	r.sayf("Would submit %s; %d are in the queue already.", spelling.Counted(submission.Jobs(), "job", "jobs"), submission.Live)
	if !r.json {
		return cmp.Or(r.printSettings(), submission.Print(r.stdout))
	}
	var scripts strings.Builder
	if err := submission.Print(&scripts); err != nil {
		return err
	}
	o := r.outcome(work)
	o.Scripts = scripts.String()
	return r.printJSON(o)
}

// follow waits for the jobs, and lets the archive say how they did.
func (r *runner) follow(ctx context.Context, work *pipeline.Work) error {
	err := slurm.Wait(ctx, r.out, func(queue slurm.Queue) bool {
		r.sayObstacles(queue)
		work.Poll()
		return work.Progress().Left() == 0
	})
	if err != nil {
		return err
	}
	const lag = 65 * time.Second // NFS remembers for up to a minute that a name was not there
	for start, told := time.Now(), false; ; told = true {
		err := work.Conclude()
		failed, _ := errors.AsType[*pipeline.TaskError](err)
		switch unexplained := failed != nil && len(failed.Failures) == 0; {
		case !unexplained && !is[*storage.DamageError](err):
			return err
		case time.Since(start) > lag && unexplained:
			return fmt.Errorf("the jobs have ended with %s left: they were cancelled, ran out of time, "+
				"lost their node or could not start the program\n"+
				"fermisea-inspect status %s gives their logs, and the same command submits what is missing",
				tasks(failed.Skipped), slurm.Quote(r.out))
		case time.Since(start) > lag:
			return err
		case !told:
			r.sayf("The jobs have ended, but some results are not to be seen. A network file system may lag, " +
				"so this looks again for a minute.")
		}
		if err := slurm.Pause(ctx, lag); err != nil {
			return err
		}
	}
}

func (r *runner) cancelJobs(ctx context.Context) error {
	if r.out == "" || r.file != "" || r.preset != "" || len(r.overrides) > 0 {
		if _, err := r.load(); err != nil {
			return err
		}
	}
	n, err := slurm.Cancel(ctx, r.out)
	if err == nil {
		r.sayf("Cancelled %s of %s. Finished work is kept.", spelling.Counted(n, "job", "jobs"), r.out)
	}
	return err
}

// frozenShard is a line of --freeze.
type frozenShard struct {
	Shard int     `json:"shard"`
	Wave  int     `json:"wave"`
	Tasks int     `json:"tasks"`
	Cost  float64 `json:"cpu_seconds"`
}

func (r *runner) freezePlan(ctx context.Context) error {
	c, err := r.loadResolved()
	if err != nil {
		return err
	}
	work, err := r.survey(ctx, c)
	if err != nil {
		return err
	}
	_, program, err := version.Program()
	if err != nil {
		return err
	}
	plan, err := work.Draft(program)
	if err != nil {
		return err
	}
	if !r.json && strings.ContainsAny(plan.File(), "\t\r\n") {
		return usagef("--freeze: the path %q has a tab or a line break, which would split a row of the list; add --json", plan.File())
	}
	shards, _, err := work.Split(slurm.ShardSize(c.Slurm, r.jobLength, work.Progress().Cost), nil)
	if err != nil {
		return err
	}
	if err := work.Freeze(plan, shards); err != nil {
		return err
	}
	r.sayf("Froze %s. Run each with fermisea-run --plan PLAN --shard SHARD, once all those of earlier waves have ended.",
		spelling.Counted(len(shards), "shard", "shards"))
	o := r.outcome(work)
	o.Plan = plan.File()
	text := []byte("wave\tshard\ttasks\tcpu_seconds\tplan\n")
	for n, s := range shards {
		o.Shards = append(o.Shards, frozenShard{n, s.Wave, len(s.Keys()), s.Cost})
		text = fmt.Appendf(text, "%d\t%d\t%d\t%.3g\t%s\n", s.Wave, n, len(s.Keys()), s.Cost, o.Plan)
	}
	if r.json {
		return r.printJSON(o)
	}
	_, err = r.stdout.Write(text)
	return err
}

func (r *runner) runShard(ctx context.Context) error {
	plan, err := pipeline.OpenFrozen(r.plan)
	if err != nil {
		return usagef("--plan: %w", err)
	}
	_, program, err := version.Program()
	if err != nil {
		return err
	}
	if err := plan.CheckProgram(program); err != nil {
		return err
	}
	shard, err := plan.Shard(r.shard)
	if err != nil {
		return usagef("--shard: %w", err)
	}
	c, err := schemas.Parse(storage.CampaignPath, []byte(plan.Campaign))
	if err != nil {
		return err
	}
	r.out, c.Folders = plan.Dir, plan.Folders
	r.claimCores()
	tasks := stages.Plan(c)
	tasks.Campaign = []byte(plan.Campaign) // which may have a user's comments
	work, err := plan.Survey(ctx, tasks, shard, r.workers)
	if err != nil {
		return err
	}
	return r.report(c, work, r.withProgress(work, func() error { return work.Run(ctx) }))
}
