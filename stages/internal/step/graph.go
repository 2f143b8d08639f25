// Package step is what the stages of every family share: how a task is declared and keyed, how its result is stored
// and read, and how results become a case file.
package step

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/storage"
)

// A Graph is the tasks of one case.
type Graph struct {
	Tasks []*pipeline.Task
	File  *pipeline.Task // makes the case file; the export gives it its place

	Points int // the frequencies of all self-energies, where the grids of the campaign do not tell

	name  string
	kind  schemas.Kind
	rest  []pipeline.Param
	named map[[2]string]*pipeline.Task
}

// NewGraph starts the graph of a case. The family passes the case again as rest, without the fields that it puts into
// keys itself. Every field that is left enters every key, so that none can be forgotten.
func NewGraph(cs, rest schemas.Case) *Graph {
	return &Graph{name: cs.Name(), kind: cs.Kind, rest: fields("case", reflect.ValueOf(rest)), named: map[[2]string]*pipeline.Task{}}
}

// fields leaves out those that are zero, so a new one changes no key of a case that does not use it.
func fields(name string, v reflect.Value) (params []pipeline.Param) {
	switch {
	case v.IsZero():
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			params = append(params, fields(name+"."+field.Name, value)...)
		}
	default:
		params = append(params, Text(name, fmt.Sprint(v)))
	}
	return params
}

// A Task is the part of a [pipeline.Task] that a stage fills in.
type Task struct {
	Params []pipeline.Param
	Needs  []*pipeline.Task
	Reads  []string
	Cost   float64
	Memory float64 // rough bytes, if it needs many

	// Run need not return the error of its reader.
	Run func(ctx context.Context, r *Reader, c *Checkpoint) error
}

func (g *Graph) build(t Task, version int) *pipeline.Task {
	return &pipeline.Task{
		Case: g.name, Version: version, Params: slices.Concat(t.Params, g.rest), Needs: t.Needs, Reads: t.Reads,
		Cost: cmp.Or(t.Cost, 0.002), Memory: t.Memory,
		Run: func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			r, c := &Reader{In: in}, new(Checkpoint)
			err := t.Run(ctx, r, c)
			return &c.Dataset, cmp.Or(r.Err(), err)
		},
	}
}

// Task returns the task of a stage that has this name, and has define fill it in the first time. A stage can thus
// simply ask for the tasks that it needs.
func (g *Graph) Task(stage, name string, version int, define func(t *Task)) *pipeline.Task {
	key := [2]string{stage, name}
	if g.named[key] == nil {
		var t Task
		define(&t)
		task := g.build(t, version)
		task.Stage, task.Name = stage, name
		g.named[key], g.Tasks = task, append(g.Tasks, task)
	}
	return g.named[key]
}

// Finish ends the graph with the task that fills the case file.
func (g *Graph) Finish(version int, params []pipeline.Param, needs []*pipeline.Task, fill Filler) *Graph {
	run := func(ctx context.Context, r *Reader, c *Checkpoint) error { return fill.run(ctx, g.kind, r, c) }
	g.File = g.build(Task{Params: params, Needs: needs, Run: run}, version)
	return g
}

// Spell writes a number with all its digits.
func Spell(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// Text returns a parameter of a key.
func Text[T ~string](name string, value T) pipeline.Param {
	return pipeline.Param{Name: name, Value: string(value)}
}

// Number returns the parameter of a key for a number or a switch.
func Number[T int | int64 | uint64 | float64 | bool](name string, value T) pipeline.Param {
	if x, ok := any(value).(float64); ok {
		return Text(name, Spell(x))
	}
	return Text(name, fmt.Sprint(value))
}

// Grid returns the parameter of a key for a long list of numbers, by their digest.
func Grid(name string, grid []float64) pipeline.Param {
	raw, _ := binary.Append(nil, binary.LittleEndian, grid) // numbers have a fixed size
	return Text(name, fmt.Sprintf("%d points, %.12x", len(grid), sha256.Sum256(raw)))
}
