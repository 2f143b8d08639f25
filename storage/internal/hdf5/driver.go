package hdf5

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"io"
	"unsafe"
)

// Medium is where [Build] puts a file.
type Medium interface {
	io.ReaderAt
	io.WriterAt
}

// current is what driver.c reads and writes. The mutex library guards it.
var current struct {
	from io.ReaderAt
	to   io.WriterAt
	err  error // the first that either gave
}

//export fsRead
func fsRead(into unsafe.Pointer, size C.size_t, at C.haddr_t) C.herr_t {
	buffer := unsafe.Slice((*byte)(into), size)
	n, err := current.from.ReadAt(buffer, int64(at))
	if err != nil && !errors.Is(err, io.EOF) {
		current.err = cmp.Or(current.err, err)
		return -1
	}
	clear(buffer[n:]) // what was set aside but never written
	return 0
}

// fsWrite keeps a failure from libhdf5, which cannot close a file after one.
//
//export fsWrite
func fsWrite(from unsafe.Pointer, size C.size_t, at C.haddr_t) {
	if current.err == nil {
		_, current.err = current.to.WriteAt(unsafe.Slice((*byte)(from), size), int64(at))
	}
}
