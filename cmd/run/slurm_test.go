package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"fermisea/internal/archivetest"
)

// testCluster returns the folder of the cluster that `make test-slurm` has started. No test uses any other.
func testCluster(t *testing.T) string {
	t.Helper()
	dir := os.Getenv("FERMISEA_TEST_CLUSTER")
	if dir == "" {
		t.Skip("make test-slurm runs this test")
	}
	t.Setenv("SLURM_CONF", filepath.Join(dir, "slurm.conf"))
	return dir
}

// queue returns the words that squeue prints for the jobs that the flags select.
func queue(t *testing.T, format string, flags ...string) []string {
	t.Helper()
	return strings.Fields(start(t, "squeue", append(flags, "--noheader", "--array", "--format="+format)...).expect(t, 0).stdout.String())
}

func awaitEmptyQueue(t *testing.T) {
	t.Helper()
	await(t, "an empty queue", func() bool {
		time.Sleep(100 * time.Millisecond)
		return len(queue(t, "%i")) == 0
	})
}

// onSlurm runs a campaign locally, and returns its archive with the flags that make about that many jobs of it.
func onSlurm(t *testing.T, jobs float64, campaign ...string) (archivetest.Snapshot, []string) {
	t.Helper()
	dir, cost := t.TempDir(), 0.0
	for _, shard := range compute(t, cheap(dir, append(campaign, "--freeze")...)...).Shards {
		cost += shard.Cost
	}
	compute(t, cheap(dir, campaign...)...)
	return archivetest.Take(t, dir), append(campaign, "--executor=slurm", fmt.Sprintf("--job-length=%fs", cost/jobs))
}

func TestSlurmRunsOneCaseInWavesUnderAwkwardNames(t *testing.T) {
	testCluster(t)
	want, flags := onSlurm(t, 3, "--set=momenta=[0.3, 0.5, 0.7]")
	flags = append(flags, `--set=slurm={partition: test, time: 5, memory: 500M, max_jobs: 3, options: ['--comment=a "b" #c\d']}`)
	for _, name := range []string{`it's a "$(test)"; *`, `100%a\j`} {
		dir := filepath.Join(t.TempDir(), name)
		if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs < 4 || total(o.Computed) == 0 {
			t.Fatalf("got %+v", o)
		}
		want.Check(t, dir)
		if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs > 0 || total(o.Computed) > 0 {
			t.Fatalf("the second run gave %+v", o)
		}
	}
	awaitEmptyQueue(t)
}

func TestSlurmNeverDoublesQueuedWorkAndCancelsOnlyItsOwn(t *testing.T) {
	testCluster(t)
	want, flags := onSlurm(t, 1.5, cases(4))
	const comment = `a "b" #c\d`
	flags = append(flags, "--detach", `--set=slurm={cpus: 2, options: [--hold, '--comment=`+comment+`']}`, "--job-length=50ms")
	dir := t.TempDir()
	submitted := compute(t, cheap(dir, flags...)...).Jobs
	jobs := queue(t, "%i")
	start(t, "scontrol", "show", "job", jobs[0]).expect(t, 0, "Comment="+comment, "CPUs/Task=2")
	if again := compute(t, cheap(dir, flags...)...).Jobs; submitted != len(jobs) || again > 0 || !slices.Equal(queue(t, "%i"), jobs) {
		t.Fatalf("submitted %d jobs and then %d; the queue went from %v to %v", submitted, again, jobs, queue(t, "%i"))
	}
	if status := inspect(t, "status", dir).expect(t, 0).stdout.String(); !regexp.MustCompile(`rates +0 +0 +[1-9]\d* +0 +0\n`).MatchString(status) {
		t.Errorf("the rates are not all queued:\n%s", status)
	}
	start(t, "fermisea-run", cheap(dir, append(flags, "--set=seed=2")...)...).expect(t, 1, "jobs of another campaign")
	inspect(t, "gc", dir, "--yes").expect(t, 1, "still needs its plans")

	twin := archivetest.Copy(t, dir)
	if n := compute(t, cheap(twin, flags...)...).Jobs; n != submitted {
		t.Fatalf("a copy of the archive got %d jobs, want %d", n, submitted)
	}
	start(t, "fermisea-run", "--cancel", "--out", twin).expect(t, 0, fmt.Sprintf("Cancelled %d jobs", submitted))
	if left := queue(t, "%i"); !slices.Equal(left, jobs) {
		t.Fatalf("after cancelling the copy's jobs the queue is %v, want %v", left, jobs)
	}

	// Nobody follows these jobs, and the campaign still completes.
	start(t, "scontrol", "release", strings.Join(slices.Compact(queue(t, "%F")), ",")).expect(t, 0)
	awaitEmptyQueue(t)
	want.Check(t, dir)
	logs, _ := filepath.Glob(filepath.Join(dir, "logs", "*", "2*.log"))
	start(t, "grep", append([]string{"--count", ", 2 workers,"}, logs...)...).expect(t, 0)
}

