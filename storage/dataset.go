// Package storage keeps the archive: files that appear whole or not at all, and that are checked against their
// SHA-256 before any library opens them. docs/archive.md describes the format.
package storage

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// Array is a named block of numbers or labels, its last axis running fastest. A one-dimensional array that is
// named like its own axis is the coordinate of that axis. In a case file, a single element without axes is a scalar.
type Array struct {
	Name    string    // may hold "/" in a checkpoint, but not in a case file
	Axes    []string  // one name for each dimension; optional in a checkpoint
	Shape   []int     // nil means one dimension that holds every element
	Values  []float64 // NaN marks a value that does not exist
	Labels  []string  // instead of Values
	Unit    string
	Meaning string

	disk numbers // instead of Values, in an array from [Spool.Blank] or [Writer.LoadInParts]
}

// Attribute describes a whole dataset, by a text or, if that is empty, by a number.
type Attribute struct {
	Name   string
	Text   string
	Number float64
}

// Dataset is the content of one HDF5 file: a checkpoint or a case file. It reads back in the order written.
type Dataset struct {
	Arrays     []Array
	Attributes []Attribute
	Notes      []string // warnings for whoever uses the numbers

	file io.Closer // that arrays on disk are read from
}

// Close ends the use of a dataset from [Writer.LoadInParts]. Others do not need it.
func (d *Dataset) Close() error {
	if d.file == nil {
		return nil
	}
	return d.file.Close()
}

// Add appends an array.
func (d *Dataset) Add(a Array) {
	a.Shape = a.shape()
	d.Arrays = append(d.Arrays, a)
}

// Get returns the array of that name.
func (d *Dataset) Get(name string) (Array, bool) {
	i := slices.IndexFunc(d.Arrays, func(a Array) bool { return a.Name == name })
	if i < 0 {
		return Array{}, false
	}
	return d.Arrays[i], true
}

// Attribute returns the attribute of that name.
func (d *Dataset) Attribute(name string) (Attribute, bool) {
	i := slices.IndexFunc(d.Attributes, func(a Attribute) bool { return a.Name == name })
	if i < 0 {
		return Attribute{}, false
	}
	return d.Attributes[i], true
}

// Select returns what writing d and reading it back gives, but shares the values with d. Unless arrays is nil,
// it holds only those of them that exist.
func (d *Dataset) Select(arrays ...string) *Dataset {
	part := &Dataset{Notes: copyOf(d.Notes)}
	for _, a := range d.Attributes {
		if a.Text != "" {
			a.Number = 0
		}
		part.Attributes = append(part.Attributes, a)
	}
	for _, a := range d.Arrays {
		if arrays == nil || slices.Contains(arrays, a.Name) {
			a.Shape, a.Axes, a.Labels = copyOf(a.shape()), copyOf(a.Axes), copyOf(a.Labels)
			if len(a.Values) == 0 {
				a.Values = nil
			}
			part.Arrays = append(part.Arrays, a)
		}
	}
	return part
}

// Clone is like [Dataset.Select], and shares nothing with d.
func (d *Dataset) Clone(arrays ...string) *Dataset {
	clone := d.Select(arrays...)
	for i, a := range clone.Arrays {
		clone.Arrays[i].Values = copyOf(a.Values)
	}
	return clone
}

// Size returns the bytes that the numbers of d take up in memory.
func (d *Dataset) Size() int {
	size := 0
	for _, a := range d.Arrays {
		size += 8 * len(a.Values)
	}
	return size
}

// copyOf is slices.Clone, except that an empty slice becomes nil: a file does not tell the two apart.
func copyOf[T any](s []T) []T {
	return append([]T(nil), s...)
}

func elements(shape []int) int {
	size := 1
	for _, n := range shape {
		size *= n
	}
	return size
}

func (a Array) length() int {
	if a.disk != nil {
		return elements(a.Shape)
	}
	return len(a.Values) + len(a.Labels)
}

func (a Array) isScalar() bool { return len(a.Axes) == 0 && slices.Equal(a.shape(), []int{1}) }

func (a Array) shape() []int {
	if len(a.Shape) == 0 {
		return []int{a.length()}
	}
	return a.Shape
}

func (a Array) isCoordinate() bool { return len(a.Axes) == 1 && a.Axes[0] == a.Name }

// Check refuses what would not read back as it was written.
func (d *Dataset) Check() error {
	texts := slices.Clone(d.Notes)
	seen := make(map[string]bool, len(d.Arrays))
	for _, a := range d.Arrays {
		if seen[a.Name] {
			return fmt.Errorf("two arrays are named %q", a.Name)
		}
		seen[a.Name] = true
		if err := a.check(); err != nil {
			return fmt.Errorf("array %q: %w", a.Name, err)
		}
		texts = append(append(append(texts, a.Name, a.Unit, a.Meaning), a.Axes...), a.Labels...)
	}
	for _, a := range d.Attributes {
		if a.Name == notesAttribute || a.Name == originAttribute {
			return fmt.Errorf("the attribute name %q is reserved", a.Name)
		}
		texts = append(texts, a.Name, a.Text)
	}
	for _, text := range texts {
		if strings.ContainsRune(text, 0) {
			return fmt.Errorf("the text %q holds a NUL character", text)
		}
	}
	return nil
}

func (a Array) check() error {
	shape := a.shape()
	switch {
	case a.Name == "":
		return errors.New("it has no name")
	case len(a.Values) > 0 && len(a.Labels) > 0:
		return errors.New("it has both values and labels")
	case elements(shape) != a.length() || slices.Min(shape) < 0:
		return fmt.Errorf("it has %d elements but the shape %v", a.length(), shape)
	case len(a.Axes) > 0 && len(a.Axes) != len(shape):
		return fmt.Errorf("it has the axes %v but the shape %v", a.Axes, shape)
	case slices.ContainsFunc(a.Axes, func(axis string) bool { return axis == "" || strings.ContainsFunc(axis, unicode.IsSpace) }):
		return fmt.Errorf("one of its axes %q is not a single word", a.Axes)
	}
	return nil
}
