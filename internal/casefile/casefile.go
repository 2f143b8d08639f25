// Package casefile reads the results of one case by the names of their axes.
package casefile

import (
	"cmp"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/internal/parallel"
	"fermisea/schemas"
	"fermisea/storage"
)

// File is a case with the content of its case file, or part of it.
type File struct {
	schemas.Case
	*storage.Dataset
}

// Read returns the verified case file. If arrays are named, it reads only those.
func Read(a *storage.Archive, c schemas.Case, arrays ...string) (File, error) {
	d, err := a.ReadCase(c.Name(), arrays...)
	return File{c, d}, err
}

// ReadAll is [Read] for many cases, on every core.
func ReadAll(a *storage.Archive, cases []schemas.Case, arrays ...string) ([]File, error) {
	files, errs := make([]File, len(cases)), make([]error, len(cases))
	parallel.Do(len(cases), func(i int) { files[i], errs[i] = Read(a, cases[i], arrays...) })
	return files, cmp.Or(errs...)
}

// Has reports whether the file has an axis or a variable.
func (f File) Has(name string) bool {
	_, has := f.Get(name)
	return has
}

// Numbers returns the coordinates of a numeric axis.
func (f File) Numbers(axis string) []float64 {
	a, _ := f.Get(axis)
	return a.Values
}

// Labels returns the coordinates of a labelled axis.
func (f File) Labels(axis string) []string {
	a, _ := f.Get(axis)
	return a.Labels
}

// Point gives an index on some axes. An axis that it leaves out has the index 0.
type Point map[string]int

// With returns a copy of the point with another index on one axis.
func (p Point) With(axis string, index int) Point {
	moved := Point{axis: index}
	for other, i := range p {
		if other != axis {
			moved[other] = i
		}
	}
	return moved
}

// Along returns a variable along one of its axes, through the point. It returns nothing if the file lacks the
// variable, or if the point is off its axes, as the index -1 of a label that was not found is.
func (f File) Along(variable, axis string, p Point) []estimate.Result {
	values, _ := f.Get(variable)
	errs, _ := f.Get(variable + schemas.ErrorSuffix)
	running := slices.Index(values.Axes, axis)
	if running < 0 || len(errs.Values) != len(values.Values) {
		return nil
	}
	first, stride := 0, 1
	for i, n := range values.Shape {
		index := p[values.Axes[i]]
		switch {
		case i == running:
			index = 0
		case index < 0 || index >= n:
			return nil
		}
		if i > running {
			stride *= n
		}
		first = first*n + index
	}
	line := make([]estimate.Result, values.Shape[running])
	for i := range line {
		line[i] = estimate.Result{Value: values.Values[first+i*stride], Err: errs.Values[first+i*stride]}
	}
	return line
}

// At returns a variable at the point.
func (f File) At(variable string, p Point) estimate.Result {
	a, _ := f.Get(variable)
	if errs, _ := f.Get(variable + schemas.ErrorSuffix); len(a.Axes) == 0 && len(a.Values) == 1 && len(errs.Values) == 1 {
		return estimate.Result{Value: a.Values[0], Err: errs.Values[0]}
	}
	if len(a.Axes) > 0 {
		line, i := f.Along(variable, a.Axes[0], p), p[a.Axes[0]]
		if 0 <= i && i < len(line) {
			return line[i]
		}
	}
	return estimate.Missing()
}

// DysonDeltaMu returns the δμ of Dyson's equation for an approximation. An archive from before that column has only one δμ.
func (f File) DysonDeltaMu(approximation int) float64 {
	at := Point{"approximation": approximation}
	if mu := f.At("delta_mu_dyson", at); mu.Exists() {
		return mu.Value
	}
	return f.At("delta_mu", at).Value
}

// Spread returns at most so many of the indices below n, evenly from the first to the last.
func Spread(n, most int) []int {
	indices := make([]int, min(n, most))
	for i := 1; i < len(indices); i++ {
		indices[i] = i * (n - 1) / (len(indices) - 1)
	}
	return indices
}

// IsParticle reports whether an imported state is empty. An archive from before the column occupied goes by its energy.
func (f File) IsParticle(state int) bool {
	if occupied := f.Numbers("state_occupied"); occupied != nil {
		return occupied[state] == 0
	}
	return f.Numbers("state_e_mean_field")[state] > schemas.AtFermiLevel
}