func TestSlurmSurvivesACancelARequeueAndADeadNode(t *testing.T) {
	cluster := testCluster(t)
	want, flags := onSlurm(t, 5.5, cases(120)) // more jobs than one array may hold, each of some seconds
	dir := t.TempDir()
	follower := start(t, "fermisea-run", cheap(dir, flags...)...)
	running := func(node string) []string { return queue(t, "%i", "--states=RUNNING", "--nodelist="+node) }
	await(t, "both nodes to be at work", func() bool { return len(running("n1")) == 2 && len(running("n2")) == 2 && finished(dir) > 50 })

	victims := running("n1")
	start(t, "scancel", victims[0]).expect(t, 0)
	start(t, "scontrol", "requeue", victims[1]).expect(t, 0)
	start(t, "../../scripts/slurm-cluster", "stop-node", cluster, "n2").expect(t, 0)
	inspect(t, "status", dir).expect(t, 0, "Slurm has ", " running and ")
	await(t, "the node's jobs to be requeued", func() bool { return len(running("n2")) == 0 })
	start(t, "../../scripts/slurm-cluster", "start-node", cluster, "n2").expect(t, 0)

	follower.expect(t, 1, "the same command submits what is missing")
	status := inspect(t, "status", dir).expect(t, 0, "Not complete").stdout.String()
	logs := regexp.MustCompile(`failed: the job of shard .*\n  log: (.*)`).FindAllStringSubmatch(status, -1)
	if len(logs) == 0 {
		t.Fatalf("the cancelled job is not listed:\n%s", status)
	}
	start(t, "cat", logs[0][1]).expect(t, 0, "CANCELLED")

	done := finished(dir)
	if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs > 3 || total(o.Reused) != done {
		t.Fatalf("with %d tasks finished, the same command gave %+v", done, o)
	}
	want.Check(t, dir)
	awaitEmptyQueue(t)
}

func TestSlurmReplacesALostJobWhileOthersAreQueued(t *testing.T) {
	testCluster(t)
	want, flags := onSlurm(t, 3, "--set=momenta=[0.3, 0.5, 0.7]")
	dir := t.TempDir()
	compute(t, cheap(dir, append(flags, "--detach", "--set=slurm.options=--hold")...)...)
	jobs := queue(t, "%i", "--sort=i")
	start(t, "scancel", jobs[1]).expect(t, 0)
	compute(t, cheap(dir, append(flags, "--detach", "--set=slurm.options=--hold")...)...)
	start(t, "scontrol", "release", strings.Join(slices.Compact(queue(t, "%F")), ",")).expect(t, 0)
	if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs > 0 {
		t.Fatalf("following the jobs gave %+v", o)
	}
	want.Check(t, dir)

	var computed []string
	logs, _ := filepath.Glob(filepath.Join(dir, "logs", "*", "2*.log"))
	for _, log := range logs {
		text, err := os.ReadFile(log)
		must(t, err)
		computed = append(computed, regexp.MustCompile(`\tdone\t\w+`).FindAllString(string(text), -1)...)
	}
	if len(computed) != len(checkpoints(dir)) {
		t.Errorf("%d tasks ran for %d checkpoints", len(computed), len(checkpoints(dir)))
	}
	awaitEmptyQueue(t)
}
