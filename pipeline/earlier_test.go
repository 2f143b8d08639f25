package pipeline

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"fermisea/internal/archivetest"
	"fermisea/storage"
)

// A run is cut short by an interrupt or by a disk that refuses everything from some operation on, which is what a kill leaves.
func TestNoSequenceOfRunsLosesAFinishedCampaign(t *testing.T) {
	t.Parallel()
	for seed := range uint64(25) {
		random, dir := rand.New(rand.NewPCG(seed, 33)), t.TempDir()
		var finished []*toy
		for step := range 8 {
			y := &toy{cases: [][]int{{1}, {2}, {1, 2}, {1, 2, 3}}[random.IntN(4)], points: 1 + random.IntN(2),
				tolerance: []string{"0.1", "0.001"}[random.IntN(2)]}
			ctx, interrupt := context.WithCancel(t.Context())
			var left atomic.Int32
			ending := random.IntN(4)
			left.Store(random.Int32N(25))
			w, err := Survey(ctx, y.plan(), Options{Dir: dir, Fault: func(op, _ string) error {
				switch {
				case ending > 1 || !slices.Contains([]string{"create", "rename", "remove"}, op) || left.Add(-1) >= 0:
				case ending == 0:
					interrupt()
				default:
					return syscall.EROFS
				}
				return nil
			}})
			must(t, err)
			if err := w.Run(ctx); err == nil {
				finished = append(finished, y)
			} else if ending > 1 {
				t.Fatalf("seed %d, step %d: %v", seed, step, err)
			}
			interrupt()
			if a, err := storage.Open(dir); err == nil && random.IntN(2) == 0 {
				if garbage, err := a.Garbage(false); !errors.Is(err, storage.ErrIncomplete) {
					must(t, err)
					must(t, garbage.Collect())
				}
			}
			for _, old := range finished {
				checkFinished(t, dir, old, finished)
			}
		}
	}
}

// checkFinished finds a campaign's results unchanged, unless a finished one that only adds to it stands for it.
func checkFinished(t *testing.T, dir string, y *toy, finished []*toy) {
	t.Helper()
	for _, folder := range append(open(t, dir).Earlier(), dir) {
		a := open(t, folder)
		campaign, err := a.Campaign()
		must(t, err)
		for _, other := range finished {
			extends := other.tolerance == y.tolerance && other.points >= y.points &&
				!slices.ContainsFunc(y.cases, func(c int) bool { return !slices.Contains(other.cases, c) })
			if extends && string(campaign) == string(other.plan().Campaign) && holdsResults(t, a, other) {
				return
			}
		}
	}
	t.Fatalf("the campaign %s is lost", y.plan().Campaign)
}

// unbroken has the folder of each toy's plain run, by its campaign. Only one test uses it.
var unbroken = map[string]string{}

func holdsResults(t *testing.T, a *storage.Archive, y *toy) bool {
	t.Helper()
	campaign := string(y.plan().Campaign)
	if unbroken[campaign] == "" {
		unbroken[campaign] = t.TempDir()
		y.complete(t, unbroken[campaign])
		t.Cleanup(func() { delete(unbroken, campaign) })
	}
	want := open(t, unbroken[campaign])
	return !slices.ContainsFunc(want.Entries(), func(e storage.Entry) bool {
		if e.Path == "" {
			return false
		}
		got, err := a.ReadFile(e.Path)
		wanted, _ := want.ReadFile(e.Path)
		return err != nil || string(got) != string(wanted)
	})
}

func TestACampaignThatOnlyAddsLeavesNoEarlierCopy(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	y.complete(t, dir)
	y.cases, y.points = []int{1, 2}, 4
	y.complete(t, dir)
	checkList(t, open(t, dir).Earlier())
}

