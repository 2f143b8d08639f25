package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"fermisea/internal/archivetest"
	"fermisea/pipeline"
	"fermisea/storage"
)

// `make faults` raises these.
var (
	kills = flag.Int("kills", 6, "runs to kill")
	flips = flag.Int("flips", 8, "bits to flip")
	long  = flag.Bool("long", false, "also run the tests that take minutes")
)

// finished counts the checkpoints of the five stages.
func finished(dir string) (n int) {
	if a, err := storage.Open(dir); err == nil {
		for _, e := range a.Entries() {
			if e.Done && e.Stage != pipeline.Export {
				n++
			}
		}
	}
	return n
}

// logged counts the tasks that runs and jobs have computed, which may be in a pack that is still open.
func logged(dir string) (n int) {
	local, _ := filepath.Glob(filepath.Join(dir, "logs", "2*.log"))
	jobs, _ := filepath.Glob(filepath.Join(dir, "logs", "*", "2*.log"))
	for _, log := range append(local, jobs...) {
		text, _ := os.ReadFile(log)
		n += strings.Count(string(text), "\tdone\t")
	}
	return n
}

// Each archive is killed twice: when it is new, and when the next run is taking it up.
func TestKilledRunsEndInTheSameArchive(t *testing.T) {
	random, dir, began := rand.New(rand.NewPCG(1, 2)), t.TempDir(), time.Now()
	all := total(compute(t, cheap(dir, cases(2))...).Computed)
	length, want := time.Since(began), archivetest.Take(t, dir)

	archives, kept := 0, 0
	for killed := 0; killed < *kills; archives++ {
		must(t, os.RemoveAll(dir))
		for attempt := range 2 {
			p := start(t, "fermisea-run", cheap(dir, cases(2))...)
			time.Sleep(time.Duration(random.Int64N(int64(length) >> attempt)))
			_ = p.Process.Kill()
			if _ = p.Wait(); p.ProcessState.Exited() {
				p.expect(t, 0) // it was quicker
			} else {
				killed++
			}
		}
		done := finished(dir)
		if o := compute(t, cheap(dir, cases(2))...); total(o.Reused) != done || total(o.Computed) != all-done {
			t.Fatalf("%d of %d tasks were finished, but the next run gave %+v", done, all, o)
		}
		want.Check(t, dir)
		kept += done
	}
	t.Logf("%d kills: all %d archives byte-identical, none of %d finished tasks redone", *kills, archives, kept)
}

func TestFlippedBitsAreNamedRefusedAndRepaired(t *testing.T) {
	t.Parallel()
	random, dir := rand.New(rand.NewPCG(3, 4)), t.TempDir()
	compute(t, cheap(dir)...)
	want := archivetest.Take(t, dir)
	readers := [][]string{{"show", dir}, {"table", dir, "fermi_surface"}, {"table", dir, "spectra"}}
	var truth []string
	for _, reader := range readers {
		truth = append(truth, inspect(t, reader...).expect(t, 0).stdout.String())
	}
	refused := 0
	for flip := range *flips {
		pool := [][]string{archivetest.Packs(dir), want.Paths()}[flip%2]
		path := pool[random.IntN(len(pool))]
		archivetest.FlipBit(t, filepath.Join(dir, path), random)
		inspect(t, "verify", dir).expect(t, 1, path)
		for i, reader := range readers {
			p := inspect(t, reader...)
			if p.Wait() != nil {
				p.expect(t, 1, path)
				refused++
			} else if p.stdout.String() != truth[i] {
				t.Fatalf("with a bit flipped in %s, %q printed\n%s", path, reader, &p.stdout)
			}
		}
		said := start(t, "fermisea-run", cheap(dir)...).expect(t, 0, "rebuilding "+path).stdout.String()
		if !strings.Contains(said, "(0 tasks computed") && !strings.Contains(said, "(1 task computed") {
			t.Fatalf("a bit of %s has cost more than one task:\n%s", path, said)
		}
		inspect(t, "verify", dir).expect(t, 0)
		want.Check(t, dir)
	}
	t.Logf("%d flips in %d files: all named and repaired; %d of %d reads refused, and the others right",
		*flips, len(want), refused, *flips*len(readers))
}

func TestSignalStopsARunAndSaysHowToGoOn(t *testing.T) {
	t.Parallel()
	signals := []syscall.Signal{syscall.SIGINT, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // by nohup
		signals = append(signals, syscall.SIGHUP)
	}
	for _, signal := range signals {
		dir := t.TempDir()
		p := start(t, "fermisea-run", "--out", dir, "--set", "tolerance=1e-4", cases(20))
		await(t, "the first results", func() bool { return logged(dir) > 2 })
		sent := time.Now()
		must(t, p.Process.Signal(signal))
		p.expect(t, 130, "run the same command to go on")
		t.Logf("%v: stopped after %v", signal, time.Since(sent).Round(time.Millisecond))
		inspect(t, "verify", dir).expect(t, 1, "not complete", " 0 missing or damaged")
		if finished(dir) == 0 {
			t.Error("nothing was saved")
		}
	}
}

