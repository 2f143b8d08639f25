package hdf5

// #include "glue.h"
import "C"

import (
	"cmp"
	"unsafe"
)

// chunkElements is the size of a checksummed chunk: 256 kB of numbers, which stays in the processor's cache.
const chunkElements = 1 << 15

// chunkShape takes whole trailing axes while they fit, and cuts the next one evenly, since a chunk that
// overhangs the array is stored in full. The elements of a chunk are thus consecutive.
func chunkShape(shape []int) []int {
	chunk, room := make([]int, len(shape)), chunkElements
	for i := len(shape) - 1; i >= 0; i-- {
		pieces := (shape[i] + room - 1) / room
		chunk[i] = (shape[i] + pieces - 1) / pieces
		room = max(room/shape[i], 1)
	}
	return chunk
}

// A block is the part of an array that one chunk holds.
type block struct {
	start, count []int
	first, size  int // in elements
}

// blockAt returns the block that holds an element.
func blockAt(shape []int, element int) block {
	b, stride := block{start: make([]int, len(shape)), count: chunkShape(shape), size: 1}, 1
	for i := len(shape) - 1; i >= 0; i-- {
		index := element / stride % shape[i]
		b.start[i] = index - index%b.count[i]
		b.count[i] = min(b.count[i], shape[i]-b.start[i])
		b.first, b.size, stride = b.first+b.start[i]*stride, b.size*b.count[i], stride*shape[i]
	}
	return b
}

// transfer has move read or write a block. It closes its own spaces, since a file may have thousands of blocks.
func (o Object) transfer(b block, move func(inMemory, inFile C.hid_t) C.herr_t) {
	f, count := o.file, dimensions(b.count)
	inMemory, inFile := C.H5Screate_simple(C.int(len(count)), &count[0], nil), C.H5Dget_space(o.id)
	if f.check(C.H5Sselect_hyperslab(inFile, C.H5S_SELECT_SET, &dimensions(b.start)[0], nil, &count[0], nil)) {
		f.check(move(inMemory, inFile))
	}
	C.H5Sclose(inMemory)
	C.H5Sclose(inFile)
}

// Numbers gives the elements of an array from first up to end. They are valid until the next call.
type Numbers func(first, end int) ([]float64, error)

// CreateChecked adds an array of numbers, which it asks for block by block. It has checksums, so that readers
// that do not know the file's digest still notice damage. No axis may be empty.
func (f *File) CreateChecked(name string, shape []int, numbers Numbers) Object {
	creation, chunk := f.arrayProperties(), dimensions(chunkShape(shape))
	f.check(C.H5Pset_chunk(creation, C.int(len(chunk)), &chunk[0]))
	f.check(C.H5Pset_fletcher32(creation))
	id := C.H5Dcreate2(f.id, f.cString(name), C.H5T_IEEE_F64LE_g, f.space(shape), C.H5P_DEFAULT, creation, f.uncached())
	o := Object{f, f.own(id)}
	for next, size := 0, elements(shape); next < size && cmp.Or(f.err, current.err) == nil; {
		b := blockAt(shape, next)
		next += b.size
		var values []float64
		if values, f.err = numbers(b.first, next); f.err == nil {
			o.transfer(b, func(inMemory, inFile C.hid_t) C.herr_t {
				return C.H5Dwrite(o.id, C.H5T_NATIVE_DOUBLE_g, inMemory, inFile, C.H5P_DEFAULT, unsafe.Pointer(&values[0]))
			})
		}
	}
	return o
}

// uncached returns the access to an array whose chunks pass by once. Each open array would keep some megabytes.
func (f *File) uncached() C.hid_t {
	access := f.own(C.H5Pcreate(C.H5P_CLS_DATASET_ACCESS_ID_g))
	f.check(C.H5Pset_chunk_cache(access, 0, 0, 1))
	return access
}

// ReadPart fills values with the numbers of an array, from its element first on.
func (o Object) ReadPart(values []float64, first int) {
	shape, whole := o.Shape(), make([]float64, chunkElements)
	for len(values) > 0 && o.file.err == nil {
		b := blockAt(shape, first)
		o.transfer(b, func(inMemory, inFile C.hid_t) C.herr_t {
			return C.H5Dread(o.id, C.H5T_NATIVE_DOUBLE_g, inMemory, inFile, C.H5P_DEFAULT, unsafe.Pointer(&whole[0]))
		})
		n := copy(values, whole[first-b.first:b.size])
		values, first = values[n:], first+n
	}
}

func elements(shape []int) int {
	size := 1
	for _, n := range shape {
		size *= n
	}
	return size
}
