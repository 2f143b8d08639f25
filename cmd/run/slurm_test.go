package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"fermisea/internal/archivetest"
	"fermisea/storage"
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
	flags = append(flags, "--noheader", "--array", "--format="+format)
	return strings.Fields(start(t, "squeue", flags...).expect(t, 0).stdout.String())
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

func TestSlurmGivesALoopTheBytesOfALocalRun(t *testing.T) {
	testCluster(t)
	want, flags := onSlurm(t, 3, "--set=propagator=gw")
	dir := t.TempDir()
	if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs < 3 {
		t.Fatalf("got %+v", o)
	}
	want.Check(t, dir)
	awaitEmptyQueue(t)
}

func TestSlurmGivesAnImportTheBytesOfALocalRun(t *testing.T) {
	testCluster(t)
	local, dir, campaign := t.TempDir(), t.TempDir(), manyStates(t, 60, 200)
	compute(t, campaign, "--out", local)
	if o := compute(t, campaign, "--out", dir, "--executor=slurm", "--job-length=2s"); !o.Complete || o.Jobs < 3 {
		t.Fatalf("got %+v", o)
	}
	archivetest.Take(t, local).Check(t, dir)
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
	if again := compute(t, cheap(dir, flags...)...).Jobs; submitted != len(jobs) || again > 0 ||
		!slices.Equal(queue(t, "%i"), jobs) {
		t.Fatalf("submitted %d jobs and then %d; the queue went from %v to %v", submitted, again, jobs, queue(t, "%i"))
	}
	status := inspect(t, "status", dir).expect(t, 0).stdout.String()
	if !regexp.MustCompile(`rates +0 +0 +[1-9]\d* +0 +0\n`).MatchString(status) {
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
	await(t, "both nodes to be at work",
		func() bool { return len(running("n1")) == 2 && len(running("n2")) == 2 && logged(dir) > 50 })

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
	inspect(t, "status", dir).expect(t, 0, "JobHeldUser",
		"scontrol release "+strings.Join(slices.Compact(slices.Sorted(slices.Values(queue(t, "%F")))), ","))
	start(t, "scancel", jobs[1]).expect(t, 0)
	compute(t, cheap(dir, append(flags, "--detach", "--set=slurm.options=--hold")...)...)
	start(t, "scontrol", "release", strings.Join(slices.Compact(queue(t, "%F")), ",")).expect(t, 0)
	if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs > 0 {
		t.Fatalf("following the jobs gave %+v", o)
	}
	want.Check(t, dir)

	a, err := storage.Open(dir)
	must(t, err)
	if logged(dir) != len(a.Entries()) {
		t.Errorf("%d tasks ran for %d checkpoints", logged(dir), len(a.Entries()))
	}
	awaitEmptyQueue(t)
}

func TestSlurmHeedsTheCampaignAndNamesWhatHoldsAJobBack(t *testing.T) {
	testCluster(t)
	for name, value := range map[string]string{
		"SBATCH_PARTITION": "test", "SBATCH_ACCOUNT": "other", "SBATCH_TIMELIMIT": "1", "SBATCH_MEM_PER_CPU": "10M",
		"SBATCH_ARRAY_INX": "0-2", "SBATCH_WAIT": "1", "SBATCH_EXPORT": "NONE",
	} {
		t.Setenv(name, value)
	}
	dir := t.TempDir()
	flags := cheap(dir, "--executor=slurm", "--set=slurm={partition: short, account: mine, time: 30, memory: 500M}")
	follower := start(t, "fermisea-run", flags...)
	await(t, "Slurm's reason",
		func() bool { return slices.Contains(queue(t, "%r"), "PartitionTimeLimit") && len(queue(t, "%i")) == 2 })
	if got := slices.Compact(queue(t, "%P,%a,%l,%m")); !slices.Equal(got, []string{"short,mine,30:00,500M"}) {
		t.Errorf("the jobs have %q", got)
	}
	inspect(t, "status", dir).expect(t, 0, "PartitionTimeLimit", "--cancel")
	start(t, "fermisea-run", append(flags, "--detach")...).expect(t, 0, "Submitted 0 jobs", "PartitionTimeLimit")
	must(t, follower.Process.Signal(os.Interrupt))
	follower.expect(t, exitInterrupted)
	start(t, "fermisea-run", "--cancel", "--out", dir).expect(t, 0)
	if o := compute(t, append(flags, "--set=slurm.time=2")...); !o.Complete {
		t.Errorf("got %+v", o)
	}
	awaitEmptyQueue(t)
}

// A limit on submitted jobs needs Slurm's database, so a wrapper stands in for it.
func TestSlurmPacksTheWorkUnderALimitOnSubmittedJobs(t *testing.T) {
	testCluster(t)
	want, flags := onSlurm(t, 12, cases(24))
	sbatch, err := exec.LookPath("sbatch")
	must(t, err)
	site, dir := t.TempDir(), t.TempDir()
	must(t, os.WriteFile(filepath.Join(site, "sbatch"), []byte(`#!/bin/sh
last=$(echo "$*" | sed 's/.*--array=0-\([0-9]*\).*/\1/')
[ $(($(squeue --noheader --array | wc -l) + last)) -lt 4 ] || { echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1; }
exec `+sbatch+` --begin=now+2 "$@"
`), 0o777))
	t.Setenv("PATH", site+string(os.PathListSeparator)+os.Getenv("PATH"))
	if o := compute(t, cheap(dir, flags...)...); !o.Complete || o.Jobs > 4 {
		t.Fatalf("got %+v", o)
	}
	want.Check(t, dir)
	awaitEmptyQueue(t)
}

// Slurm counts limits in minutes, so the job is held up for one, in the middle of its work.
func TestSlurmEndsAJobAtItsTimeLimitAndNothingIsLost(t *testing.T) {
	testCluster(t)
	want, flags := onSlurm(t, 0.5, cases(60))
	dir := t.TempDir()
	compute(t, cheap(dir, append(flags, "--detach", "--set=slurm.time=1")...)...)
	await(t, "some results", func() bool { return logged(dir) > 20 })
	job := queue(t, "%i", "--states=RUNNING")[0]
	start(t, "scancel", "--signal=STOP", "--batch", job).expect(t, 0)
	awaitEmptyQueue(t)

	status := inspect(t, "status", dir).expect(t, 0, "Not complete", "failed: the job of shard 0").stdout.String()
	start(t, "cat", regexp.MustCompile(`log: (.*)`).FindStringSubmatch(status)[1]).expect(t, 0, "DUE TO TIME LIMIT")
	done := finished(dir)
	if o := compute(t, cheap(dir, flags...)...); !o.Complete || total(o.Reused) != done || total(o.Computed) == 0 {
		t.Fatalf("with %d tasks finished, the same command gave %+v", done, o)
	}
	want.Check(t, dir)
	awaitEmptyQueue(t)
}

// The follower sees a folder of the last job only some seconds after the queue is empty, as over NFS.
func TestFollowerWaitsForAFolderThatShowsLate(t *testing.T) {
	t.Parallel()
	site, dir := t.TempDir(), t.TempDir()
	for name, script := range map[string]string{
		"squeue": "", "scontrol": "",
		"sbatch": `SLURM_ARRAY_TASK_ID=0 sh >&2 && echo 1
case "$*" in *afterany*) mv "$DIR/checkpoints" "$DIR/work/unseen"
	(sleep 2; mv "$DIR/work/unseen" "$DIR/checkpoints") & esac`,
	} {
		must(t, os.WriteFile(filepath.Join(site, name), []byte("#!/bin/sh\n"+script+"\n"), 0o777))
	}
	path := "PATH=" + site + string(os.PathListSeparator) + os.Getenv("PATH")
	start(t, "env", append([]string{path, "DIR=" + dir, filepath.Join(bin, "fermisea-run")}, cheap(dir, "--executor=slurm")...)...).
		expect(t, 0, "looks again", "heg3d_rs4")
	inspect(t, "verify", dir).expect(t, 0)
}
