package hdf5

// #include "glue.h"
import "C"

import "unsafe"

// Object is an array or the root group.
type Object struct {
	file *File
	id   C.hid_t
}

// Data is the content of an array or an attribute: numbers or texts.
type Data struct {
	Shape   []int // empty for a scalar
	Numbers []float64
	Texts   []string
}

// Text returns a scalar text.
func Text(s string) Data { return Data{Texts: []string{s}} }

// Create adds an array.
func (f *File) Create(name string, data Data) Object {
	stored, inMemory, first := f.marshal(data)
	id := f.own(C.H5Dcreate2(f.id, f.cString(name), stored, f.space(data.Shape), C.H5P_DEFAULT, f.arrayProperties(), C.H5P_DEFAULT))
	if len(data.Numbers)+len(data.Texts) > 0 {
		f.check(C.H5Dwrite(id, inMemory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, first))
	}
	return Object{f, id}
}

func (f *File) arrayProperties() C.hid_t {
	creation := f.own(C.H5Pcreate(C.H5P_CLS_DATASET_CREATE_ID_g))
	f.check(C.H5Pset_obj_track_times(creation, false))
	return creation
}

// Names returns the names of the arrays, in the order of their creation.
func (f *File) Names() []string { return f.names(C.H5_INDEX_CRT_ORDER) }

// NamesInAnyOrder serves for a file that does not record that order.
func (f *File) NamesInAnyOrder() []string { return f.names(C.H5_INDEX_NAME) }

func (f *File) names(order C.H5_index_t) []string {
	var info C.H5G_info_t
	f.check(C.H5Gget_info(f.id, &info))
	names, here := make([]string, info.nlinks), f.cString(".")
	for i := range names {
		names[i] = f.name(func(buffer *C.char, size C.size_t) C.ssize_t {
			return C.H5Lget_name_by_idx(f.id, here, order, C.H5_ITER_INC, C.hsize_t(i), buffer, size, C.H5P_DEFAULT)
		})
	}
	return names
}

// Open returns the array of that name.
func (f *File) Open(name string) Object {
	return Object{f, f.own(C.H5Dopen2(f.id, f.cString(name), f.uncached()))}
}

// OpenNumbers returns the array of numbers at a path, if there is one. It follows no link that could lead to another file.
func (f *File) OpenNumbers(path string) (Object, bool) {
	for end := range len(path) + 1 {
		if (end == len(path) || path[end] == '/') && C.fs_is_link(f.id, f.cString(path[:end])) == 0 {
			return Object{}, false
		}
	}
	o := f.Open(path)
	return o, f.err == nil && C.fs_holds_numbers(o.id) != 0
}

// Shape returns the length of each axis of an array.
func (o Object) Shape() []int { return o.file.shape(o.file.own(C.H5Dget_space(o.id))) }

// Read returns the content of an array.
func (o Object) Read() Data {
	f := o.file
	return f.unmarshal(f.own(C.H5Dget_type(o.id)), f.own(C.H5Dget_space(o.id)),
		func(inMemory C.hid_t, into unsafe.Pointer) C.herr_t {
			return C.H5Dread(o.id, inMemory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, into)
		})
}

// Set adds an attribute, which must not be empty.
func (o Object) Set(name string, data Data) {
	stored, inMemory, first := o.file.marshal(data)
	o.set(name, stored, inMemory, data.Shape, first)
}

func (o Object) set(name string, stored, inMemory C.hid_t, shape []int, first unsafe.Pointer) {
	f := o.file
	id := f.own(C.H5Acreate2(o.id, f.cString(name), stored, f.space(shape), C.H5P_DEFAULT, C.H5P_DEFAULT))
	f.check(C.H5Awrite(id, inMemory, first))
}

// Has reports whether the object has an attribute of that name.
func (o Object) Has(name string) bool {
	found := C.H5Aexists(o.id, o.file.cString(name))
	return o.file.succeeded(found >= 0) && found > 0
}

// Get returns an attribute, or nothing if there is none of that name.
func (o Object) Get(name string) Data {
	if !o.Has(name) {
		return Data{}
	}
	f := o.file
	id := f.own(C.H5Aopen(o.id, f.cString(name), C.H5P_DEFAULT))
	return f.unmarshal(f.own(C.H5Aget_type(id)), f.own(C.H5Aget_space(id)), func(inMemory C.hid_t, into unsafe.Pointer) C.herr_t {
		return C.H5Aread(id, inMemory, into)
	})
}

// AttributeNames returns the names of the root's attributes, in the order of their creation.
func (f *File) AttributeNames() []string {
	n := C.fs_count_attributes(f.id)
	f.succeeded(n >= 0)
	names, here := make([]string, max(n, 0)), f.cString(".")
	for i := range names {
		names[i] = f.name(func(buffer *C.char, size C.size_t) C.ssize_t {
			return C.H5Aget_name_by_idx(f.id, here, C.H5_INDEX_CRT_ORDER, C.H5_ITER_INC, C.hsize_t(i), buffer, size, C.H5P_DEFAULT)
		})
	}
	return names
}

// marshal returns the types of the data in the file and in memory, and its first element.
func (f *File) marshal(data Data) (stored, inMemory C.hid_t, first unsafe.Pointer) {
	if len(data.Texts) == 0 {
		return C.H5T_IEEE_F64LE_g, C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(unsafe.SliceData(data.Numbers))
	}
	texts := make([]*C.char, len(data.Texts))
	for i, text := range data.Texts {
		texts[i] = f.cString(text)
	}
	return f.text, f.text, unsafe.Pointer(&texts[0])
}

func (f *File) unmarshal(stored, space C.hid_t, read func(inMemory C.hid_t, into unsafe.Pointer) C.herr_t) Data {
	data := Data{Shape: f.shape(space)}
	size := elements(data.Shape)
	switch {
	case size == 0 || f.err != nil:
	case C.H5Tget_class(stored) == C.H5T_STRING:
		texts := make([]*C.char, size)
		f.check(read(f.text, unsafe.Pointer(&texts[0])))
		for _, text := range texts {
			data.Texts = append(data.Texts, C.GoString(text))
			C.H5free_memory(unsafe.Pointer(text))
		}
	default:
		data.Numbers = make([]float64, size)
		f.check(read(C.H5T_NATIVE_DOUBLE_g, unsafe.Pointer(&data.Numbers[0])))
	}
	return data
}

func (f *File) shape(space C.hid_t) (shape []int) {
	var extent [C.H5S_MAX_RANK]C.hsize_t
	rank := C.H5Sget_simple_extent_dims(space, &extent[0], nil)
	if f.succeeded(rank >= 0) {
		for _, n := range extent[:rank] {
			shape = append(shape, int(n))
		}
	}
	return shape
}

func (f *File) space(shape []int) C.hid_t {
	if len(shape) == 0 {
		return f.own(C.H5Screate(C.H5S_SCALAR))
	}
	return f.own(C.H5Screate_simple(C.int(len(shape)), &dimensions(shape)[0], nil))
}

func dimensions(shape []int) []C.hsize_t {
	extent := make([]C.hsize_t, len(shape))
	for i, n := range shape {
		extent[i] = C.hsize_t(n)
	}
	return extent
}
