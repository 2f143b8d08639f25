package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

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
		"--job-name", "--output", "--error", "--open-mode", "--wait", "--test-only", "--clusters", "--quiet",
		"--nodes", "--ntasks", "--cpus-per-task", "--array", "--dependency", "--wrap",
	}
	for _, option := range settings.Options {
		name, _, _ := strings.Cut(option, "=")
		// sbatch takes any abbreviation.
		switch i := slices.IndexFunc(ours, func(full string) bool { return strings.HasPrefix(full, name) }); {
		case i < 0:
		case ours[i] == "--clusters":
			return fmt.Errorf("slurm.options: got %q, which fermisea must control; set SLURM_CLUSTERS, which squeue heeds too", option)
		default:
			return fmt.Errorf("slurm.options: got %q, but fermisea must control %s; remove it", option, ours[i])
		}
	}
	if cluster := chosenCluster(); strings.Contains(cluster, ",") || cluster == "all" {
		return fmt.Errorf("SBATCH_CLUSTERS or SLURM_CLUSTERS is %q, but jobs cannot wait for those of another cluster; name one",
			cluster)
	}
	return nil
}

// logFile returns where Slurm writes the output of a shard. Its name is the sum that gives the shard's number.
func logFile(plan *pipeline.Frozen, first int, index string) string {
	return filepath.Join(plan.LogDir(), fmt.Sprintf("shard-%d+%s.log", first, index))
}

// options returns the shape of the array's jobs, and what the settings ask for.
func (a array) options(settings schemas.Slurm) []string {
	options := []string{"--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(max(settings.CPUs, 1)), "--open-mode=append"}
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
	return append(options, settings.Options...)
}

// script returns the batch script of an array. It repeats the options, for wrappers that look there.
func (a array) script(plan *pipeline.Frozen, program string, settings schemas.Slurm) string {
	var text strings.Builder
	text.WriteString("#!/bin/sh\n#SBATCH --requeue\n")
	for _, option := range a.options(settings) {
		fmt.Fprintf(&text, "#SBATCH %s\n", quoteDirective(option))
	}
	if libraries := os.Getenv("LD_LIBRARY_PATH"); libraries != "" { // the site may export nothing
		fmt.Fprintf(&text, "export LD_LIBRARY_PATH=%s\n", Quote(libraries))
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

// arguments returns sbatch's command line, where no SBATCH_ variable overrules an option, as it does in a script.
func (a array) arguments(plan *pipeline.Frozen, settings schemas.Slurm, after []string) []string {
	output := "/dev/null"
	switch {
	case !slurmCanName(plan.LogDir()):
	case a.plain:
		output = logFile(plan, a.first, "0")
	default:
		output = logFile(plan, a.first, "%a")
	}
	args := []string{"--parsable", fmt.Sprintf("--job-name=%s%s-%d", namePrefix(plan.Dir), plan.ID, a.first), "--output=" + output}
	args = append(args, a.options(settings)...)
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