// The second campaign has all its checkpoints, so that its run is little but the move to earlier/ and the exports.
func TestKilledMovesLoseNoCampaign(t *testing.T) {
	random, original := rand.New(rand.NewPCG(5, 6)), t.TempDir()
	other := []string{cases(3), "--set=tolerance=0.04"}
	compute(t, cheap(original, other...)...)
	second := archivetest.Take(t, original)
	compute(t, cheap(original, cases(3))...)
	must(t, os.RemoveAll(filepath.Join(original, "earlier")))
	first, began := archivetest.Take(t, original), time.Now()
	compute(t, cheap(archivetest.Copy(t, original), other...)...)
	length := time.Since(began)
	for range *kills {
		dir := archivetest.Copy(t, original)
		p := start(t, "fermisea-run", cheap(dir, other...)...)
		time.Sleep(time.Duration(random.Int64N(int64(length))))
		_ = p.Process.Kill()
		_ = p.Wait()
		first.CheckKept(t, dir)
		compute(t, cheap(dir, other...)...)
		second.Check(t, dir)
		first.CheckKept(t, dir)
		inspect(t, "verify", filepath.Join(dir, "earlier", "1")).expect(t, 0)
		must(t, os.RemoveAll(dir))
	}
}

func TestReadOnlyArchiveIsReadButNotExtended(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	compute(t, cheap(dir)...)
	want := archivetest.Take(t, dir)
	start(t, "chmod", "-R", "a-w", dir).expect(t, 0)
	defer func() { start(t, "chmod", "-R", "u+w", dir).expect(t, 0) }()
	command := []string{"env", filepath.Join(bin, "fermisea-run")}
	if os.Geteuid() == 0 { // who must first give up the right to write anywhere
		command = []string{"setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", command[1]}
	}
	start(t, command[0], slices.Concat(command[1:], cheap(dir))...).expect(t, 0, "(0 tasks computed")
	start(t, command[0], slices.Concat(command[1:], cheap(dir, cases(2)))...).expect(t, 1, dir, "permission denied")
	want.Check(t, dir)
}

func TestArchiveDependsNeitherOnWorkersNorOnASecondRun(t *testing.T) {
	t.Parallel()
	monteCarlo := func(dir, workers string) []string {
		return cheap(dir, cases(2), "--set", "approximations=gw+exchange", "--set", "spectra=[dyson, cumulant]", "--workers", workers)
	}
	alone, shared := t.TempDir(), t.TempDir()
	o := compute(t, monteCarlo(alone, "1")...)
	for _, stage := range pipeline.Stages() {
		if o.Computed[stage] == 0 {
			t.Errorf("the stage %s has no task", stage)
		}
	}
	first, second := start(t, "fermisea-run", monteCarlo(shared, "8")...), start(t, "fermisea-run", monteCarlo(shared, "8")...)
	first.expect(t, 0)
	second.expect(t, 0)
	archivetest.Take(t, alone).Check(t, shared)
}

func TestSignalKeepsThePartialSumsOfLongTasks(t *testing.T) {
	if !*long {
		t.Skip("make faults runs this test")
	}
	budget, unbroken, dir := 25_000_000, "", t.TempDir()
	dear := func(dir string) []string {
		return withExchange(dir, "--set=tolerance=1e-6", fmt.Sprint("--set=budget=", budget))
	}
	// A task saves nothing in its first second, so the budget grows until the tasks are long on this machine.
	for length := time.Duration(0); length < 10*time.Second; {
		budget, unbroken = 2*budget, t.TempDir()
		began := time.Now()
		compute(t, dear(unbroken)...)
		length = time.Since(began)
	}
	partialSums := func() []string {
		files, _ := filepath.Glob(filepath.Join(dir, "work", "partial", "*"))
		return files
	}
	for wait := 2 * time.Second; len(partialSums()) == 0; wait += time.Second {
		p := start(t, "fermisea-run", dear(dir)...)
		time.Sleep(wait)
		_ = p.Process.Signal(syscall.SIGTERM)
		p.expect(t, 130)
	}
	compute(t, dear(dir)...)
	archivetest.Take(t, unbroken).Check(t, dir)
	if left := partialSums(); len(left) > 0 {
		t.Errorf("nothing took up %v", left)
	}
}
