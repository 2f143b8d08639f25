package stages

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/storage"
)

// A sheet fills the variables that schemas declares for a case file.
// What is never set stays NaN, and what lies on an empty axis is left out.
type sheet struct {
	declared []schemas.Variable
	arrays   map[string]*storage.Array
	spool    *storage.Spool // takes the variables with a frequency axis, if they are large
}

func newSheet(spool *storage.Spool) *sheet {
	return &sheet{schemas.Variables(), map[string]*storage.Array{}, spool}
}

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
	var shape []int
	var spool *storage.Spool
	for _, axis := range s.declared[i].Axes {
		if s.arrays[axis] == nil {
			return nil
		}
		if shape = append(shape, s.arrays[axis].Shape[0]); axis == "omega" || axis == "nu" {
			spool = s.spool
		}
	}
	s.arrays[name] = new(spool.Blank(shape...))
	return s.arrays[name]
}

// set fills a variable and its error, from the element whose first indices are given.
func (s *sheet) set(name string, estimates []curve.Estimate, place ...int) {
	a := s.open(name)
	if a == nil {
		return
	}
	first := 0
	for axis, n := range a.Shape {
		if first *= n; axis < len(place) {
			first += place[axis]
		}
	}
	values, errors := make([]float64, len(estimates)), make([]float64, len(estimates))
	for i, e := range estimates {
		values[i], errors[i] = e.Value+0, e.Err // turns −0 into 0
		if math.IsNaN(e.Value) || math.IsInf(e.Value, 0) {
			values[i], errors[i] = math.NaN(), math.NaN()
		}
	}
	a.Set(first, values)
	if a := s.open(name + schemas.ErrorSuffix); a != nil {
		a.Set(first, errors)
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
