package slurm

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fermisea/pipeline"
	"fermisea/schemas"
)

func TestTimeLimit(t *testing.T) {
	const minute, hour = time.Minute, time.Hour
	for text, want := range map[string]time.Duration{
		"": 0, "90": 90 * minute, "2:30": 150 * time.Second, "2:30:00": 150 * minute,
		"1-2": 26 * hour, "1-2:30": 26*hour + 30*minute, "1-0:0:5": 24*hour + 5*time.Second,
	} {
		if got := timeLimit(text); got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestShardSize(t *testing.T) {
	for _, c := range []struct {
		settings    schemas.Slurm
		length      time.Duration
		total, want float64
	}{
		{schemas.Slurm{}, 0, 1, 600},
		{schemas.Slurm{CPUs: 4}, 0, 1, 2400},
		{schemas.Slurm{}, 0, 1e7, 1e4},
		{schemas.Slurm{CPUs: 2, Time: "8"}, 0, 1e7, 240},
		{schemas.Slurm{CPUs: 2, Time: "8"}, time.Minute, 1e7, 120},
	} {
		if got := ShardSize(c.settings, c.length, c.total); got != c.want {
			t.Errorf("%+v: got %g", c, got)
		}
	}
}

func TestArraysKeepToTheLimitAndWaitForEarlierWaves(t *testing.T) {
	shards := append(make([]pipeline.Shard, 5), pipeline.Shard{Wave: 1}, pipeline.Shard{Wave: 2, Final: true})
	for _, c := range []struct {
		s    Submission
		want []string // for each array, its first shard and what it waits for
	}{
		{Submission{}, []string{"0:", "3:", "5:0,3", "6:old,0,3,5"}},
		{Submission{entangled: true}, []string{"0:old", "3:old", "5:old,0,3", "6:old,0,3,5"}},
		{Submission{settings: schemas.Slurm{MaxJobs: 2}}, []string{"0:old", "3:old,0", "5:old,0,3", "6:old,0,3,5"}},
	} {
		var got []string
		c.s.shards, c.s.arrayLimit, c.s.earlier = shards, 3, []string{"old"}
		err := c.s.each(func(a array, after []string) (string, error) {
			id := string(rune('0' + a.first))
			got = append(got, id+":"+strings.Join(after, ","))
			return id, nil
		})
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("got %q and the error %v, want %q", got, err, c.want)
		}
	}
	if arrays := arraysFor(shards, 0); len(arrays) != len(shards) || !arrays[0].plain {
		t.Errorf("a site without arrays gets %+v", arrays)
	}
}

func TestScriptPassesAwkwardPathsUnchanged(t *testing.T) {
	for _, name := range []string{`two words`, `it's "$(echo x)" *;`, "100%a\\ `echo`\nnext"} {
		plan := &pipeline.Frozen{Dir: filepath.Join(t.TempDir(), name), ID: "id"}
		program := filepath.Join(plan.LogDir(), name)
		if err := errors.Join(os.MkdirAll(plan.LogDir(), 0o777),
			os.WriteFile(program, []byte("#!/bin/sh\nprintf '%s|' \"$@\"\n"), 0o777)); err != nil {
			t.Fatal(err)
		}
		job := exec.Command("sh", "-c", array{first: 10, count: 3}.script(plan, program, schemas.Slurm{}))
		job.Env = []string{"SLURM_ARRAY_TASK_ID=2", "SLURM_CPUS_PER_TASK=3"}
		got, err := job.CombinedOutput()
		if !slurmCanName(name) {
			got, err = os.ReadFile(logFile(plan, 10, "2"))
		}
		if want := "--plan|" + plan.File() + "|--shard|12|--workers|3|"; err != nil || string(got) != want {
			t.Errorf("got %q and the error %v, want %q", got, err, want)
		}
	}
}

func TestATimeAmongTheOptionsSizesTheJobs(t *testing.T) {
	if got := ShardSize(schemas.Slurm{Time: "600", Options: []string{"--time=4"}}, 0, 1e4); got != 60 {
		t.Errorf("a job of four minutes gets %v s of work", got)
	}
}

func TestOnlyALimitOnTheNumberOfJobsMakesThemFewer(t *testing.T) {
	const policy = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size"
	for reason, want := range map[string]bool{
		"": true, "MaxSubmitJobsPerAccount": true, "QOSMaxSubmitJobPerUserLimit": true,
		"MaxCpuPerAccount": false, "QOSMaxWallDurationPerJobLimit": false,
	} {
		if got := isSubmitLimit(errors.New(reason + "\n" + policy)); got != want {
			t.Errorf("%q gives %t", reason, got)
		}
	}
}
