package slurm

import (
	"context"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// settling is how long a job that has left its node may take to show whether it is requeued.
const settling = time.Minute

// Queue is the live jobs of an archive. Read it before the archive is surveyed: a job that ends in between is
// then seen twice, and not missed.
type Queue struct {
	dir  string
	jobs []job
}

// ReadQueue asks Slurm for the jobs of an archive. A dry run needs no working Slurm for that.
func ReadQueue(ctx context.Context, dir string, dryRun bool) (Queue, error) {
	if dryRun {
		_, jobs, err := jobsIfSubmitted(ctx, dir)
		return Queue{dir, slices.DeleteFunc(jobs, job.ending)}, err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return Queue{}, missing("sbatch")
	}
	jobs, err := settledJobs(ctx, dir)
	return Queue{dir, jobs}, err
}

// settledJobs is liveJobs once those that are ending have gone, come back or outstayed their time.
func settledJobs(ctx context.Context, dir string) ([]job, error) {
	doubtful, err := liveJobs(ctx, dir)
	jobs := slices.Clone(doubtful)
	for start := time.Now(); err == nil && time.Since(start) < settling; {
		// In a busy campaign some job is always ending, so only those of the first look are waited for.
		doubtful = slices.DeleteFunc(doubtful, func(j job) bool { return !j.ending() || !slices.Contains(jobs, j) })
		if len(doubtful) == 0 {
			return jobs, nil
		}
		if err = Pause(ctx, time.Since(start)); err == nil {
			jobs, err = liveJobs(ctx, dir)
		}
	}
	return slices.DeleteFunc(jobs, job.ending), err
}

// Obstacles returns what holds the jobs back.
func (q Queue) Obstacles() []Obstacle { return obstacles(q.jobs) }

// holds are the states, and the reasons of a pending job, that only a person ends.
var holds = []string{"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT", "JobHeldUser", "JobHeldAdmin", "JobHoldMaxRequeue",
	"job requeued in held state", "launch failed requeued held", "user env retrieval failed requeued held"}

func obstacles(jobs []job) []Obstacle {
	usual := []string{"", "None", "Priority", "Resources", "Dependency", "JobArrayTaskLimit", "BeginTime", "Prolog", "Cleaning"}
	var found []Obstacle
	for _, j := range jobs {
		reason := j.reason
		if slices.Contains(holds, j.state) {
			reason = j.state
		} else if j.state != "PENDING" || slices.Contains(usual, reason) {
			continue
		}
		i := slices.IndexFunc(found, func(o Obstacle) bool { return o.Reason == reason })
		if i < 0 {
			i, found = len(found), append(found, Obstacle{Reason: reason})
		}
		if !slices.Contains(found[i].arrays, j.array) {
			found[i].arrays = append(found[i].arrays, j.array)
		}
	}
	return found
}

// An Obstacle is Slurm's reason for jobs that wait for more than their turn.
type Obstacle struct {
	Reason string
	arrays []string // the numbers of their job arrays
}

// Advice tells the user what to do about it.
func (o Obstacle) Advice(dir string) string {
	text := "Slurm holds jobs back, for the reason " + o.Reason + ". "
	if slices.Contains(holds, o.Reason) {
		arrays := strings.Join(slices.Sorted(slices.Values(o.arrays)), ",")
		return text + "They wait until you, or an administrator, run: scontrol release " + arrays
	}
	return text + "If that will not pass, end them with fermisea-run --cancel --out " + Quote(dir) +
		", correct the slurm block, and submit again."
}

// Pause waits between two looks, the longer the longer one has been looking. Each look of squeue loads the controller.
func Pause(ctx context.Context, elapsed time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(max(elapsed/5, 2*time.Second), time.Minute)):
		return nil
	}
}

// Wait returns when the archive has no live job. It shows each look at the queue to poll, which says whether the
// work is done. It sits out a controller that is away for up to ten minutes.
func Wait(ctx context.Context, dir string, poll func(Queue) (done bool)) error {
	const patience = 10 * time.Minute
	start := time.Now()
	for answered, busy := start, start; ; {
		jobs, err := liveJobs(ctx, dir)
		done := poll(Queue{dir, jobs})
		switch {
		case err != nil && time.Since(answered) > patience:
			return err
		case err != nil:
		case slices.ContainsFunc(jobs, func(j job) bool { return !j.ending() }):
			answered, busy = time.Now(), time.Now()
		case len(jobs) == 0 || done || time.Since(busy) > settling:
			return nil
		default:
			answered = time.Now()
		}
		if err := Pause(ctx, time.Since(start)); err != nil {
			return err
		}
	}
}
