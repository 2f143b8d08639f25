package pipeline

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"fermisea/storage"
)

// overhead is the least that a task costs, in CPU seconds: its checkpoint is not free.
const overhead = 1e-3

// vertex is a task with its key.
type vertex struct {
	*Task
	item  storage.Item
	needs []int // the positions of Needs in the graph
}

// graph holds each key once, after the keys that it needs.
type graph struct {
	vertices []vertex
	byTask   map[*Task]int
	byKey    map[storage.Key]int
	summary  int    // the position of a case's summary
	stubs    int    // how many of the first vertices stand for the summaries, in the final graph
	text     []byte // reused by key
}

// visiting marks in byTask a task whose needs are being added.
const visiting = -1

func newGraph() *graph {
	return &graph{byTask: map[*Task]int{}, byKey: map[storage.Key]int{}}
}

// caseGraph plans one case.
func (p *Plan) caseGraph(i int) (g *graph, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", p.Cases[i], err)
		}
	}()
	tasks, err := p.Case(i)
	if err != nil {
		return nil, &PlanError{err}
	}
	g = newGraph()
	if err := g.addAll(tasks.Tasks); err != nil {
		return nil, err
	}
	g.summary, err = g.add(tasks.Summary)
	return g, err
}

// finalGraph plans the final tasks. It starts with the summaries, as tasks that are known by their keys alone.
func (p *Plan) finalGraph(summaries []storage.Item) (*graph, error) {
	g, stubs := newGraph(), make([]*Task, len(summaries))
	for i, item := range summaries {
		stubs[i] = &Task{Stage: item.Stage, Case: p.Cases[i], Name: "summary"}
		g.insert(vertex{Task: stubs[i], item: item})
	}
	g.stubs = len(g.vertices)
	return g, g.addAll(p.Final(stubs))
}

// PlanError is a [Plan]'s refusal of a case.
type PlanError struct{ Cause error }

// Error returns the plan's own message.
func (e *PlanError) Error() string { return e.Cause.Error() }

// Unwrap returns the cause.
func (e *PlanError) Unwrap() error { return e.Cause }

func (g *graph) addAll(tasks []*Task) error {
	for _, t := range tasks {
		if _, err := g.add(t); err != nil {
			return err
		}
	}
	return nil
}

// add returns the position of t, after adding it and its needs if they are new.
func (g *graph) add(t *Task) (int, error) {
	switch at, known := g.byTask[t]; {
	case t == nil:
		return 0, errors.New("a task is nil")
	case at == visiting:
		return 0, fmt.Errorf("the task %s needs itself", t)
	case known:
		return at, nil
	case stageRank(t.Stage) < 0:
		return 0, fmt.Errorf("the task %s has an unknown stage", t)
	case (t.Run == nil) == (t.Write == nil):
		return 0, fmt.Errorf("the task %s must have either Run or Write", t)
	}
	g.byTask[t] = visiting
	v := vertex{Task: t, needs: make([]int, len(t.Needs))}
	for i, need := range t.Needs {
		var err error
		if v.needs[i], err = g.add(need); err != nil {
			return 0, err
		}
	}
	v.item = storage.Item{Stage: t.Stage, Key: g.key(v), Path: t.Path}
	return g.insert(v), nil
}

func (g *graph) insert(v vertex) int {
	at, known := g.byKey[v.item.Key]
	if !known {
		at = len(g.vertices)
		g.vertices = append(g.vertices, v)
		g.byKey[v.item.Key] = at
	}
	g.byTask[v.Task] = at
	return at
}

// key hashes all that determines a result. Every text and list has its length before it, so that no two
// different tasks give the same bytes. Changing this orphans every checkpoint ever written.
func (g *graph) key(v vertex) storage.Key {
	text := g.text[:0]
	number := func(n int) { text = binary.AppendVarint(text, int64(n)) }
	word := func(s string) { number(len(s)); text = append(text, s...) }
	word(v.Stage)
	number(v.Version)
	word(v.Path)
	number(len(v.Params))
	for _, p := range v.Params {
		word(p.Name)
		word(p.Value)
	}
	number(len(v.needs))
	for _, at := range v.needs {
		text = append(text, g.vertices[at].item.Key[:]...)
	}
	g.text = text
	sum := sha256.Sum256(text)
	return storage.Key(sum[:])
}

// through marks the vertices up to a stage, and all that they need. An empty stage is the last.
func (g *graph) through(stage string) []bool {
	wanted, last := make([]bool, len(g.vertices)), stageRank(stage)
	for at, v := range slices.Backward(g.vertices) {
		if wanted[at] = wanted[at] || stage == "" || stageRank(v.Stage) <= last; wanted[at] {
			for _, need := range v.needs {
				wanted[need] = true
			}
		}
	}
	return wanted
}

var allStages = append(Stages(), Export)

func stageRank(stage string) int { return slices.Index(allStages, stage) }

// String names the task for people.
func (t *Task) String() string {
	return strings.Join(strings.Fields(t.Case+" "+t.Stage+" "+t.Name), " ")
}

// cost is Cost, made safe to add up.
func (t *Task) cost() float64 {
	if t.Cost > 0 && t.Cost < 1e12 {
		return t.Cost + overhead
	}
	return overhead
}

// origin describes a result to someone who opens its file years later. It holds only what the key does, so
// that equal keys give equal bytes.
func (v vertex) origin() string {
	var text strings.Builder
	fmt.Fprintf(&text, "fermisea %s, version %d, key %s", v.Stage, v.Version, v.item.Key)
	for _, p := range v.Params {
		fmt.Fprintf(&text, "; %s=%s", p.Name, abridge(p.Value, 80))
	}
	return text.String()
}

func abridge(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	return strings.ToValidUTF8(s[:limit], "") + "..."
}
