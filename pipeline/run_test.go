package pipeline

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"fermisea/internal/archivetest"
	"fermisea/storage"
)

func TestArchiveDoesNotDependOnTheWorkers(t *testing.T) {
	want := reference(t, 1, 2, 3, 4)
	for _, workers := range []int{1, 8} {
		dir, y := t.TempDir(), newToy(1, 2, 3, 4)
		must(t, y.survey(t, Options{Dir: dir, Workers: workers}).Run(t.Context()))
		want.Check(t, dir)
		if ran := y.runs(); len(ran) != 1+4*9+1 || len(slices.Compact(ran)) != len(ran) {
			t.Errorf("%d workers: want each task once, got %q", workers, ran)
		}
	}
}

func TestWorkersAreAllUsedAndNeverExceeded(t *testing.T) {
	const workers = 5 // more than one case can keep busy
	var busy, started atomic.Int32
	allBusy := make(chan struct{})
	y := newToy(1, 2, 3)
	y.hook = func(_ context.Context, task *Task, _ Inputs) error {
		defer busy.Add(-1)
		if busy.Add(1) > workers {
			return errors.New("too many tasks at once")
		}
		if task.Stage == "rates" {
			if started.Add(1) == workers {
				close(allBusy)
			}
			<-allBusy
		}
		return nil
	}
	must(t, y.survey(t, Options{Dir: t.TempDir(), Workers: workers}).Run(t.Context()))
}

func TestOnlyWhatIsNewIsComputed(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	y.complete(t, dir)
	checkList(t, y.complete(t, dir))
	checkList(t, y.complete(t, archivetest.Copy(t, dir)))

	y.points++
	checkList(t, y.complete(t, dir), "c1 export file", "c1 export summary", "c1 export table", "c1 hilbert k3",
		"c1 rates k3", "export table")

	y.cases = []int{1, 2}
	checkList(t, slices.DeleteFunc(y.complete(t, dir), func(name string) bool { return strings.HasPrefix(name, "c2 ") }),
		"export table")

	y.version++
	if ran := y.complete(t, dir); len(ran) != 2*11+1 || slices.Contains(ran, "screening") {
		t.Errorf("a new version of the rates ran %q", ran)
	}
	checkWhole(t, dir)
}

func TestChangedCampaignLeavesNoStaleExportAndGCNoSpareCheckpoint(t *testing.T) {
	dir, y := t.TempDir(), newToy(1, 2)
	y.complete(t, dir)
	y.cases, y.tolerance = []int{1}, "0.001"
	y.complete(t, dir)
	checkWhole(t, dir)

	y.tolerance = "0.1" // back again, to exports whose old receipts are still there
	if damage := y.survey(t, Options{Dir: dir}).Damage(); len(damage) > 0 {
		t.Errorf("the exports of another campaign count as damage: %v", damage)
	}
	checkList(t, y.complete(t, dir), "c1 export file", "c1 export table", "export table")
	if collect(t, dir) == 0 || collect(t, dir) > 0 {
		t.Error("gc has not removed the spare checkpoints at once")
	}
	checkWhole(t, dir)
	checkList(t, y.complete(t, dir))
	reference(t, 1).Check(t, dir)
}

func TestUntilStopsAfterAStageAndGCKeepsItsWork(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	must(t, y.survey(t, Options{Dir: dir, Until: "rates"}).Run(t.Context()))
	checkList(t, y.runs(), "c1 rates k0", "c1 rates k1", "c1 rates k2", "screening")
	a := open(t, dir)
	if _, err := a.ReadFile(storage.TablePath("all")); a.Complete() || !errors.Is(err, storage.ErrUnfinished) {
		t.Errorf("the archive passes for complete (reading a table: %v)", err)
	}
	if _, err := a.Garbage(false); !errors.Is(err, storage.ErrIncomplete) {
		t.Errorf("gc gave %v", err)
	}
	if ran := y.complete(t, dir); len(ran) != 7 {
		t.Errorf("the rest is %q", ran)
	}
	reference(t, 1).Check(t, dir)
}

func TestFailingTaskStopsOnlyWhatNeedsIt(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	y.complete(t, dir) // its table of all cases must not survive
	y.cases = []int{1, 2, 3, 4}
	y.hook = func(_ context.Context, task *Task, _ Inputs) error {
		switch task.String() {
		case "c2 rates k1":
			return errors.New("no convergence")
		case "c3 export table":
			panic("out of range")
		}
		return nil
	}
	failed, ok := errors.AsType[*TaskError](y.survey(t, Options{Dir: dir}).Run(t.Context()))
	if !ok || len(failed.Failures) != 2 || failed.Skipped != 5 {
		t.Fatalf("got %+v", failed)
	}
	checkList(t, []string{failed.Failures[0].Summary, failed.Failures[1].Summary},
		"c2 rates k1: no convergence", "c3 export table: internal error: out of range")

	a := open(t, dir)
	if _, err := a.ReadCase("c4"); err != nil || len(a.Failures()) != 2 || a.Complete() {
		t.Errorf("reading another case: %v; failures on record: %v", err, a.Failures())
	}
	if _, exists := archivetest.Take(t, dir)[storage.TablePath("all")]; exists {
		t.Error("there is a table of all cases")
	}
	y.hook = nil
	if ran := y.complete(t, dir); len(ran) != 7 || len(a.Failures()) > 0 {
		t.Errorf("the retry ran %q and left the failures %v", ran, a.Failures())
	}
	checkWhole(t, dir)
}