func TestANewAlgorithmKeepsTheOldResultsAndSharesWhatIsUnchanged(t *testing.T) {
	dir, y := t.TempDir(), newToy(1, 2)
	y.complete(t, dir)
	first := archivetest.Take(t, dir)
	y.version++
	y.complete(t, dir)
	first.CheckKept(t, dir)
	newer := newToy(1)
	newer.version = y.version
	newer.complete(t, dir)
	earlier := open(t, dir).Earlier()
	checkList(t, earlier, filepath.Join(dir, "earlier", "1"), filepath.Join(dir, "earlier", "2"))
	checkWhole(t, earlier[0])
	kept, _ := os.Stat(filepath.Join(earlier[1], storage.CasePath("c1")))
	if current, _ := os.Stat(filepath.Join(dir, storage.CasePath("c1"))); !os.SameFile(kept, current) {
		t.Error("an unchanged case is stored twice")
	}

	garbage, err := open(t, dir).Garbage(true)
	must(t, err)
	must(t, garbage.Collect())
	checkList(t, open(t, dir).Earlier())
	checkWhole(t, dir)
}

func TestDamageToAPackCostsOnlyTheEntriesThatFail(t *testing.T) {
	t.Parallel()
	dir, y, random := t.TempDir(), newToy(1), rand.New(rand.NewPCG(9, 10))
	y.complete(t, dir)
	want, lost := archivetest.Take(t, dir), 0
	for round := range 60 {
		packs := archivetest.Packs(dir)
		pack := packs[random.IntN(len(packs))]
		file := filepath.Join(dir, pack)
		if info, _ := os.Stat(file); round%10 == 0 { // which takes the index, but no record
			must(t, os.Truncate(file, info.Size()-60))
		} else {
			archivetest.FlipBit(t, file, random)
		}
		if faults := open(t, dir).Verify().Faults; len(faults) != 1 || faults[0].Path != pack {
			t.Fatalf("round %d: verifying gave %v", round, faults)
		}
		ran := y.complete(t, dir)
		if lost += len(ran); len(ran) > 1 {
			t.Fatalf("round %d: the repair ran %q", round, ran)
		}
		checkWhole(t, dir)
		want.Check(t, dir)
	}
	if lost == 0 {
		t.Error("no flip has hit a checkpoint")
	}
	for _, pack := range archivetest.Packs(dir) {
		must(t, os.Remove(filepath.Join(dir, pack)))
	}
	if faults := open(t, dir).Verify().Faults; len(faults) != 1 {
		t.Errorf("without its packs, verifying gave %v", faults)
	}
	y.complete(t, dir)
	checkWhole(t, dir)
	want.Check(t, dir)
}

func TestArchivesMergeAndAreOnlyRead(t *testing.T) {
	mine, yours, dir := t.TempDir(), t.TempDir(), t.TempDir()
	must(t, newToy(1).survey(t, Options{Dir: mine, Until: "screening"}).Run(t.Context()))
	screening := archivetest.Packs(mine)[0]
	newToy(1).complete(t, mine)
	newToy(2).complete(t, yours)
	spoilCheckpoint(t, mine, screening) // which the other has too
	packs := archivetest.Packs(mine)
	y := newToy(1, 2)
	must(t, y.survey(t, Options{Dir: dir, Reuse: []*storage.Archive{open(t, mine), open(t, yours)}}).Run(t.Context()))
	checkList(t, y.runs(), "c1 export file", "c1 export summary", "c1 export table", "c2 export file", "c2 export summary",
		"c2 export table", "export table")
	checkList(t, archivetest.Packs(mine), packs...)
	must(t, errors.Join(os.RemoveAll(mine), os.RemoveAll(yours)))
	checkWhole(t, dir)
	reference(t, 1, 2).Check(t, dir)
}

// It is not parallel, since it changes saveEvery.
func TestFinishedWorkIsSavedWhileALongTaskRuns(t *testing.T) {
	defer func(usual time.Duration) { saveEvery = usual }(saveEvery)
	saveEvery = 20 * time.Millisecond
	dir, y := t.TempDir(), newToy(1)
	y.hook = func(_ context.Context, task *Task, _ Inputs) error {
		for deadline := time.Now().Add(time.Minute); task.Stage == "rates" && len(archivetest.Packs(dir)) == 0; {
			if time.Sleep(time.Millisecond); time.Now().After(deadline) {
				return errors.New("the screening is still not saved")
			}
		}
		return nil
	}
	y.complete(t, dir)
}
