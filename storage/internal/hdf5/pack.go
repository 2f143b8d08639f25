package hdf5

// #include "glue.h"
import "C"

import "unsafe"

// Block is the unit in which [File.Adopt] takes bytes, and the address at which they start.
const Block = 4096

// Adopt adds an array of the bytes that the medium holds already, from the address [Block] on. Their number must be a
// multiple of that, and the array the first of its file.
func (f *File) Adopt(name string, size int64) {
	creation := f.arrayProperties()
	f.check(C.H5Pset_alloc_time(creation, C.H5D_ALLOC_TIME_EARLY))
	f.check(C.H5Pset_fill_time(creation, C.H5D_FILL_TIME_NEVER))
	id := f.own(C.H5Dcreate2(f.id, f.cString(name), C.H5T_STD_U8LE_g, f.space([]int{int(size)}), C.H5P_DEFAULT, creation,
		C.H5P_DEFAULT))
	f.succeeded(C.H5Dget_offset(id) == Block)
}

// A Field is a column of a table: so many bytes, or for 8 a little-endian unsigned integer.
type Field struct {
	Name  string
	Bytes int
}

// CreateTable adds an array of rows, which must not be empty, and returns the address of its bytes.
func (f *File) CreateTable(name string, fields []Field, rows []byte) int64 {
	width := 0
	for _, field := range fields {
		width += field.Bytes
	}
	row, offset := f.own(C.H5Tcreate(C.H5T_COMPOUND, C.size_t(width))), 0
	for _, field := range fields {
		kind := C.H5T_STD_U64LE_g
		if field.Bytes != 8 {
			kind = f.own(C.H5Tarray_create2(C.H5T_STD_U8LE_g, 1, &dimensions([]int{field.Bytes})[0]))
		}
		f.check(C.H5Tinsert(row, f.cString(field.Name), C.size_t(offset), kind))
		offset += field.Bytes
	}
	space := f.space([]int{len(rows) / width})
	id := f.own(C.H5Dcreate2(f.id, f.cString(name), row, space, C.H5P_DEFAULT, f.arrayProperties(), C.H5P_DEFAULT))
	f.check(C.H5Dwrite(id, row, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, unsafe.Pointer(&rows[0])))
	return int64(C.H5Dget_offset(id))
}
