package hdf5

// #include "glue.h"
import "C"

import (
	"fmt"
	"strings"
	"unsafe"
)

// Axis is a dimension that arrays share. It is stored as a dimension scale, from which netCDF readers such as
// xarray take their named axes. The scale's attributes are written here and not by libhdf5_hl, which rewrites
// its list of users for every array and so leaves holes in the file.
type Axis struct {
	scale      Object
	reference  C.hobj_ref_t
	users      []C.hobj_ref_t
	dimensions []C.int
}

// Coordinate makes a one-dimensional array the axis of its own name.
func (o Object) Coordinate(name string) *Axis { return o.makeScale(name) }

// BareAxis adds an axis that has a length but no values.
func (f *File) BareAxis(name string, length int) *Axis {
	return f.Create(name, Data{Shape: []int{length}}).makeScale(fmt.Sprintf("%s%10d", bareMarker, length))
}

// netCDF knows such an axis by exactly this text.
const bareMarker = "This is a netCDF dimension but not a netCDF variable."

// IsBareAxis reports whether the array is such an axis.
func (o Object) IsBareAxis() bool { return strings.HasPrefix(o.Label("NAME"), bareMarker) }

// IsAxis reports whether the array is a coordinate or a bare axis.
func (o Object) IsAxis() bool { return o.Has("CLASS") }

func (o Object) makeScale(name string) *Axis {
	o.setFixedText("CLASS", "DIMENSION_SCALE")
	o.setFixedText("NAME", name)
	return &Axis{scale: o, reference: o.reference()}
}

func (o Object) setFixedText(name, text string) {
	f := o.file
	fixed := f.own(C.H5Tcopy(C.H5T_C_S1_g))
	f.check(C.H5Tset_size(fixed, C.size_t(len(text)+1)))
	o.set(name, fixed, fixed, nil, unsafe.Pointer(f.cString(text)))
}

func (o Object) reference() C.hobj_ref_t {
	var reference C.hobj_ref_t
	o.file.check(C.fs_reference(o.id, &reference))
	return reference
}

// RunAlong gives the array one axis for each of its dimensions.
func (o Object) RunAlong(axes []*Axis) {
	self, scales := o.reference(), make([]C.hobj_ref_t, len(axes))
	for i, axis := range axes {
		scales[i] = axis.reference
		axis.users = append(axis.users, self)
		axis.dimensions = append(axis.dimensions, C.int(i))
	}
	if o.file.err == nil { // the array exists, so its rank is within libhdf5's limit
		o.file.check(C.fs_list_dimensions(o.id, &scales[0], C.size_t(len(scales))))
	}
}

// Finish records the arrays that run along the axis. Call it once, after the last of them.
func (a *Axis) Finish() {
	if len(a.users) > 0 {
		a.scale.file.check(C.fs_list_users(a.scale.id, &a.users[0], &a.dimensions[0], C.size_t(len(a.users))))
	}
}
