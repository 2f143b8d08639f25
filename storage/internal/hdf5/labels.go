package hdf5

// #include "glue.h"
import "C"

import "path"

const longestLabel = 256

// AxisNames returns the name of the dimension scale of each axis of an array, which is empty where it has none.
func (o Object) AxisNames() []string {
	names := make([]string, len(o.Shape()))
	for i := range names {
		var buffer [longestLabel]C.char
		C.fs_axis_name(o.id, C.int(i), &buffer[0], longestLabel)
		_, names[i] = path.Split(C.GoString(&buffer[0]))
	}
	return names
}

// Label returns a short text attribute, however another program has stored it, or nothing.
func (o Object) Label(name string) string {
	var buffer [longestLabel]C.char
	C.fs_text_attribute(o.id, o.file.cString(name), &buffer[0], longestLabel)
	return C.GoString(&buffer[0])
}
