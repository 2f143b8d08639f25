package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"

	"fermisea/internal/version"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/storage"
)

// executor marks the plans that this package submits.
const executor = "slurm"

// Submission is the jobs that a campaign lacks.
type Submission struct {
	Live int // jobs that are queued or running already

	work       *pipeline.Work
	settings   schemas.Slurm
	program    string
	plan       *pipeline.Frozen
	shards     []pipeline.Shard
	arrays     []array
	earlier    []string // the live arrays, which the final job waits for
	entangled  bool     // so do the others
	superseded []job    // live final jobs
}

// Queue is the live jobs of an archive. Read it before the archive is surveyed: a job that ends in between is
// then seen twice, and not missed.
type Queue struct {
	dir  string
	jobs []job
}

// ReadQueue asks Slurm for the jobs of an archive. A dry run needs no working Slurm for that.
func ReadQueue(ctx context.Context, dir string, dryRun bool) (Queue, error) {
	if dryRun {
		jobs, err := jobsIfSubmitted(ctx, dir, pipeline.FrozenPlans(dir))
		return Queue{dir, jobs}, err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return Queue{}, missing("sbatch")
	}
	jobs, err := liveJobs(ctx, dir)
	return Queue{dir, slices.DeleteFunc(jobs, job.ending)}, err
}

// Prepare works out what to submit, in jobs of about the given length; see [ShardSize]. It changes nothing.
func (q Queue) Prepare(ctx context.Context, work *pipeline.Work, settings schemas.Slurm, length time.Duration) (*Submission, error) {
	program, digest, err := version.Program()
	if err != nil {
		return nil, err
	}
	s := &Submission{Live: len(q.jobs), work: work, settings: settings, program: program}
	if s.plan, err = work.Draft(digest); err != nil {
		return nil, err
	}
	s.plan.Executor = executor
	taken, err := s.accountFor(q)
	if err != nil {
		return nil, err
	}
	if s.shards, s.entangled, err = work.Split(ShardSize(settings, length, work.Progress().Cost), taken); err != nil {
		return nil, err
	}
	if work.Progress().Left() == 0 || len(s.shards) == 1 && len(s.superseded) > 0 {
		s.shards = nil // not even the final job is lacking
	}
	s.arrays = arraysFor(s.shards, arrayLimit(ctx))
	return s, nil
}

// accountFor returns the tasks of the live jobs, which must be those of this campaign and this program.
func (s *Submission) accountFor(q Queue) (map[storage.Key]bool, error) {
	plans := plansByID(q.dir)
	taken := map[storage.Key]bool{}
	var working []job
	for _, j := range q.jobs {
		old := plans[j.plan]
		if old == nil || old.Campaign != s.plan.Campaign || old.Program != s.plan.Program || old.Until != s.plan.Until {
			return nil, fmt.Errorf("%s still has jobs of another campaign or build, such as job %s; "+
				"wait for them, or end them with --cancel, which keeps all finished work", q.dir, j.array)
		}
		shard, err := old.Shard(j.shard)
		if err != nil {
			return nil, err
		}
		if shard.Final {
			s.superseded = append(s.superseded, j)
			continue
		}
		working = append(working, j)
		for _, key := range shard.Keys() {
			taken[key] = true
		}
	}
	s.earlier = arraysOf(working)
	return taken, nil
}

func plansByID(dir string) map[string]*pipeline.Frozen {
	plans := map[string]*pipeline.Frozen{}
	for _, plan := range pipeline.FrozenPlans(dir) {
		plans[plan.ID] = plan
	}
	return plans
}

// Jobs returns the number of jobs to submit.
func (s *Submission) Jobs() int { return len(s.shards) }

// each calls submit for every array, in order, with the IDs of the arrays that it waits for.
func (s *Submission) each(submit func(a array, after []string) (id string, err error)) error {
	// Slurm limits the running jobs of one array only, so under max_jobs the arrays take turns.
	inTurn := s.settings.MaxJobs > 0
	var ids []string
	for i, a := range s.arrays {
		var after []string
		if a.final || s.entangled || inTurn {
			after = slices.Clone(s.earlier)
		}
		for j, before := range s.arrays[:i] {
			if before.wave < a.wave || inTurn {
				after = append(after, ids[j])
			}
		}
		id, err := submit(a, after)
		if err != nil {
			return err
		}
		ids = append(ids, id)
	}
	return nil
}

// Print writes the commands and scripts that [Submission.Submit] would use.
func (s *Submission) Print(out io.Writer) error {
	return s.each(func(a array, after []string) (string, error) {
		args := a.arguments(s.plan, after)
		for i := range args {
			args[i] = Quote(args[i])
		}
		id := fmt.Sprint("ARRAY", a.first)
		_, err := fmt.Fprintf(out, "# %s: wave %d, shards %d to %d\nsbatch %s <<'SCRIPT'\n%sSCRIPT\n\n",
			id, a.wave, a.first, a.first+a.count-1, strings.Join(args, " "), a.script(s.plan, s.program, s.settings))
		return id, err
	})
}

var jobID = regexp.MustCompile(`(?m)^\d+`)

// Submit freezes the plan and submits its jobs. If sbatch refuses one, those before it stay in the queue, and
// the next submission adds the rest.
func (s *Submission) Submit(ctx context.Context) error {
	if len(s.shards) == 0 {
		return nil
	}
	if err := s.work.Freeze(s.plan, s.shards); err != nil {
		return err
	}
	if err := cancel(ctx, s.superseded); err != nil {
		return err
	}
	return s.each(func(a array, after []string) (string, error) {
		out, err := call(ctx, a.script(s.plan, s.program, s.settings), "sbatch", a.arguments(s.plan, after)...)
		id := jobID.FindString(out)
		if err == nil && id == "" {
			err = errors.New("sbatch gave no job ID: " + out)
		}
		if err != nil {
			return "", fmt.Errorf("%w\n%d of %d jobs were submitted; check the campaign's slurm block, and run the same command for the rest",
				err, a.first, len(s.shards))
		}
		return id, nil
	})
}

// Wait returns when the archive has no live job. It calls poll whenever it has looked at the queue, which it
// does ever more rarely, and it sits out a controller that is away for up to ten minutes.
func Wait(ctx context.Context, dir string, poll func()) error {
	const patience = 10 * time.Minute
	start, answered := time.Now(), time.Now()
	for {
		jobs, err := liveJobs(ctx, dir)
		poll()
		switch {
		case err == nil && !slices.ContainsFunc(jobs, func(j job) bool { return !j.ending() }):
			return nil
		case err == nil:
			answered = time.Now()
		case time.Since(answered) > patience:
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(max(time.Since(start)/20, time.Second/2), time.Minute)):
		}
	}
}
