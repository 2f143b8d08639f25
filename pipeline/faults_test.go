package pipeline

import (
	"errors"
	"math/rand/v2"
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

// The disk starts to refuse at each of a run's operations in turn.
func TestRefusingDiskFailsTheRunAndHarmsNothing(t *testing.T) {
	t.Parallel()
	small := func() *toy { return &toy{cases: []int{1}, points: 1} }
	unbroken := t.TempDir()
	small().complete(t, unbroken)
	want := archivetest.Take(t, unbroken)
	for op, cause := range map[string]error{"create": syscall.EROFS, "write": syscall.ENOSPC,
		"sync": syscall.EIO, "rename": syscall.EDQUOT} {
		for allowed := int32(0); ; allowed++ {
			var count atomic.Int32
			dir := t.TempDir()
			err := small().survey(t, Options{Dir: dir, Fault: func(tried, _ string) error {
				if tried == op && count.Add(1) > allowed {
					return cause
				}
				return nil
			}}).Run(t.Context())
			if count.Load() <= allowed {
				if err != nil || allowed < 6 {
					t.Fatalf("%s: the run has only %d such operations, and the error %v", op, allowed, err)
				}
				break
			}
			if !errors.Is(err, cause) || !strings.Contains(err.Error(), "cannot "+op+" "+dir) {
				t.Fatalf("%s number %d: got the error %v", op, allowed, err)
			}
			for path, digest := range archivetest.Take(t, dir) {
				if path != storage.ManifestPath && want[path] != digest {
					t.Fatalf("%s number %d: %s is not whole", op, allowed, path)
				}
			}
			if left, _ := os.ReadDir(filepath.Join(dir, storage.WorkDir)); len(left) > 0 {
				t.Fatalf("%s number %d: %s is left to fill the disk", op, allowed, left[0].Name())
			}
			small().complete(t, dir)
			want.Check(t, dir)
		}
	}
}

func TestEveryDamagedFileIsNamedRefusedAndRebuilt(t *testing.T) {
	t.Parallel()
	dir, y, random := t.TempDir(), newToy(1), rand.New(rand.NewPCG(1, 2))
	y.complete(t, dir)
	want := archivetest.Take(t, dir)
	for kind, spoil := range map[string]func(file string){
		"flipped":   func(file string) { archivetest.FlipBit(t, file, random) },
		"truncated": func(file string) { must(t, os.Truncate(file, 5)) },
		"emptied":   func(file string) { must(t, os.Truncate(file, 0)) },
		"missing":   func(file string) { must(t, os.Remove(file)) },
	} {
		for _, path := range want.Paths() {
			spoil(filepath.Join(dir, path))
			names := func(faults ...*storage.DamageError) bool {
				return len(faults) == 1 && faults[0] != nil && faults[0].Path == path
			}
			refusal := func(err error) *storage.DamageError {
				fault, _ := errors.AsType[*storage.DamageError](err)
				return fault
			}
			a, err := storage.Open(dir)
			if path == storage.ManifestPath {
				if !names(refusal(err)) {
					t.Fatalf("%s manifest: opening gave %v", kind, err)
				}
			} else if must(t, err); !names(a.Verify().Faults...) {
				t.Fatalf("%s %s: verifying gave %v", kind, path, a.Verify().Faults)
			} else if _, err := a.ReadFile(path); !names(refusal(err)) {
				t.Fatalf("%s %s: reading gave %v", kind, path, err)
			}

			if kind == "missing" && strings.Contains(path, "/") &&
				!slices.ContainsFunc(a.Entries(), func(e storage.Entry) bool { return !e.Done }) {
				t.Fatalf("without %s, every task still counts as done", path)
			}

			if damage := y.survey(t, Options{Dir: dir}).Damage(); !names(damage...) {
				t.Fatalf("%s %s: the run reports %v", kind, path, damage)
			}
			if ran := y.complete(t, dir); len(ran) != min(strings.Count(path, "/"), 1) {
				t.Fatalf("%s %s: the repair ran %q", kind, path, ran)
			}
			want.Check(t, dir)
		}
	}
}

func TestDamagedPartialSumsAreNotUsed(t *testing.T) {
	dir := t.TempDir()
	w, err := storage.NewWriter(dir, "", nil)
	must(t, err)
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		must(t, w.SavePartial(storage.Key{}, &storage.Dataset{Notes: []string{"sums"}}))
		if _, ok := w.Partial(storage.Key{}); !ok {
			t.Fatal("whole sums were refused")
		}
		archivetest.FlipBit(t, filepath.Join(dir, "work", "partial", storage.Key{}.String()), random)
		if _, ok := w.Partial(storage.Key{}); ok {
			t.Fatal("damaged sums were used")
		}
	}
}

