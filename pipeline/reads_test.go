package pipeline

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/storage"
)

// Each read and listing of a run fails in turn, once, as on a network file system. The archive has all that a run
// may remove or replace: a damaged checkpoint, and the exports of another campaign.
func TestAFailedReadStopsTheRunAndLosesNothing(t *testing.T) {
	t.Parallel()
	original := t.TempDir()
	small := func(cases ...int) *toy { return &toy{cases: cases, points: 1} }
	small(1, 2).complete(t, original)
	spoilCheckpoint(t, original, archivetest.Packs(original)[0])
	before := archivetest.Take(t, original)

	unbroken := archivetest.Copy(t, original)
	small(1, 30).complete(t, unbroken)
	after := archivetest.Take(t, unbroken)

	causes, seen := []error{syscall.EIO, syscall.ESTALE, syscall.EACCES}, map[string]bool{}
	for n := int32(1); ; n++ {
		cause := causes[int(n)%len(causes)]
		var count atomic.Int32
		dir := archivetest.Copy(t, original)
		w, err := Survey(t.Context(), small(1, 30).plan(), Options{Dir: dir, Workers: 1, Fault: func(op, _ string) error {
			if !slices.Contains([]string{"open", "read", "list", "stat"}, op) || count.Add(1) != n {
				return nil
			}
			seen[op] = true
			return cause
		}})
		if err != nil {
			before.Check(t, dir)
		} else {
			err = w.Run(t.Context())
		}
		if count.Load() < n {
			if err != nil || len(seen) < 4 {
				t.Fatalf("after %d reads, of the kinds %v: %v", n, seen, err)
			}
			return
		}
		if !errors.Is(err, cause) || !errors.Is(err, storage.ErrUnreadable) || !strings.Contains(err.Error(), dir) {
			t.Fatalf("read %d: got the error %v", n, err)
		}
		now := archivetest.Take(t, dir)
		for path, digest := range before {
			if after[path] == digest && now[path] != digest {
				t.Fatalf("read %d (%v): %s is lost", n, err, path)
			}
		}
		small(1, 30).complete(t, dir)
		after.Check(t, dir)
		before.CheckKept(t, dir)
	}
}

func TestPartialSumsThatCannotBeReadAreKept(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	note := "the work of days"
	y.hook = func(_ context.Context, _ *Task, in Inputs) error {
		if d, ok := in.Partial(); ok {
			return errors.New(d.Notes[0])
		}
		return errors.Join(errors.New("no sums"), in.SavePartial(&storage.Dataset{Notes: []string{note}}))
	}
	_ = y.survey(t, Options{Dir: dir}).Run(t.Context())
	note = "a fresh start"
	err := y.survey(t, Options{Dir: dir, Fault: func(op, path string) error {
		if op == "read" && strings.Contains(path, "partial") {
			return syscall.ESTALE
		}
		return nil
	}}).Run(t.Context())
	failed, _ := errors.AsType[*TaskError](y.survey(t, Options{Dir: dir}).Run(t.Context()))
	if !errors.Is(err, syscall.ESTALE) || !strings.HasSuffix(failed.Failures[0].Summary, "the work of days") {
		t.Errorf("got the error %v, and then %+v", err, failed)
	}
}

func TestOnlyABuildThatComputesEntersTheManifest(t *testing.T) {
	dir := t.TempDir()
	run := func(y *toy, build, until string) {
		must(t, y.survey(t, Options{Dir: dir, Build: build, Until: until}).Run(t.Context()))
	}
	run(newToy(1), "v1", "")
	want := archivetest.Take(t, dir)
	logs, _ := os.ReadDir(filepath.Join(dir, storage.LogsDir))
	later := newToy(1)
	run(later, "v2", "")
	later.version++
	run(later, "v2", "screening")
	want.Check(t, dir)
	if now, _ := os.ReadDir(filepath.Join(dir, storage.LogsDir)); len(now) != len(logs) {
		t.Error("a run that computes nothing has written a log")
	}

	run(newToy(1, 2), "v3", "")
	run(newToy(1, 2, 3), "v1", "")
	if a := open(t, dir); !slices.Contains(a.Builds(), "v1") {
		t.Errorf("the builds are %s", a.Builds())
	}
	checkList(t, open(t, dir).Builds(), "v1", "v3")
	checkWhole(t, dir)
}

// The packs that the last job has made are not there yet for the node that follows the jobs.
func TestAFollowerThatSeesTooLittleKeepsTheManifest(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	lagging := Options{Dir: dir, Fault: func(op, path string) error {
		if op == "list" && path == "checkpoints" {
			return syscall.ENOENT
		}
		return nil
	}}
	follower := y.survey(t, lagging)
	y.complete(t, dir)
	want := archivetest.Take(t, dir)
	if _, left := errors.AsType[*TaskError](follower.Conclude()); !left {
		t.Error("the follower has seen the hidden files")
	}
	must(t, y.survey(t, lagging).begin())
	want.Check(t, dir)
}

func TestEmptyFoldersAndLitterAreNoObstacle(t *testing.T) {
	dir := t.TempDir()
	litter := []string{".DS_Store", "cases/._c1.h5", "tables/rates/._c1.parquet", "__MACOSX/._campaign.yaml", "work/plans/.DS_Store"}
	for _, file := range append(litter, "tables/spectra/", "plots/") {
		must(t, os.MkdirAll(filepath.Dir(dir+"/"+file), 0o777))
		if !strings.HasSuffix(file, "/") {
			must(t, os.WriteFile(filepath.Join(dir, file), []byte("litter"), 0o666))
		}
	}
	newToy(1).complete(t, dir)
	checkWhole(t, dir)
	if plans, err := OpenPlans(dir); err != nil || plans != nil {
		t.Errorf("got the plans %v and the error %v", plans, err)
	}
}
