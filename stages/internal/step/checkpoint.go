package step

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"fermisea/internal/estimate"
	"fermisea/internal/notice"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/storage"
)

// A Checkpoint is a result in the making.
type Checkpoint struct{ storage.Dataset }

// Put stores some numbers.
func (c *Checkpoint) Put(name string, values ...float64) {
	c.Add(storage.Array{Name: name, Values: values})
}

// PutTable stores an array whose first axis takes up whatever the given lengths of the others leave.
func (c *Checkpoint) PutTable(name string, values []float64, axes []string, lengths ...int) {
	first := len(values)
	for _, n := range lengths {
		first /= max(n, 1)
	}
	c.Add(storage.Array{Name: name, Values: values, Axes: axes, Shape: append([]int{first}, lengths...)})
}

// PutResults stores rows of a value and its error.
func (c *Checkpoint) PutResults(name string, results ...estimate.Result) {
	c.PutTable(name, Flat(results), nil, 2)
}

// PutFamily stores the breaks of the grid, and the Legendre coefficients by member and panel.
func (c *Checkpoint) PutFamily(name string, f curve.Family) {
	c.Put(name+"/breaks", f.Grid...)
	shape := []int{len(f.Members), f.Grid.Panels(), curve.Order}
	c.Add(storage.Array{Name: name + "/legendre", Shape: shape, Values: Flat(f.Members...)})
}

// SetAttribute stores a number that [Reader.Attribute] reads.
func (c *Checkpoint) SetAttribute(name string, value float64) {
	c.Attributes = append(c.Attributes, storage.Attribute{Name: name, Number: value})
}

// Warn records something that the user should act on.
func (c *Checkpoint) Warn(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

// Note records why a value is null, where there is nothing to be done about it.
func (c *Checkpoint) Note(format string, args ...any) { c.Warn(notice.Prefix+format, args...) }

// Finite fails if a number of the checkpoint is not.
func (c *Checkpoint) Finite() error {
	for _, a := range c.Arrays {
		if slices.ContainsFunc(a.Values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return fmt.Errorf("the calculation of %s broke down: it gave a number that is not finite", a.Name)
		}
	}
	return nil
}

// InBand names an array of one band.
func InBand(band int, name string) string { return fmt.Sprintf("band%+d/%s", band, name) }

// Flat returns the numbers of some records, field by field. A record is real and complex numbers, in structs and arrays.
func Flat[R any](lists ...[]R) []float64 {
	records := slices.Concat(lists...)
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(records))), len(records)*width(reflect.TypeFor[R]()))
}

// Records returns the records whose numbers [Flat] gave, in the memory of its argument.
func Records[R any](flat []float64) []R {
	return unsafe.Slice((*R)(unsafe.Pointer(unsafe.SliceData(flat))), len(flat)/width(reflect.TypeFor[R]()))
}

// width counts the numbers of a record. Any other content is a fault of the program.
func width(t reflect.Type) (n int) {
	switch t.Kind() {
	case reflect.Float64, reflect.Complex128:
		return int(t.Size() / 8)
	case reflect.Array:
		return t.Len() * width(t.Elem())
	}
	for field := range t.Fields() {
		n += width(field.Type)
	}
	return n
}
