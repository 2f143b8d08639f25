package pipeline

import (
	"strings"
	"testing"

	"fermisea/storage"
)

func keyOf(t *testing.T, task *Task) storage.Key {
	t.Helper()
	g := newGraph()
	at, err := g.add(task)
	must(t, err)
	return g.vertices[at].item.Key
}

func TestKeyCoversWhatDeterminesAResultAndNothingElse(t *testing.T) {
	y := newToy()
	changed := func(change func(*Task)) storage.Key {
		task := y.task("rates", "c", "n", []Param{{"ab", "c"}}, y.task("screening", "c", "", []Param{{"rs", "4"}}))
		change(task)
		return keyOf(t, task)
	}
	// The keys of every archive so far rest on this value.
	original := changed(func(*Task) {})
	if want := "8370a32f2766aa5c3ff7a536620645ba"; original.String() != want {
		t.Errorf("the key is %s, want %s", original, want)
	}
	if changed(func(task *Task) { task.Case, task.Name, task.Cost = "other", "other", 7 }) != original {
		t.Error("the key depends on a name or the cost")
	}
	for what, change := range map[string]func(*Task){
		"stage":              func(task *Task) { task.Stage = "hilbert" },
		"version":            func(task *Task) { task.Version++ },
		"path":               func(task *Task) { task.Path = "cases/c.h5" },
		"value":              func(task *Task) { task.Params[0].Value = "d" },
		"end of a name":      func(task *Task) { task.Params[0] = Param{"a", "bc"} },
		"needs":              func(task *Task) { task.Needs = nil },
		"upstream parameter": func(task *Task) { task.Needs[0].Params[0].Value = "5" },
	} {
		if changed(change) == original {
			t.Errorf("the key ignores the %s", what)
		}
	}
}

func TestMalformedPlanIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Task){
		"needs itself":  func(task *Task) { task.Needs = []*Task{task} },
		"is nil":        func(task *Task) { task.Needs = []*Task{nil} },
		"unknown stage": func(task *Task) { task.Stage = "phonons" },
		"Run or Write":  func(task *Task) { task.Run = nil },
		"c1: internal":  func(*Task) { panic("bug") },
	} {
		p := newToy(1).plan()
		sound := p.Case
		p.Case = func(i int) (CaseTasks, error) {
			tasks, err := sound(i)
			spoil(tasks.Summary)
			return tasks, err
		}
		if _, err := Survey(t.Context(), p, Options{Dir: t.TempDir()}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestExplainNamesTheCause(t *testing.T) {
	dir := t.TempDir()
	check := func(y *toy, want map[string]string) {
		t.Helper()
		got := map[string]string{}
		before := func([]byte) *Plan {
			old := newToy(1)
			old.version = y.version // both campaigns are planned by one build
			return old.plan()
		}
		must(t, y.survey(t, Options{Dir: dir}).Explain(before, func(task *Task, why string) { got[task.String()] = why }))
		for task, why := range want {
			if !strings.HasPrefix(got[task], why) || why == "" && got[task] != "" {
				t.Errorf("%s: got the reason %q, want %q", task, got[task], why)
			}
		}
	}
	y := newToy(1)
	check(y, map[string]string{"screening": "not in the archive"})
	must(t, y.survey(t, Options{Dir: dir, Until: "screening"}).Run(t.Context()))
	check(y, map[string]string{"screening": "", "c1 rates k0": "the last run did not finish it"})
	y.complete(t, dir)
	check(&toy{cases: []int{1, 2}, points: 4, tolerance: "0.2"}, map[string]string{
		"screening":     "",
		"c1 rates k0":   "tolerance changes from 0.1 to 0.2",
		"c1 hilbert k0": "its input changes: rates k0",
		"c1 rates k3":   "new task",
		"c2 rates k0":   "new case",
		"export table":  "it joins the cases",
	})
	y.version++
	check(y, map[string]string{"c1 rates k0": "its algorithm"})
}
