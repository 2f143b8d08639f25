package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"fermisea/internal/parallel"
	"fermisea/storage"
)

// Options say where and how a plan runs. None of them changes a result.
type Options struct {
	Dir     string // the archive
	Build   string // the version of the program, for the manifest
	Workers int    // tasks that compute at once; 0 means one for each core
	Until   string // the last stage to run; empty means all

	// Reuse are other archives, from which whole checkpoints are taken. They are only read.
	Reuse []*storage.Archive

	// Told and Replaced hear what becomes of the files that are in the way, as for a [storage.Writer]. Either may be nil.
	Told     func(note string)
	Replaced func(r *storage.Replacement, dir string)

	// Fault is the seam of [storage.Writer].
	Fault func(op, path string) error
}

// Work is a plan held against an archive: what is there, and what is left to do.
type Work struct {
	plan    *Plan
	options Options
	archive *storage.Writer

	frozen    *Frozen        // if the work is one shard
	final     *graph         // nil if only some cases were surveyed
	summaries []storage.Item // of each case, if all were surveyed
	cases     []caseWork
	index     map[storage.Key]int // into entries and marks
	marks     []mark
	damage    []damage
	records   *storage.DamageError // of the manifest or campaign.yaml
	packs     []*storage.DamageError
	borrowed  map[int]loan // by entry, until they are copied

	mu       sync.Mutex // guards what follows while tasks run
	entries  []storage.Entry
	progress Progress
	started  map[int]time.Time // of the entries that are being computed
}

// caseWork is what is kept of a case's graph.
type caseWork struct {
	index   int   // in the plan
	entries []int // of its vertices, in their order
}

// mark is what is kept of a task beside its entry.
type mark struct {
	cost, memory float64
	wanted       bool
}

// A loan is a checkpoint of another archive.
type loan struct {
	from  *storage.Archive
	entry storage.Entry
}

type damage struct {
	entry int
	fault *storage.DamageError
}

// Count is the tasks of one stage that a run wants.
type Count struct {
	Stage                   string
	Total, Reused, Computed int
}

// Progress is a snapshot of a run.
type Progress struct {
	Stages []Count // the five that compute, then [Export]
	Cost   float64 // estimated CPU seconds of the tasks that were not reused
	Memory float64 // estimated bytes of the largest of them, if any says
	Spent  float64 // the part of Cost that is behind us, with what the running tasks have had
}

// Left returns the number of tasks that are neither reused nor computed.
func (p Progress) Left() int {
	left := 0
	for _, c := range p.Stages {
		left += c.Total - c.Reused - c.Computed
	}
	return left
}

// Survey plans every case and verifies every file that the plan can reuse. It writes nothing, and fails if
// a file or folder cannot be read.
func Survey(ctx context.Context, plan *Plan, options Options) (*Work, error) {
	w, err := newWork(plan, options)
	if err != nil {
		return nil, err
	}
	if err := w.planEverything(ctx); err != nil {
		return nil, err
	}
	if err := w.look(ctx, storage.ByContent); err != nil {
		return nil, err
	}
	w.explainLosses()
	w.records, w.packs = w.archive.CheckRecords(), w.archive.DamagedPacks(w.entries)
	if err := w.archive.Err(); err != nil {
		return nil, err
	}
	return w, nil
}

func newWork(plan *Plan, options Options) (*Work, error) {
	if options.Until != "" && stageRank(options.Until) < 0 {
		return nil, fmt.Errorf("there is no stage %q; the stages are %s", options.Until, strings.Join(allStages, ", "))
	}
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	archive, err := storage.NewWriter(options.Dir, options.Build, plan.Campaign)
	if err != nil {
		return nil, err
	}
	archive.Fault = options.Fault
	if options.Told != nil {
		archive.Told = options.Told
	}
	if options.Replaced != nil {
		archive.Replaced = options.Replaced
	}
	return &Work{plan: plan, options: options, archive: archive, index: map[storage.Key]int{}, started: map[int]time.Time{},
		borrowed: map[int]loan{}}, nil
}