func TestInputThatRotsDuringTheRunFailsItsTask(t *testing.T) {
	dir, y := t.TempDir(), newToy(1)
	must(t, y.survey(t, Options{Dir: dir, Until: "screening"}).Run(t.Context()))
	w := y.survey(t, Options{Dir: dir})
	spoilCheckpoint(t, dir, archivetest.Packs(dir)[0])
	if failed, ok := errors.AsType[*TaskError](w.Run(t.Context())); !ok || !strings.Contains(failed.Failures[0].Summary, "SHA-256") {
		t.Fatalf("got %+v", failed)
	}
	y.complete(t, dir)
	reference(t, 1).Check(t, dir)
}

func TestFolderOfSomethingElseIsRefusedUntouched(t *testing.T) {
	for _, c := range []struct {
		file, text string
		want       error
	}{
		{"thesis.tex", "text", storage.ErrNotArchive},
		{"campaign.yaml", "# my comments", storage.ErrNotArchive},
		{"manifest.json", `{"name": "a web page", "format": 1}`, storage.ErrNotArchive},
		{"work/notes.txt", "text", storage.ErrNotArchive},
		{"checkpoints/model.h5", "weights", storage.ErrNotArchive},
		{"manifest.json", `{"product": "fermisea", "format": 3}`, storage.ErrNewerFormat},
	} {
		dir := t.TempDir()
		file := filepath.Join(dir, c.file)
		must(t, os.MkdirAll(filepath.Dir(file), 0o777))
		must(t, os.WriteFile(file, []byte(c.text), 0o666))
		_, runErr := Survey(t.Context(), newToy(1).plan(), Options{Dir: dir})
		_, openErr := storage.Open(dir)
		text, _ := os.ReadFile(file)
		if entries, _ := os.ReadDir(dir); !errors.Is(runErr, c.want) || !errors.Is(openErr, c.want) ||
			len(entries) != 1 || string(text) != c.text {
			t.Errorf("%s: running gave %v, opening gave %v, and the folder holds %v", c.file, runErr, openErr, entries)
		}
	}
}

func TestGCAndRunsLeaveOtherPeoplesFilesAlone(t *testing.T) {
	dir := t.TempDir()
	newToy(1, 2).complete(t, dir)
	mine := []string{"cases/mine.h5", "checkpoints/notes.txt", "report.html"}
	for _, file := range append(mine, "work/fermisea-left") {
		must(t, os.WriteFile(filepath.Join(dir, file), []byte("mine"), 0o666))
	}
	newToy(1).complete(t, dir)
	if first, second := collect(t, dir), collect(t, dir); first == 0 || second > 0 {
		t.Errorf("garbage was in %d files, and then in %d", first, second)
	}
	mine[2] = "set-aside/1/report.html" // which must not stay beside other tables
	checkList(t, open(t, dir).Verify().Unlisted, "cases/mine.h5")
	for _, file := range mine {
		must(t, os.Remove(filepath.Join(dir, file)))
	}
	reference(t, 1).Check(t, dir)
}
