package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"fermisea/pipeline"
	"fermisea/storage"
)

// State is what has become of the unfinished tasks of an archive's frozen plans.
type State struct {
	Running, Queued         map[storage.Key]bool // tasks, by the state of their jobs
	RunningJobs, QueuedJobs int
	Stopped                 []Stopped
	Obstacles               []Obstacle // Slurm's reasons for jobs that wait for more than their turn
}

// Stopped is a job that has started and ended, and left tasks that no other job has taken.
type Stopped struct {
	Shard, Tasks int
	Log          string
}

// Live returns the number of an archive's jobs that have not ended. A machine without Slurm has none.
func Live(ctx context.Context, dir string) (int, error) {
	_, jobs, err := jobsIfSubmitted(ctx, dir)
	return len(jobs), err
}

// jobsIfSubmitted leaves Slurm alone unless the archive has been given to it.
func jobsIfSubmitted(ctx context.Context, dir string) ([]*pipeline.Frozen, []job, error) {
	plans, err := pipeline.OpenPlans(dir)
	if err != nil || !slices.ContainsFunc(plans, func(p *pipeline.Frozen) bool { return p.Executor == executor }) {
		return plans, nil, err
	}
	jobs, err := liveJobs(ctx, dir)
	if errors.Is(err, ErrNoSlurm) {
		err = nil
	}
	return plans, jobs, err
}

// Inspect holds the queue against the tasks that are unfinished. It asks for those after it has read the queue,
// so that a job that ends in between does not look stopped.
func Inspect(ctx context.Context, dir string, unfinished func() map[storage.Key]bool) (State, error) {
	state := State{Running: map[storage.Key]bool{}, Queued: map[storage.Key]bool{}}
	plans, jobs, err := jobsIfSubmitted(ctx, dir)
	open := unfinished()
	if err != nil {
		return state, err
	}
	// claim returns the unfinished tasks of a shard that no shard before it has claimed.
	claimed := map[storage.Key]bool{}
	claim := func(plan *pipeline.Frozen, n int) []storage.Key {
		shard, _ := plan.Shard(n) // work/ is disposable: a shard that is gone claims nothing
		return slices.DeleteFunc(shard.Keys(), func(key storage.Key) bool {
			spoken := claimed[key] || !open[key]
			claimed[key] = true
			return spoken
		})
	}
	state.Obstacles = obstacles(jobs)
	for _, j := range jobs {
		tasks, count := state.Queued, &state.QueuedJobs
		if j.running() || j.ending() {
			tasks, count = state.Running, &state.RunningJobs
		}
		*count++
		if plan := planOf(j, plans); plan != nil {
			for _, key := range claim(plan, j.shard) {
				tasks[key] = true
			}
		}
	}
	for _, plan := range slices.Backward(plans) {
		logs, _ := os.ReadDir(plan.LogDir())
		for _, log := range logs {
			var first, index int
			if _, err := fmt.Sscanf(log.Name(), "shard-%d+%d.log", &first, &index); err == nil && len(open) > 0 {
				if left := claim(plan, first+index); len(left) > 0 {
					state.Stopped = append(state.Stopped, Stopped{first + index, len(left), filepath.Join(plan.LogDir(), log.Name())})
				}
			}
		}
	}
	return state, nil
}