func TestFailureOfASharedTaskIsReportedOnce(t *testing.T) {
	y := newToy(1, 2, 3)
	y.hook = func(_ context.Context, _ *Task, in Inputs) error {
		_, err := in.Load(&Task{Stage: "rates", Name: "stranger"})
		return err
	}
	failed, ok := errors.AsType[*TaskError](y.survey(t, Options{Dir: t.TempDir(), Workers: 1}).Run(t.Context()))
	if !ok || len(failed.Failures) != 1 || failed.Skipped != 3*9+1 ||
		!strings.Contains(failed.Failures[0].Summary, "not among its needs") {
		t.Fatalf("got %+v", failed)
	}
}

func TestInterruptedTaskGoesOnFromItsPartialSums(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	ctx, interrupt := context.WithCancel(t.Context())
	var resumed []string
	y.hook = func(ctx context.Context, task *Task, in Inputs) error {
		if d, ok := in.Partial(); ok {
			resumed = append(resumed, task.String(), d.Notes[0])
		} else if task.String() == "c1 rates k1" {
			interrupt()
			<-ctx.Done()
			return in.SavePartial(&storage.Dataset{Notes: []string{"half way"}}) // and the result must not count
		}
		return nil
	}
	if err := y.survey(t, Options{Dir: dir}).Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	y.complete(t, dir)
	checkList(t, resumed, "c1 rates k1", "half way")
	if collect(t, dir) > 0 {
		t.Error("the partial sums are left")
	}
	reference(t, 1).Check(t, dir)
}

func TestInterruptDoesNotWaitForADeafTask(t *testing.T) {
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	y := newToy(1)
	y.hook = func(context.Context, *Task, Inputs) error {
		interrupt()
		<-t.Context().Done() // which is only after the test
		return nil
	}
	if err := y.survey(t, Options{Dir: t.TempDir()}).Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func TestRunsOfOneCampaignMayShareAFolder(t *testing.T) {
	want := reference(t, 1, 2, 3)
	for range 5 {
		dir := t.TempDir()
		var runs sync.WaitGroup
		for range 3 {
			runs.Go(func() {
				w, err := Survey(t.Context(), newToy(1, 2, 3).plan(), Options{Dir: dir})
				if err == nil {
					err = w.Run(t.Context())
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		runs.Wait()
		want.Check(t, dir)
	}
}

func TestLaterCampaignTakesOverAFolder(t *testing.T) {
	dir, first, second := t.TempDir(), newToy(1), newToy(1)
	second.tolerance = "0.001"
	var secondErr error
	first.hook = func(ctx context.Context, task *Task, _ Inputs) error {
		if task.Name == "file" {
			w, err := Survey(ctx, second.plan(), Options{Dir: dir})
			if secondErr = err; err == nil {
				secondErr = w.Run(ctx)
			}
		}
		return nil
	}
	if err := first.survey(t, Options{Dir: dir}).Run(t.Context()); !errors.Is(err, storage.ErrTakenOver) || secondErr != nil {
		t.Fatalf("the first run got %v and the second %v", err, secondErr)
	}
	checkWhole(t, dir)
	checkList(t, second.complete(t, dir))
}

func TestRunDoesNotRecordFilesThatAnotherCampaignHasRemovedSinceItsSurvey(t *testing.T) {
	dir := t.TempDir()
	newToy(1).complete(t, dir)
	slow := newToy(1).survey(t, Options{Dir: dir})
	newToy(2).complete(t, dir)
	if err := slow.Run(t.Context()); !errors.Is(err, storage.ErrTakenOver) {
		t.Fatalf("got %v", err)
	}
	checkWhole(t, dir)
}

// Without it the time left would be judged by the short tasks alone, while the long ones run.
func TestARunningTaskCountsAsProgress(t *testing.T) {
	t.Parallel()
	y := newToy(1)
	work := y.survey(t, Options{Dir: t.TempDir(), Workers: 1})
	var first sync.Once
	y.hook = func(context.Context, *Task, Inputs) error {
		first.Do(func() {
			time.Sleep(time.Millisecond)
			if p := work.Progress(); !(p.Spent > 0 && p.Spent < 1) {
				t.Errorf("during the first task, which costs 1, the progress is %+v", p)
			}
		})
		return nil
	}
	if err := work.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	if p := work.Progress(); math.Abs(p.Spent-p.Cost) > 1e-9 {
		t.Errorf("at the end the progress is %+v", p)
	}
}
