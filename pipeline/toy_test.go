package pipeline

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/storage"
)

var must = archivetest.Must

// toy is a campaign with the shape of a real one and sums for physics. All its cases share one screening task.
type toy struct {
	cases     []int
	points    int
	tolerance string
	version   int                                                 // of the rates
	hook      func(ctx context.Context, t *Task, in Inputs) error // runs at the start of each task

	mu  sync.Mutex
	ran []string
}

func newToy(cases ...int) *toy { return &toy{cases: cases, points: 3, tolerance: "0.1"} }

// runs returns the tasks that have started since the last call.
func (y *toy) runs() []string {
	y.mu.Lock()
	defer y.mu.Unlock()
	ran := y.ran
	y.ran = nil
	slices.Sort(ran)
	return ran
}

// sum starts a task, and adds up its inputs.
func (y *toy) sum(ctx context.Context, t *Task, in Inputs) (float64, error) {
	y.mu.Lock()
	y.ran = append(y.ran, t.String())
	y.mu.Unlock()
	if y.hook != nil {
		if err := y.hook(ctx, t, in); err != nil {
			return 0, err
		}
	}
	total := float64(len(fmt.Sprint(t.Params)))
	for _, need := range t.Needs {
		d, err := in.Load(need)
		if err != nil {
			return 0, err
		}
		total += d.Arrays[0].Values[0]
		d.Arrays[0].Values[0] = -1 // which no other task may see
	}
	return total, nil
}

func (y *toy) task(stage, caseName, name string, params []Param, needs ...*Task) *Task {
	t := &Task{Stage: stage, Case: caseName, Name: name, Params: params, Needs: needs, Cost: 1}
	t.Run = func(ctx context.Context, in Inputs) (*storage.Dataset, error) {
		total, err := y.sum(ctx, t, in)
		return &storage.Dataset{Arrays: []storage.Array{{Name: "sum", Axes: []string{"x"}, Values: []float64{total}}}}, err
	}
	return t
}

func (y *toy) table(caseName, path string, needs ...*Task) *Task {
	t := &Task{Stage: Export, Case: caseName, Name: "table", Path: path, Needs: needs}
	t.Write = func(ctx context.Context, in Inputs, w io.Writer) error {
		total, err := y.sum(ctx, t, in)
		fmt.Fprintln(w, total) // dropping the error, as libraries do
		return err
	}
	return t
}

func (y *toy) plan() *Plan {
	p := &Plan{Campaign: fmt.Append(nil, y.cases, y.points, y.tolerance)}
	for _, c := range y.cases {
		p.Cases = append(p.Cases, fmt.Sprint("c", c))
	}
	p.Case = func(i int) (CaseTasks, error) {
		name, screening := p.Cases[i], y.task("screening", "", "", nil)
		file := y.task(Export, name, "file", nil)
		file.Path = storage.CasePath(name)
		for k := range y.points {
			at := fmt.Sprint("k", k)
			rates := y.task("rates", name, at, []Param{{"case", name}, {"k", at}, {"tolerance", y.tolerance}}, screening)
			rates.Version = y.version
			file.Needs = append(file.Needs, y.task("hilbert", name, at, nil, rates))
		}
		table := y.table(name, storage.CaseTablePath("rates", name), file)
		return CaseTasks{Tasks: []*Task{table}, Summary: y.task(Export, name, "summary", nil, file)}, nil
	}
	p.Final = func(summaries []*Task) []*Task { return []*Task{y.table("", storage.TablePath("all"), summaries...)} }
	return p
}

func (y *toy) survey(t testing.TB, options Options) *Work {
	t.Helper()
	w, err := Survey(t.Context(), y.plan(), options)
	must(t, err)
	return w
}

// complete runs the toy to its end, and returns the tasks that ran.
func (y *toy) complete(t testing.TB, dir string) []string {
	t.Helper()
	y.runs()
	must(t, y.survey(t, Options{Dir: dir}).Run(t.Context()))
	return y.runs()
}

// reference returns the archive of an unbroken run.
func reference(t testing.TB, cases ...int) archivetest.Snapshot {
	t.Helper()
	dir := t.TempDir()
	newToy(cases...).complete(t, dir)
	return archivetest.Take(t, dir)
}

func open(t testing.TB, dir string) *storage.Archive {
	t.Helper()
	a, err := storage.Open(dir)
	must(t, err)
	return a
}

func checkWhole(t testing.TB, dir string) {
	t.Helper()
	if v := open(t, dir).Verify(); len(v.Faults)+v.Pending+len(v.Unlisted) > 0 {
		t.Fatalf("the archive is not whole: %+v", v)
	}
}

func checkList(t testing.TB, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("got  %q\nwant %q", got, want)
	}
}

// collect removes an archive's garbage, and returns how many files held some.
func collect(t testing.TB, dir string) int {
	t.Helper()
	garbage, err := open(t, dir).Garbage(false)
	must(t, err)
	must(t, garbage.Collect())
	return len(garbage.Files) + len(garbage.Thinned)
}

// spoilCheckpoint flips a bit in the content of the first checkpoint of a pack.
func spoilCheckpoint(t testing.TB, dir, pack string) {
	t.Helper()
	file := filepath.Join(dir, pack)
	data, err := os.ReadFile(file)
	must(t, err)
	data[bytes.Index(data, []byte(`"sum"`))] ^= 1
	must(t, os.WriteFile(file, data, 0o666))
}
