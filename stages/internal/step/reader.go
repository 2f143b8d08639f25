package step

import (
	"fmt"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/storage"
)

// A Reader reads the inputs of a task. After the first error it returns zeros, so that a run of reads needs only
// one check of Err.
type Reader struct {
	In    pipeline.Inputs
	Notes []string // of all that was read, each once

	last *pipeline.Task
	data *storage.Dataset
	err  error
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Remark adds to the notes.
func (r *Reader) Remark(note string) {
	if !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// find looks a name up in the result of a task.
func find[T any](r *Reader, t *pipeline.Task, name string, get func(*storage.Dataset, string) (T, bool)) (found T) {
	if r.err == nil && t != r.last {
		if r.data, r.err = r.In.Load(t); r.err == nil {
			r.last = t
			for _, note := range r.data.Notes {
				r.Remark(note)
			}
		}
	}
	if r.err == nil {
		var ok bool
		if found, ok = get(r.data, name); !ok {
			r.err = fmt.Errorf("the checkpoint of %s has no %s", t, name)
		}
	}
	return found
}

// Attribute returns a number that describes a result.
func (r *Reader) Attribute(t *pipeline.Task, name string) float64 {
	return find(r, t, name, (*storage.Dataset).Attribute).Number
}

// Values returns the numbers of an array, flat.
func (r *Reader) Values(t *pipeline.Task, name string) []float64 {
	return find(r, t, name, (*storage.Dataset).Get).Values
}

// Members returns a quantity for each member of the jackknife.
func (r *Reader) Members(t *pipeline.Task, name string) (values curve.Values) {
	copy(values[:], r.Values(t, name))
	return values
}

// Results returns the values and errors that [Checkpoint.PutResults] stored.
func (r *Reader) Results(t *pipeline.Task, name string) []estimate.Result {
	return Records[estimate.Result](r.Values(t, name))
}

// Result returns the first such value, or a missing one.
func (r *Reader) Result(t *pipeline.Task, name string) estimate.Result {
	return append(r.Results(t, name), estimate.Missing())[0]
}

// Family returns the curves that [Checkpoint.PutFamily] stored.
func (r *Reader) Family(t *pipeline.Task, name string) curve.Family {
	grid, panels := curve.Grid(r.Values(t, name+"/breaks")), Records[curve.Panel](r.Values(t, name+"/legendre"))
	if r.err != nil || grid.Panels() == 0 {
		return curve.NewFamily(nil, curve.FirstReplica)
	}
	return curve.Family{Grid: grid, Members: slices.Collect(slices.Chunk(slices.Clone(panels), grid.Panels()))}
}
