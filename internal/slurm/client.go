// Package slurm runs frozen plans as Slurm job arrays, through sbatch, squeue and scancel.
//
// It keeps no state of its own. A job's name says which archive, plan and shards it belongs to, so squeue tells
// what is queued or running, and the archive tells what is done.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ErrNoSlurm means that a command of Slurm's is not on the PATH.
var ErrNoSlurm = errors.New("not found on the PATH")

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, input, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &stderr, 200*time.Millisecond
	cmd.Env = environment()
	out, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", missing(name)
	case err != nil && !errors.Is(err, exec.ErrWaitDelay): // a site's wrapper may leave a child with the pipes
		return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(stderr.String()), err.Error()))
	}
	return string(out), nil
}

// environment returns ours for Slurm's commands, without the defaults that would hide jobs, change their number,
// take their messages elsewhere or block.
func environment() []string {
	settings := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return strings.HasPrefix(name, "SQUEUE_") || strings.HasPrefix(name, "SCANCEL_") ||
			slices.Contains([]string{"SBATCH_ARRAY_INX", "SBATCH_ERROR", "SBATCH_WAIT"}, name)
	})
	if cluster := chosenCluster(); cluster != "" { // only sbatch heeds its own variable
		settings = append(settings, "SLURM_CLUSTERS="+cluster)
	}
	return settings
}

func chosenCluster() string { return cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS")) }

func missing(name string) error {
	return fmt.Errorf("%s was %w; use a login node of the cluster, or --executor local", name, ErrNoSlurm)
}

// namePrefix starts the name of each of an archive's jobs. It comes from the folder, so that a copy of the
// archive does not claim the jobs of the original.
func namePrefix(dir string) string {
	dir, _ = filepath.Abs(dir)
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	sum := sha256.Sum256([]byte(dir))
	return fmt.Sprintf("fermisea-%x-", sum[:5])
}

// job is one shard in Slurm's queue.
type job struct {
	array  string // the job ID of its array
	plan   string
	shard  int
	state  string
	reason string // for which it is pending
}

func (j job) running() bool { return j.state == "RUNNING" || j.state == "SUSPENDED" }

// ending reports a job that has left its node. It may yet turn out to be requeued, or linger for long on a dead one.
func (j job) ending() bool { return j.state == "COMPLETING" }

// liveJobs returns this user's jobs for an archive that have not ended.
func liveJobs(ctx context.Context, dir string) ([]job, error) {
	out, err := call(ctx, "", "squeue", "--noheader", "--all", "--array", "--user="+strconv.Itoa(os.Getuid()),
		"--format=%F|%K|%T|%j|%r")
	if err != nil {
		return nil, err
	}
	var jobs []job
	prefix := namePrefix(dir)
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(fields) < 4 || !strings.HasPrefix(fields[3], prefix) {
			continue
		}
		plan, firstText, _ := strings.Cut(strings.TrimPrefix(fields[3], prefix), "-")
		first, _ := strconv.Atoi(firstText)
		index, _ := strconv.Atoi(fields[1]) // "N/A" for a job that is no array
		jobs = append(jobs, job{fields[0], plan, first + index, fields[2], strings.Join(fields[4:], "")})
	}
	return jobs, nil
}

func arraysOf(jobs []job) []string {
	ids := make([]string, len(jobs))
	for i, j := range jobs {
		ids[i] = j.array
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func cancel(ctx context.Context, ids []string) error {
	if len(ids) == 0 {
		return nil
	}
	// The latest go first, or the end of one array would start the next.
	slices.SortFunc(ids, func(a, b string) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(b, a)) })
	_, err := call(ctx, "", "scancel", append([]string{"--quiet"}, ids...)...)
	return err
}

// Cancel ends the jobs of one archive, and returns their number.
func Cancel(ctx context.Context, dir string) (int, error) {
	jobs, err := liveJobs(ctx, dir)
	if err != nil {
		return 0, err
	}
	return len(jobs), cancel(ctx, arraysOf(jobs))
}

var arrayLimits = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`)

// arrayLimit returns the most jobs that the site allows in one array; 0 if it allows no arrays.
func arrayLimit(ctx context.Context) int {
	limit := 1001 // Slurm's default, which is also as many as it is polite to submit at once
	config, _ := call(ctx, "", "scontrol", "show", "config")
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			limit = min(limit, n)
		}
	}
	return limit
}
