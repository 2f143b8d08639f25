package pipeline

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fermisea/internal/archivetest"
	"fermisea/storage"
)

// freeze splits what is left in dir into shards of that size.
func (y *toy) freeze(t *testing.T, dir string, size float64,
	taken map[storage.Key]bool) (f *Frozen, shards []Shard, entangled bool) {
	t.Helper()
	w := y.survey(t, Options{Dir: dir})
	shards, entangled, err := w.Split(size, taken)
	must(t, err)
	f, err = w.Draft(storage.Digest{1})
	must(t, err)
	must(t, w.Freeze(f, shards))
	return f, shards, entangled
}

// runShard does what a job does, which knows only the plan's file.
func (y *toy) runShard(t *testing.T, file string, n int) error {
	t.Helper()
	f, err := OpenFrozen(file)
	must(t, err)
	shard, err := f.Shard(n)
	must(t, err)
	w, err := f.Survey(t.Context(), y.plan(), shard, 2)
	if err != nil {
		return err
	}
	return w.Run(t.Context())
}

func TestShardsGiveTheArchiveOfALocalRun(t *testing.T) {
	want := reference(t, 1, 2, 3)
	for size, wantWaves := range map[float64]int{0.5: 6, 2.5: 5, 10: 2, 1000: 2} {
		dir, y := t.TempDir(), newToy(1, 2, 3)
		f, shards, _ := y.freeze(t, dir, size, nil)
		if last := shards[len(shards)-1]; !last.Final || last.Wave+1 != wantWaves {
			t.Errorf("size %g: the last shard is %+v, want the final one of %d waves", size, last, wantWaves)
		}
		for wave := range wantWaves {
			for n, shard := range slices.Backward(shards) { // within a wave, any order must do
				if shard.Wave == wave {
					must(t, y.runShard(t, f.File(), n))
				}
			}
		}
		want.Check(t, dir)
		if ran := y.runs(); len(ran) != 1+3*9+1 {
			t.Errorf("size %g: want each task once, got %q", size, ran)
		}
	}
}

func TestShardsAreFullButNotOverfull(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(rt *rapid.T) {
		y := newToy(1, 2, 3, 4, 5, 6, 7)
		y.points = rapid.IntRange(1, 20).Draw(rt, "points")
		size := rapid.Float64Range(0.1, 100).Draw(rt, "size")
		shards, _, err := y.survey(t, Options{Dir: dir}).Split(size, nil)
		must(t, err)
		for n, s := range shards[:len(shards)-1] {
			if next := shards[n+1]; s.Cost > size && len(s.Keys()) > 1 || next.Wave == s.Wave && s.Cost+next.Cost <= size {
				rt.Fatalf("shard %d costs %g and the next %g", n, s.Cost, next.Cost)
			}
		}
	})
}

func TestSecondPlanLeavesQueuedWorkToItsJobs(t *testing.T) {
	dir, y := t.TempDir(), newToy(1, 2)
	first, shards, _ := y.freeze(t, dir, 0.5, nil)
	must(t, y.runShard(t, first.File(), 0))
	taken := map[storage.Key]bool{}
	for _, shard := range shards[:len(shards)-1] {
		for _, key := range shard.Keys() {
			taken[key] = true
		}
	}
	if _, more, entangled := y.freeze(t, dir, 1000, taken); len(more) != 1 || entangled {
		t.Fatalf("with everything queued, the plan is %+v", more)
	}

	// One job of rates is lost. Its task and the four that follow from it need new jobs.
	lost := slices.IndexFunc(shards, func(s Shard) bool { return s.Wave == 1 })
	delete(taken, shards[lost].Keys()[0])
	second, more, entangled := y.freeze(t, dir, 1000, taken)
	if len(more) != 2 || len(more[0].Keys()) != 5 || !entangled {
		t.Fatalf("with one job lost, the plan is %+v", more)
	}
	for n := range shards {
		if n != lost {
			if failed, ok := errors.AsType[*TaskError](y.runShard(t, first.File(), n)); ok && len(failed.Failures) > 0 {
				t.Fatal(failed.Failures)
			}
		}
	}
	if open(t, dir).Complete() {
		t.Fatal("the archive is complete without the lost job")
	}
	moved := archivetest.Copy(t, dir)
	for n := range more {
		must(t, y.runShard(t, strings.Replace(second.File(), dir, moved, 1), n))
	}
	reference(t, 1, 2).Check(t, moved)
	if ran := y.runs(); len(ran) != 1+2*9+1 {
		t.Errorf("want each task once, got %q", ran)
	}
}

func TestWorkerRefusesAPlanThatIsNotItsOwn(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	f, _, _ := y.freeze(t, dir, 1000, nil)
	if f.CheckProgram(storage.Digest{1}) != nil || f.CheckProgram(storage.Digest{2}) == nil {
		t.Error("the program is not checked")
	}
	y.version++
	if err := y.runShard(t, f.File(), 0); err == nil || !strings.Contains(err.Error(), "no longer gives") {
		t.Errorf("with other keys: got %v", err)
	}
	if _, err := OpenFrozen(filepath.Join(dir, storage.ManifestPath)); err == nil {
		t.Error("the manifest passed for a plan")
	}
	checkList(t, y.runs())
}
