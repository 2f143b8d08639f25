package storage

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"fermisea/internal/archivetest"
)

var must = archivetest.Must

// smallArchive returns a complete archive of one checkpoint and one case file.
func smallArchive(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	w, err := NewWriter(dir, "v1", []byte("campaign"))
	must(t, err)
	entries := []Entry{{Item: Item{Stage: "rates", Key: Key{1}}}, {Item: Item{exportStage, Key{2}, CasePath("c")}}}
	must(t, w.Begin(entries))
	for i, e := range entries {
		staged, err := w.Stage(e.Item, &Dataset{Notes: []string{"a note"}}, "")
		must(t, err)
		entries[i], err = staged.Commit()
		must(t, err)
	}
	must(t, w.Finish(entries))
	return dir
}

// failing returns a seam that fails the nth operation, and tells whether it came to that.
func failing(n int) (seam func(op, path string) error, reached *bool) {
	reached = new(bool)
	return func(string, string) error {
		if n--; n == 0 {
			*reached = true
			return syscall.ESTALE
		}
		return nil
	}, reached
}

func TestAFolderThatCannotBeReadIsNotTakenForEmptyOrForeign(t *testing.T) {
	whole, headless := smallArchive(t), smallArchive(t)
	must(t, os.Remove(filepath.Join(headless, ManifestPath)))
	for _, dir := range []string{whole, headless} {
		for n := 1; ; n++ {
			w := newWriter(dir, header{}, nil)
			seam, reached := failing(n)
			w.Fault = seam
			err := w.admit()
			if !*reached {
				must(t, err)
				break
			}
			if !errors.Is(err, ErrUnreadable) {
				t.Fatalf("read %d: got %v", n, err)
			}
		}
	}
}

func TestGarbageIsNotRemovedAfterAFailedRead(t *testing.T) {
	dir := smallArchive(t)
	must(t, os.WriteFile(filepath.Join(dir, WorkDir, temporaryPrefix+"left"), nil, 0o666))
	for n := 1; ; n++ {
		a, err := Open(dir)
		must(t, err)
		seam, reached := failing(n)
		a.fault = seam
		garbage, err := a.Garbage(true)
		if err == nil {
			err = garbage.Collect()
		}
		if !*reached {
			must(t, err)
			break
		} else if !errors.Is(err, syscall.ESTALE) {
			t.Fatalf("read %d: got %v", n, err)
		}
	}
}

func TestACopyThatWasCutShortSaysSoAndIsTakenUp(t *testing.T) {
	dir := smallArchive(t)
	for n := 1; ; n++ {
		a, err := Open(dir)
		must(t, err)
		seam, reached := failing(n)
		a.fault = seam
		out := t.TempDir()
		publish := func() error {
			_, err := a.Publish(out, Seal([]byte("report")), Seal([]byte("readme")), func(int, int) {})
			return err
		}
		if err := publish(); (err != nil) != *reached {
			t.Fatalf("read %d: got %v", n, err)
		}
		if cut, err := Open(out); *reached && err == nil && len(cut.Verify().Faults) == 0 {
			t.Fatalf("read %d: the copy passes for whole", n)
		}
		if !*reached {
			break
		}
		a.Refresh()
		must(t, publish())
		published, err := Open(out)
		must(t, err)
		if v := published.Verify(); v.Whole != 6 || len(v.Faults) > 0 {
			t.Fatalf("read %d: got %+v", n, v)
		}
	}
}