func (w *Work) planEverything(ctx context.Context) error {
	const batch = 64 // graphs in memory at once
	summaries := make([]storage.Item, len(w.plan.Cases))
	w.summaries = summaries
	for first := 0; first < len(summaries); first += batch {
		n := min(batch, len(summaries)-first)
		graphs, errs := make([]*graph, n), make([]error, n)
		parallel.Do(n, func(i int) { graphs[i], errs[i] = w.plan.caseGraph(first + i) })
		for i, g := range graphs {
			if errs[i] != nil {
				return errs[i]
			}
			w.cases = append(w.cases, caseWork{first + i, w.enter(g, g.through(w.options.Until))})
			summaries[first+i] = g.vertices[g.summary].item
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	var err error
	if w.final, err = w.plan.finalGraph(summaries); err != nil {
		return err
	}
	w.enter(w.final, w.final.through(w.options.Until))
	return nil
}

// enter adds the vertices that are new, and returns the entry of each vertex.
func (w *Work) enter(g *graph, wanted []bool) []int {
	entries := make([]int, len(g.vertices))
	for at, v := range g.vertices {
		i, known := w.index[v.item.Key]
		if !known {
			i = len(w.entries)
			w.index[v.item.Key] = i
			w.entries = append(w.entries, storage.Entry{Item: v.item})
			w.marks = append(w.marks, mark{memory: v.Memory, cost: v.cost()})
		}
		w.marks[i].wanted = w.marks[i].wanted || wanted[at]
		entries[at] = i
	}
	return entries
}

// look finds the results that the archive holds, and counts them.
func (w *Work) look(ctx context.Context, depth storage.Depth) error {
	parallel.Do(len(w.entries), func(i int) {
		if ctx.Err() != nil {
			return
		}
		var faults []*storage.DamageError
		w.entries[i], faults = w.archive.Find(w.entries[i].Item, depth)
		for _, fault := range faults {
			w.mu.Lock()
			w.damage = append(w.damage, damage{i, fault})
			w.mu.Unlock()
		}
		w.lookElsewhere(i)
	})
	for _, other := range w.options.Reuse {
		if err := other.Err(); err != nil {
			return err
		}
	}
	for _, stage := range allStages {
		w.progress.Stages = append(w.progress.Stages, Count{Stage: stage})
	}
	for i, e := range w.entries {
		if count := &w.progress.Stages[stageRank(e.Stage)]; w.marks[i].wanted {
			count.Total++
			if !w.pending(i) {
				count.Reused++
			} else {
				w.progress.Cost += w.marks[i].cost
				w.progress.Memory = max(w.progress.Memory, w.marks[i].memory)
			}
		}
	}
	return cmp.Or(ctx.Err(), w.archive.Err())
}

// lookElsewhere finds a checkpoint that the archive lacks in one of the others. Exports are made anew.
func (w *Work) lookElsewhere(i int) {
	e := w.entries[i]
	if e.Done || !w.marks[i].wanted || e.Stage == Export {
		return
	}
	for _, other := range w.options.Reuse {
		if found, _ := other.Find(e.Item, storage.ByContent); found.Done {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.borrowed[i] = loan{other, found}
			return
		}
	}
}

// explainLosses holds what is absent against the last manifest, which tells a lost file from a new one.
func (w *Work) explainLosses() {
	if !slices.ContainsFunc(w.entries, func(e storage.Entry) bool { return !e.Done }) {
		return // and a large manifest need not be parsed
	}
	known, listed := map[int]bool{}, map[int]bool{}
	for _, d := range w.damage {
		known[d.entry] = true
	}
	previous, _ := w.archive.Previous()
	for _, old := range previous {
		i, planned := w.index[old.Key]
		if !planned || w.entries[i].Done {
			continue
		}
		listed[i] = true
		if old.Done && !known[i] {
			if fault := w.archive.Lost(old); fault != nil {
				w.damage = append(w.damage, damage{i, fault})
			}
		}
	}
	// An export that differs from an old receipt is not damaged if another campaign has written it since.
	w.damage = slices.DeleteFunc(w.damage, func(d damage) bool {
		return d.fault.Path == w.entries[d.entry].Path && !listed[d.entry] && len(previous) > 0
	})
}

// Damage returns the files that were finished once and are now missing or changed. A run rebuilds them.
func (w *Work) Damage() []*storage.DamageError {
	var faults []*storage.DamageError
	if w.records != nil {
		faults = append(faults, w.records)
	}
	faults = append(faults, w.packs...)
	for _, d := range w.damage {
		if !d.fault.InUnknownPack() || w.packs == nil { // a damaged pack explains that
			faults = append(faults, d.fault)
		}
	}
	slices.SortStableFunc(faults, func(a, b *storage.DamageError) int { return strings.Compare(a.Path, b.Path) })
	return slices.CompactFunc(faults, func(a, b *storage.DamageError) bool { return a.Path == b.Path })
}

// Replaces returns what a run would move out of the way, or nil.
func (w *Work) Replaces() *storage.Replacement { return w.archive.Replaces(w.entries) }

// Progress may be called at any time, from any goroutine.
func (w *Work) Progress() Progress {
	w.mu.Lock()
	defer w.mu.Unlock()
	p := w.progress
	p.Stages = slices.Clone(p.Stages)
	// A long task would otherwise count for nothing until it ends, and the first few short ones set the pace.
	for entry, start := range w.started {
		p.Spent += min(time.Since(start).Seconds(), 0.9*w.marks[entry].cost)
	}
	return p
}

// pending reports whether an entry is still to be computed.
func (w *Work) pending(entry int) bool {
	_, borrowed := w.borrowed[entry]
	return w.marks[entry].wanted && !w.entries[entry].Done && !borrowed
}

// complete records a new result. The caller holds w.mu.
func (w *Work) complete(entry int, result storage.Entry) {
	w.entries[entry] = result
	delete(w.started, entry)
	w.progress.Stages[stageRank(result.Stage)].Computed++
	w.progress.Spent += w.marks[entry].cost
}

// Poll adds to the progress what other processes have finished. What it cannot read, the next call tries again.
func (w *Work) Poll() {
	w.archive.Refresh()
	for i := range w.entries {
		if w.pending(i) {
			if e, _ := w.archive.Find(w.entries[i].Item, storage.ByName); e.Done {
				w.mu.Lock()
				w.complete(i, e)
				w.mu.Unlock()
			}
		}
	}
}

// Notes returns the notes of the final results that are checkpoints.
func (w *Work) Notes() ([]string, error) {
	var notes []string
	for _, v := range w.final.vertices[w.final.stubs:] {
		if e := w.entries[w.index[v.item.Key]]; v.Path == "" && e.Done {
			d, err := w.archive.Load(e)
			if err != nil {
				return nil, err
			}
			notes = append(notes, d.Notes...)
		}
	}
	return notes, nil
}

// Summary returns the verified summary of a finished case. If arrays are named, it reads only those.
func (w *Work) Summary(caseIndex int, arrays ...string) (*storage.Dataset, error) {
	return w.archive.Load(w.entries[w.index[w.summaries[caseIndex].Key]], arrays...)
}

// replan returns the graph of a surveyed case again.
func (w *Work) replan(c caseWork) (*graph, error) {
	g, err := w.plan.caseGraph(c.index)
	if err != nil {
		return nil, err
	}
	if !slices.EqualFunc(g.vertices, c.entries, func(v vertex, entry int) bool { return w.index[v.item.Key] == entry }) {
		return nil, errors.New(w.plan.Cases[c.index] + ": its tasks have changed since the run began")
	}
	return g, nil
}
