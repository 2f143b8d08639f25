package stages

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/curve"
	"fermisea/storage"
)

// A sheet fills the variables that schemas declares for a case file.
// What is never set stays NaN, and what lies on an empty axis is left out.
type sheet struct {
	declared []schemas.Variable
	arrays   map[string]*storage.Array
}

func newSheet() *sheet { return &sheet{schemas.Variables(), map[string]*storage.Array{}} }

func (s *sheet) numbers(axis string, values []float64) {
	if len(values) > 0 {
		s.arrays[axis] = &storage.Array{Values: values, Shape: []int{len(values)}}
	}
}

func (s *sheet) labels(axis string, labels []string) {
	if len(labels) > 0 {
		s.arrays[axis] = &storage.Array{Labels: labels, Shape: []int{len(labels)}}
	}
}

// open returns the array of a variable, or nil if it is not declared or lacks an axis.
func (s *sheet) open(name string) *storage.Array {
	if s.arrays[name] != nil {
		return s.arrays[name]
	}
	i := slices.IndexFunc(s.declared, func(v schemas.Variable) bool { return v.Name == name })
	if i < 0 {
		return nil
	}
	a, size := &storage.Array{}, 1
	for _, axis := range s.declared[i].Axes {
		if s.arrays[axis] == nil {
			return nil
		}
		a.Shape, size = append(a.Shape, s.arrays[axis].Shape[0]), size*s.arrays[axis].Shape[0]
	}
	a.Values, s.arrays[name] = slices.Repeat([]float64{math.NaN()}, size), a
	return a
}

// A variable is a result and, if it has one, its error.
type variable struct{ values, errors *storage.Array }

// variable returns nil for one that lacks an axis.
func (s *sheet) variable(name string) *variable {
	if values := s.open(name); values != nil {
		return &variable{values, s.open(name + schemas.ErrorSuffix)}
	}
	return nil
}

// offset returns where the block starts whose first indices are given.
func (v *variable) offset(place []int) (offset int) {
	for axis, n := range v.values.Shape {
		if offset *= n; axis < len(place) {
			offset += place[axis]
		}
	}
	return offset
}

func (v *variable) put(e curve.Estimate, place ...int) { v.putAt(v.offset(place), e) }

func (v *variable) putAt(i int, e curve.Estimate) {
	if math.IsNaN(e.Value) || math.IsInf(e.Value, 0) {
		return
	}
	v.values.Values[i] = e.Value + 0 // turns −0 into 0
	if v.errors != nil {
		v.errors.Values[i] = e.Err
	}
}

// set fills the block of a variable whose first indices are given.
func (s *sheet) set(name string, estimates []curve.Estimate, place ...int) {
	if v := s.variable(name); v != nil {
		offset := v.offset(place)
		for i, e := range estimates {
			v.putAt(offset+i, e)
		}
	}
}

// dataset returns the variables in the order of their declaration.
func (s *sheet) dataset() *storage.Dataset {
	var d storage.Dataset
	for _, v := range s.declared {
		if a := s.open(v.Name); a != nil {
			a.Name, a.Axes, a.Unit, a.Meaning = v.Name, v.Axes, v.Unit, v.Meaning
			d.Add(*a)
		}
	}
	return &d
}
