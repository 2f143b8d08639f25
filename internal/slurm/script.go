package slurm

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"fermisea/pipeline"
	"fermisea/schemas"
)

// array is consecutive shards of one wave, submitted together.
type array struct {
	first, count int
	wave         int
	final        bool
	plain        bool // one job that is no array, for a site that allows none
}

// arraysFor cuts the waves into arrays of at most limit shards.
func arraysFor(shards []pipeline.Shard, limit int) []array {
	var arrays []array
	for n, s := range shards {
		if last := len(arrays) - 1; last >= 0 && arrays[last].wave == s.Wave && arrays[last].count < limit {
			arrays[last].count++
		} else {
			arrays = append(arrays, array{n, 1, s.Wave, s.Final, limit == 0})
		}
	}
	return arrays
}

// CheckOptions refuses the options of sbatch that would be overruled, or would hide the jobs from us.
func CheckOptions(settings schemas.Slurm) error {
	ours := []string{
		"--job-name", "--output", "--error", "--open-mode", "--wait", "--test-only", "--clusters",
		"--nodes", "--ntasks", "--cpus-per-task",
	}
	for _, option := range settings.Options {
		if name, _, _ := strings.Cut(option, "="); slices.Contains(ours, name) {
			return fmt.Errorf("slurm.options: got %q, which fermisea must control; remove it", option)
		}
	}
	return nil
}

// logFile returns where Slurm writes the output of a shard. Its name is the sum that gives the shard's number.
func logFile(plan *pipeline.Frozen, first int, index string) string {
	return filepath.Join(plan.LogDir(), fmt.Sprintf("shard-%d+%s.log", first, index))
}

// script returns the batch script of an array.
func (a array) script(plan *pipeline.Frozen, program string, settings schemas.Slurm) string {
	options := []string{"--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(max(settings.CPUs, 1)), "--requeue", "--open-mode=append"}
	if !a.plain {
		indices := fmt.Sprintf("--array=0-%d", a.count-1)
		if settings.MaxJobs > 0 {
			indices += "%" + strconv.Itoa(settings.MaxJobs)
		}
		options = append(options, indices)
	}
	for _, setting := range [][2]string{
		{"--partition=", settings.Partition}, {"--account=", settings.Account}, {"--time=", settings.Time}, {"--mem=", settings.Memory},
	} {
		if setting[1] != "" {
			options = append(options, setting[0]+setting[1])
		}
	}
	var text strings.Builder
	text.WriteString("#!/bin/sh\n")
	for _, option := range append(options, settings.Options...) {
		fmt.Fprintf(&text, "#SBATCH %s\n", quoteDirective(option))
	}
	if a.plain {
		text.WriteString("index=0\n")
	} else {
		text.WriteString("index=$SLURM_ARRAY_TASK_ID\n")
	}
	if !slurmCanName(plan.LogDir()) {
		fmt.Fprintf(&text, "exec >>%s\"$index\".log 2>&1\n", Quote(strings.TrimSuffix(logFile(plan, a.first, ""), ".log")))
	}
	// With exec, the signal that announces a time limit or a preemption reaches the program.
	fmt.Fprintf(&text, "exec %s --plan %s --shard $((%d + index)) --workers \"${SLURM_CPUS_PER_TASK:-1}\"\n",
		Quote(program), Quote(plan.File()), a.first)
	return text.String()
}

// slurmCanName reports whether path may be part of a pattern of sbatch --output, where % and \ are special.
func slurmCanName(path string) bool { return !strings.ContainsAny(path, `%\`) }

// arguments returns what must be on sbatch's command line, where no SBATCH_ variable overrules it.
func (a array) arguments(plan *pipeline.Frozen, after []string) []string {
	output := "/dev/null"
	switch {
	case !slurmCanName(plan.LogDir()):
	case a.plain:
		output = logFile(plan, a.first, "0")
	default:
		output = logFile(plan, a.first, "%a")
	}
	args := []string{"--parsable", fmt.Sprintf("--job-name=%s%s-%d", namePrefix(plan.Dir), plan.ID, a.first), "--output=" + output}
	if len(after) > 0 {
		// Not afterok: a failed job must not hold up the cases of the others. A shard checks its own inputs.
		args = append(args, "--dependency=afterany:"+strings.Join(after, ":"), "--kill-on-invalid-dep=yes")
	}
	return args
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Quote returns s as one word of a shell command.
func Quote(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// quoteDirective returns s as one word of an #SBATCH line, which sbatch splits by rules of its own.
func quoteDirective(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ").Replace(s) + `"`
}

// timeLimit reads the forms of sbatch --time: m, m:s, h:m:s, d-h, d-h:m and d-h:m:s. It returns 0 for no limit.
func timeLimit(text string) time.Duration {
	var total time.Duration
	units := []time.Duration{time.Hour, time.Minute, time.Second}
	if days, rest, ok := strings.Cut(text, "-"); ok {
		n, _ := strconv.Atoi(days)
		total, text = time.Duration(n)*24*time.Hour, rest
	} else if strings.Count(text, ":") < 2 {
		units = units[1:]
	}
	for i, field := range strings.SplitN(text, ":", len(units)) {
		n, _ := strconv.Atoi(field)
		total += time.Duration(n) * units[i]
	}
	return total
}

// ShardSize returns the CPU seconds to pack into one job, for work of the given total. A length of 0 asks for
// the default: ten minutes, or more to keep the number of jobs down, but at most a quarter of the time limit,
// since costs are only estimates.
func ShardSize(settings schemas.Slurm, length time.Duration, total float64) float64 {
	const mostJobs = 1000
	cpus := float64(max(settings.CPUs, 1))
	if length > 0 {
		return length.Seconds() * cpus
	}
	size := max((10*time.Minute).Seconds()*cpus, total/mostJobs)
	if limit := timeLimit(settings.Time); limit > 0 {
		size = min(size, limit.Seconds()/4*cpus)
	}
	return size
}
