package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"fermisea/internal/archivetest"
	"fermisea/pipeline"
)

// `make faults` raises these.
var (
	kills = flag.Int("kills", 6, "runs to kill")
	flips = flag.Int("flips", 8, "bits to flip")
	long  = flag.Bool("long", false, "also run the tests that take minutes")
)

// finished counts the checkpoints of the five stages.
func finished(dir string) int {
	return len(slices.DeleteFunc(checkpoints(dir), func(file string) bool { return strings.Contains(file, "/checkpoints/export/") }))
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
	// Checkpoints are most of the files, but the files that people read get every second flip.
	pools := [][]string{want.Paths(),
		slices.DeleteFunc(want.Paths(), func(path string) bool { return strings.HasPrefix(path, "checkpoints/") })}
	refused := 0
	for flip := range *flips {
		path := pools[flip%2][random.IntN(len(pools[flip%2]))]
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
		tasksRun := "(1 task computed"
		if !strings.Contains(path, "/") {
			tasksRun = "(0 tasks computed"
		}
		start(t, "fermisea-run", cheap(dir)...).expect(t, 0, "rebuilding "+path, tasksRun)
		want.Check(t, dir)
	}
	t.Logf("%d flips in %d files: all named and repaired; %d of %d reads refused, and the others right",
		*flips, len(want), refused, *flips*len(readers))
}

func TestSignalStopsARunAndSaysHowToGoOn(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		dir := t.TempDir()
		p := start(t, "fermisea-run", "--out", dir, "--set", "tolerance=1e-4", cases(20))
		await(t, "the first checkpoints", func() bool { return finished(dir) > 2 })
		sent := time.Now()
		must(t, p.Process.Signal(signal))
		p.expect(t, 130, "run the same command to go on")
		t.Logf("%v: stopped after %v", signal, time.Since(sent).Round(time.Millisecond))
		inspect(t, "verify", dir).expect(t, 1, "not complete", " 0 missing or damaged")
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
