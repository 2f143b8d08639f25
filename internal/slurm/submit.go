package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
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
	Live    int // jobs that are queued or running already
	Refused int // the jobs of the first attempt, if the site allowed only fewer

	work       *pipeline.Work
	settings   schemas.Slurm
	program    string
	plan       *pipeline.Frozen
	size       float64              // of a shard, in CPU seconds
	taken      map[storage.Key]bool // the tasks of the live jobs
	shards     []pipeline.Shard
	arrayLimit int
	earlier    []string // the live arrays, which the final job waits for
	entangled  bool     // so do the others
	superseded []job    // live jobs that only join the cases
	joined     bool     // some live job joins them
}

// Prepare works out what to submit, in jobs of about the given length; see [ShardSize]. It changes nothing.
func (q Queue) Prepare(ctx context.Context, work *pipeline.Work, settings schemas.Slurm,
	length time.Duration) (*Submission, error) {
	program, digest, err := version.Program()
	if err != nil {
		return nil, err
	}
	s := &Submission{
		Live: len(q.jobs), work: work, settings: settings, program: program,
		size: ShardSize(settings, length, work.Progress().Cost), taken: map[storage.Key]bool{}, arrayLimit: arrayLimit(ctx),
	}
	if err := s.draft(digest); err != nil {
		return nil, err
	}
	if err := s.accountFor(q); err != nil {
		return nil, err
	}
	if err := s.split(); err != nil {
		return nil, err
	}
	if work.Progress().Left() == 0 || len(s.shards) == 1 && s.joined {
		s.shards = nil // not even the final job is lacking
	}
	return s, nil
}

func (s *Submission) draft(program storage.Digest) (err error) {
	s.plan, err = s.work.Draft(program)
	s.plan.Executor = executor
	return err
}

func (s *Submission) split() (err error) {
	s.shards, s.entangled, err = s.work.Split(s.size, s.taken)
	return err
}

// accountFor notes the tasks of the live jobs, which must be those of this campaign and this program.
func (s *Submission) accountFor(q Queue) error {
	plans, err := pipeline.OpenPlans(q.dir)
	if err != nil {
		return err
	}
	var working []job
	for _, j := range q.jobs {
		old := planOf(j, plans)
		if old == nil || old.Campaign != s.plan.Campaign || old.Program != s.plan.Program || old.Until != s.plan.Until {
			return fmt.Errorf("%s still has jobs of another campaign or build, such as job %s; "+
				"wait for them, or end them with --cancel, which keeps all finished work", q.dir, j.array)
		}
		shard, err := old.Shard(j.shard)
		if err != nil {
			return err
		}
		s.joined = s.joined || shard.Final
		if shard.Final && len(shard.Parts) == 1 {
			s.superseded = append(s.superseded, j)
			continue
		}
		working = append(working, j)
		for _, key := range shard.Keys() {
			s.taken[key] = true
		}
	}
	s.earlier = arraysOf(working)
	return nil
}

func planOf(j job, plans []*pipeline.Frozen) *pipeline.Frozen {
	if i := slices.IndexFunc(plans, func(p *pipeline.Frozen) bool { return p.ID == j.plan }); i >= 0 {
		return plans[i]
	}
	return nil
}

// Jobs returns the number of jobs to submit.
func (s *Submission) Jobs() int { return len(s.shards) }

// each calls submit for every array, in order, with the IDs of the arrays that it waits for.
func (s *Submission) each(submit func(a array, after []string) (id string, err error)) error {
	// Slurm limits the running jobs of one array only, so under max_jobs the arrays take turns.
	inTurn := s.settings.MaxJobs > 0
	var ids []string
	arrays := arraysFor(s.shards, s.arrayLimit)
	for i, a := range arrays {
		var after []string
		if a.final || s.entangled || inTurn {
			after = slices.Clone(s.earlier)
		}
		for j, before := range arrays[:i] {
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
		args := a.arguments(s.plan, s.settings, after)
		for i := range args {
			args[i] = Quote(args[i])
		}
		id := fmt.Sprint("ARRAY", a.first)
		script, end := a.script(s.plan, s.program, s.settings), "SCRIPT"
		for strings.Contains(script, "\n"+end+"\n") { // a path may hold any line
			end += "_"
		}
		_, err := fmt.Fprintf(out, "# %s: wave %d, shards %d to %d\nsbatch %s <<'%s'\n%s%s\n\n",
			id, a.wave, a.first, a.first+a.count-1, strings.Join(args, " "), end, script, end)
		return id, err
	})
}

// jobIDs matches what sbatch prints, with --parsable and without. A site may add banners before and after.
var jobIDs = regexp.MustCompile(`(?m)^(?:(\d+)(?:;\S+)?|Submitted batch job (\d+)\b.*)\s*$`)

func jobID(output string) (string, error) {
	matches := jobIDs.FindAllStringSubmatch(output, -1)
	if matches == nil {
		return "", errors.New("sbatch gave no job ID: " + output)
	}
	last := matches[len(matches)-1]
	return last[1] + last[2], nil
}

// Submit freezes the plan and submits its jobs. If the site allows fewer, it takes them back and packs the work
// into half as many. If sbatch refuses one for another reason, those before it stay in the queue, and the next
// submission adds the rest.
func (s *Submission) Submit(ctx context.Context) error {
	for spare := arraysOf(s.superseded); len(s.shards) > 0; {
		if err := s.work.Freeze(s.plan, s.shards); err != nil {
			return err
		}
		if err := s.withdraw(ctx, spare); err != nil {
			return err
		}
		ids, jobs, err := s.submitArrays(ctx)
		switch {
		case err == nil || ctx.Err() != nil:
			return err
		case !isSubmitLimit(err):
			return fmt.Errorf("%w\n%d of %d jobs were submitted; check the campaign's slurm block, and run the same command for the rest",
				err, jobs, len(s.shards))
		case len(s.shards) == 1:
			return fmt.Errorf("%w\nSlurm takes not even one more job; run the same command when some of yours have ended, "+
				"or check slurm.time, cpus and memory against the limits of your account", err)
		}
		s.Refused, spare = cmp.Or(s.Refused, len(s.shards)), ids
		if err := cmp.Or(s.halve(), s.draft(s.plan.Program)); err != nil {
			return err
		}
	}
	return nil
}

// withdraw cancels arrays, and waits for them to leave the queue, where they count against the site's limit.
func (s *Submission) withdraw(ctx context.Context, ids []string) error {
	err := cancel(ctx, ids)
	if err == nil && len(ids) > 0 {
		_, err = settledJobs(ctx, s.plan.Dir)
	}
	return err
}

// submitArrays returns the IDs of the arrays that sbatch has taken, and the number of their jobs.
func (s *Submission) submitArrays(ctx context.Context) (ids []string, jobs int, err error) {
	err = s.each(func(a array, after []string) (id string, err error) {
		out, err := call(ctx, a.script(s.plan, s.program, s.settings), "sbatch", a.arguments(s.plan, s.settings, after)...)
		if err == nil {
			id, err = jobID(out)
		}
		if err == nil {
			ids, jobs = append(ids, id), jobs+a.count
		}
		return id, err
	})
	return ids, jobs, err
}
