// Package netcdf reads arrays of numbers from a netCDF file: one of the classic formats, or netCDF-4, which is HDF5.
package netcdf

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"

	"fermisea/storage/foreign"
)

// MaxNumbers is how many the arrays that are read from one file may hold: 2 GiB of them.
const MaxNumbers = 1 << 28

const classicMark, hdf5Mark = "CDF", "\x89HDF"

// Starts reports whether some bytes are the start of such a file.
func Starts(start []byte) bool {
	return bytes.HasPrefix(start, []byte(hdf5Mark)) ||
		len(start) > 3 && string(start[:3]) == classicMark && slices.Contains([]byte{1, 2, 5}, start[3])
}

// A File holds some arrays of a file. Its methods keep the first fault in Err, and return arrays of zeros from then on.
type File struct {
	Err    error
	arrays map[string]foreign.Array
}

// Read returns the named arrays, as far as a file has them. A name may start with a group.
func Read(file *os.File, names []string) (*File, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var mark [len(classicMark)]byte
	if _, err := file.ReadAt(mark[:], 0); err != nil {
		return nil, err
	}
	f := new(File)
	if string(mark[:]) == classicMark {
		f.arrays, err = readClassic(file, info.Size(), names)
	} else {
		f.arrays, err = foreign.Read(file, names, MaxNumbers)
	}
	if errors.Is(err, foreign.ErrTooLarge) {
		return nil, fmt.Errorf("its arrays hold more numbers than the limit of %d; split the states among several runs", MaxNumbers)
	} else if err != nil {
		return nil, fmt.Errorf("it is damaged or cut: %w; copy it again, or let its run end", err)
	}
	return f, nil
}

// Has reports whether the file has an array.
func (f *File) Has(name string) bool {
	_, found := f.arrays[name]
	return found
}

// Failf records a fault, unless there is one already.
func (f *File) Failf(format string, args ...any) {
	if f.Err == nil {
		f.Err = fmt.Errorf(format, args...)
	}
}

// Any stands for a length in a shape that is not known beforehand.
const Any = -1

// Get returns an array, which must have the shape.
func (f *File) Get(name string, shape ...int) Array {
	a, found := f.arrays[name]
	fits := func(have, want int) bool { return have > 0 && (want == Any || have == want) }
	switch {
	case !found:
		f.Failf("it lacks the variable %s", name)
	case len(shape) == 0 && len(a.Values) == 1:
		a.Shape = nil // a scalar may be stored as a list of one
	case !slices.EqualFunc(a.Shape, shape, fits):
		f.Failf("its variable %s has the shape %v, which does not fit the others", name, a.Shape)
	}
	if f.Err != nil {
		return Array{Shape: make([]int, len(shape)), name: name, file: f}
	}
	return Array{a.Shape, a.Values, name, f}
}

// An Array is a variable of a file, or a part of one.
type Array struct {
	Shape  []int
	values []float64
	name   string
	file   *File
}

// Part returns the part of an array whose first indices are given.
func (a Array) Part(indices ...int) Array {
	for _, i := range indices {
		if a.file.Err == nil && (i < 0 || i >= a.Shape[0]) {
			a.file.Failf("its variable %s is too short for the bands or the k points that it names", a.name)
		}
		if a.file.Err != nil {
			a.values = nil
		} else {
			size := len(a.values) / a.Shape[0]
			a.values = a.values[i*size:][:size]
		}
		a.Shape = a.Shape[1:]
	}
	return a
}

// largest bounds every number. The value that netCDF fills in for one that was never written is 1e37.
const largest = 1e30

// At returns an element, which must have been written.
func (a Array) At(indices ...int) float64 {
	element := a.Part(indices...).values
	if element == nil {
		return 0
	}
	if x := element[0]; !(-largest < x && x < largest) {
		a.file.Failf("its variable %s holds %g; did the run that writes it end?", a.name, x)
		return 0
	}
	return element[0]
}

// Int returns an element that is a count or an index.
func (a Array) Int(indices ...int) int {
	x := a.At(indices...)
	if x < 0 || x > 1e9 || x != float64(int(x)) {
		a.file.Failf("its variable %s holds %g, which counts nothing; did the run that writes it end?", a.name, x)
		return 0
	}
	return int(x)
}
