package step

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/storage"
)

// A CaseFile fills the variables that schemas declares. What is never set stays NaN, and what lies on an empty axis
// is left out.
type CaseFile struct {
	Warnings   []string // they come before the notes of the checkpoints
	Attributes []storage.Attribute

	declared []schemas.Variable
	arrays   map[string]*storage.Array
	spool    *storage.Spool // takes the variables with a frequency axis, if they are large
	err      error

	squeezed    string   // an axis
	reversed    []string // axes
	conversions map[string]func(float64) float64
}

// A Filler puts the results of a case into its file.
type Filler func(ctx context.Context, r *Reader, f *CaseFile) error

// run writes the variables in the order of their declaration.
func (fill Filler) run(ctx context.Context, kind schemas.Kind, r *Reader, c *Checkpoint) error {
	f := &CaseFile{declared: kind.Variables(), arrays: map[string]*storage.Array{}, spool: pipeline.SpoolOf(r.In),
		conversions: map[string]func(float64) float64{}}
	if err := fill(ctx, r, f); err != nil {
		return err
	}
	for _, v := range f.declared {
		a := f.open(v.Name)
		if a == nil || v.Name == f.squeezed {
			continue
		}
		a.Name, a.Axes, a.Unit, a.Meaning = v.Name, v.Axes, v.Unit, v.Meaning
		if i := slices.Index(a.Axes, f.squeezed); i >= 0 {
			a.Axes, a.Shape = slices.Delete(a.Axes, i, i+1), slices.Delete(a.Shape, i, i+1)
		}
		c.Add(*a)
	}
	c.Notes, c.Attributes = slices.Concat(f.Warnings, r.Notes), f.Attributes
	return f.err
}

// Omit leaves out the variables whose names start alike.
func (f *CaseFile) Omit(prefix string) {
	f.declared = slices.DeleteFunc(f.declared, func(v schemas.Variable) bool { return strings.HasPrefix(v.Name, prefix) })
}

// Squeeze leaves an axis out of the file if it has only one entry. Variables are still set with an index on it.
func (f *CaseFile) Squeeze(axis string) {
	if f.arrays[axis].Shape[0] == 1 {
		f.squeezed = axis
	}
}

// Declares reports whether the file may hold a variable.
func (f *CaseFile) Declares(name string) bool { return f.index(name) >= 0 }

// Numbers gives an axis its coordinates.
func (f *CaseFile) Numbers(axis string, values ...float64) {
	if len(values) > 0 {
		f.arrays[axis] = &storage.Array{Values: values, Shape: []int{len(values)}}
	}
}

// Count gives an axis the coordinates 0 to n − 1.
func (f *CaseFile) Count(axis string, n int) {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	f.Numbers(axis, numbers...)
}

// Labels gives an axis names as its coordinates.
func Labels[T ~string](f *CaseFile, axis string, names ...T) {
	a := &storage.Array{Shape: []int{len(names)}}
	for _, name := range names {
		a.Labels, f.arrays[axis] = append(a.Labels, string(name)), a
	}
}

// open returns the array of a variable, or nil if it is not declared or lacks an axis.
func (f *CaseFile) open(name string) *storage.Array {
	if f.arrays[name] != nil {
		return f.arrays[name]
	}
	i := f.index(name)
	if i < 0 {
		f.err = fmt.Errorf("a case file has no variable %s", name)
		return nil
	}
	var shape []int
	var spool *storage.Spool
	for _, axis := range f.declared[i].Axes {
		if f.arrays[axis] == nil {
			return nil
		}
		shape = append(shape, f.arrays[axis].Shape[0])
		if axis == "omega" || axis == "nu" {
			spool = f.spool
		}
	}
	f.arrays[name] = new(spool.Blank(shape...))
	return f.arrays[name]
}

// Reverse makes the indices of some axes count from their far ends, for all that is set from now on.
func (f *CaseFile) Reverse(axes ...string) { f.reversed = append(f.reversed, axes...) }

// Convert has a function applied to all that is set in some variables from now on. Their errors stay as they are.
func (f *CaseFile) Convert(by func(float64) float64, variables ...string) {
	for _, name := range variables {
		f.conversions[name] = by
	}
}

// SetValues fills a variable, from the element whose first indices are given. If an axis is reversed, the values must
// lie along the last one.
func (f *CaseFile) SetValues(name string, values []float64, place ...int) {
	a := f.open(name)
	if a == nil {
		return
	}
	if convert := f.conversions[name]; convert != nil {
		values = slices.Clone(values)
		for i, x := range values {
			values[i] = convert(x)
		}
	}
	first, axes := 0, f.declared[f.index(name)].Axes
	for i, n := range a.Shape {
		index := 0
		if i < len(place) {
			index = place[i]
		}
		switch {
		case !slices.Contains(f.reversed, axes[i]):
		case i < len(axes)-1:
			index = n - 1 - index
		default:
			index, values = n-len(values)-index, slices.Clone(values)
			slices.Reverse(values)
		}
		first = first*n + index
	}
	a.Set(first, values)
}

func (f *CaseFile) index(name string) int {
	return slices.IndexFunc(f.declared, func(v schemas.Variable) bool { return v.Name == name })
}

// Set fills a variable and its error, from the element whose first indices are given.
func (f *CaseFile) Set(name string, results []estimate.Result, place ...int) {
	values, errs := make([]float64, len(results)), make([]float64, len(results))
	for i, e := range results {
		if !e.Exists() {
			e = estimate.Missing()
		}
		values[i], errs[i] = e.Value+0, e.Err // turns −0 into 0
	}
	f.SetValues(name, values, place...)
	f.SetValues(name+schemas.ErrorSuffix, errs, place...)
}
