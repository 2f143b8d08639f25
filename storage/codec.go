package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"fermisea/storage/internal/hdf5"
)

// The attributes that this package writes. Those of an array follow the CF conventions where these have one.
const (
	notesAttribute   = "notes"
	originAttribute  = "origin"
	axesAttribute    = "axes"
	unitAttribute    = "units"
	meaningAttribute = "long_name"
)

// HDF5 reads "/" as a group, but a file is a flat list of arrays.
var (
	escapeName   = strings.NewReplacer("%", "%25", "/", "%2F")
	unescapeName = strings.NewReplacer("%25", "%", "%2F", "/")
)

// HDF5Version returns the version of the libhdf5 in use, such as "1.10.8".
func HDF5Version() string { return hdf5.Version() }

// image is a file in memory.
type image []byte

func (m *image) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(*m).ReadAt(p, offset)
}

func (m *image) WriteAt(p []byte, offset int64) (int, error) {
	m.reach(offset + int64(len(p)))
	return copy((*m)[offset:], p), nil
}

func (m *image) reach(size int64) { *m = append(*m, make([]byte, max(int(size)-len(*m), 0))...) }

// encode writes d as an HDF5 file, which it builds in memory.
func encode(out io.Writer, d *Dataset, origin string, forSharing bool) error {
	file := make(image, 0, d.Size()+d.Size()/32+(8+len(d.Arrays))<<10)
	size, err := build(&file, d, origin, forSharing)
	if err == nil {
		file.reach(size)
		_, err = out.Write(file[:size])
	}
	return err
}

// Encode returns the dataset as an HDF5 file for other programs, laid out as a case file is.
func (d *Dataset) Encode() ([]byte, error) {
	var file bytes.Buffer
	err := encode(&file, d, "", true)
	return file.Bytes(), err
}

// build writes d as an HDF5 file, and returns its size. Origin tells a person what made the file. A file for
// sharing also gets what other programs need: dimension scales, and checksums of its own.
func build(out hdf5.Medium, d *Dataset, origin string, forSharing bool) (int64, error) {
	if err := d.Check(); err != nil {
		return 0, err
	}
	var axes []sharedAxis
	if forSharing {
		var err error
		if axes, err = sharedAxes(d); err != nil {
			return 0, err
		}
	}
	return hdf5.Build(out, func(f *hdf5.File) {
		for _, a := range d.Attributes {
			if a.Text != "" {
				f.Set(a.Name, hdf5.Text(a.Text))
			} else {
				f.Set(a.Name, hdf5.Data{Numbers: []float64{a.Number}})
			}
		}
		if len(d.Notes) > 0 {
			f.Set(notesAttribute, hdf5.Data{Shape: []int{len(d.Notes)}, Texts: d.Notes})
		}
		setText(f.Object, originAttribute, origin)
		objects := make([]hdf5.Object, len(d.Arrays))
		for i, a := range d.Arrays {
			objects[i] = create(f, a, forSharing)
			setText(objects[i], axesAttribute, strings.Join(a.Axes, " "))
			setText(objects[i], unitAttribute, a.Unit)
			setText(objects[i], meaningAttribute, a.Meaning)
		}
		if forSharing {
			attachAxes(f, d, objects, axes)
		}
	})
}

func create(f *hdf5.File, a Array, forSharing bool) hdf5.Object {
	name, data := escapeName.Replace(a.Name), hdf5.Data{Shape: a.shape(), Numbers: a.Values, Texts: a.Labels}
	switch {
	case forSharing && a.isScalar():
		data.Shape = nil
	case a.disk != nil || forSharing && len(a.Values) > 0:
		return f.CreateChecked(name, a.shape(), (&window{Array: a}).move)
	}
	return f.Create(name, data)
}

func setText(o hdf5.Object, name, text string) {
	if text != "" {
		o.Set(name, hdf5.Text(text))
	}
}

type sharedAxis struct {
	name   string
	length int
}

// sharedAxes returns the axes of d in the order of their first use, if the arrays agree on them.
func sharedAxes(d *Dataset) ([]sharedAxis, error) {
	var axes []sharedAxis
	for _, a := range d.Arrays {
		if len(a.Axes) == 0 && !a.isScalar() || strings.ContainsAny(a.Name+strings.Join(a.Axes, ""), "/%") {
			return nil, fmt.Errorf(`array %q: a case file needs named axes, and names without "/" or "%%"`, a.Name)
		}
		for i, name := range a.Axes {
			axis := sharedAxis{name, a.shape()[i]}
			known := slices.IndexFunc(axes, func(x sharedAxis) bool { return x.name == name })
			if known < 0 {
				axes = append(axes, axis)
			} else if axes[known] != axis {
				return nil, fmt.Errorf("array %q: its axis %s has %d points, but %d in an earlier array",
					a.Name, name, axis.length, axes[known].length)
			}
		}
	}
	for _, axis := range axes {
		if a, ok := d.Get(axis.name); ok && !a.isCoordinate() {
			return nil, fmt.Errorf("array %q is named like an axis but is not its coordinate", a.Name)
		}
	}
	return axes, nil
}

func attachAxes(f *hdf5.File, d *Dataset, objects []hdf5.Object, axes []sharedAxis) {
	scales := make(map[string]*hdf5.Axis, len(axes))
	for _, axis := range axes {
		if i := slices.IndexFunc(d.Arrays, func(a Array) bool { return a.Name == axis.name }); i >= 0 {
			scales[axis.name] = objects[i].Coordinate(axis.name)
		} else {
			scales[axis.name] = f.BareAxis(axis.name, axis.length)
		}
	}
	for i, a := range d.Arrays {
		if !a.isCoordinate() && !a.isScalar() {
			along := make([]*hdf5.Axis, len(a.Axes))
			for j, name := range a.Axes {
				along[j] = scales[name]
			}
			objects[i].RunAlong(along)
		}
	}
	for _, axis := range axes {
		scales[axis.name].Finish()
	}
}

// decode reads a file that [encode] wrote. Unless arrays is nil, it reads only those of them that exist.
func decode(file []byte, arrays ...string) (*Dataset, error) {
	return parse(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), arrays, false)
}

// parse is [decode] for a file anywhere. With inParts, its large arrays stay there.
func parse(file *io.SectionReader, arrays []string, inParts bool) (*Dataset, error) {
	d := &Dataset{}
	err := hdf5.Parse(file, file.Size(), func(f *hdf5.File) {
		for _, name := range f.AttributeNames() {
			if name == originAttribute {
				continue
			}
			switch data := f.Get(name); {
			case name == notesAttribute:
				d.Notes = data.Texts
			case len(data.Numbers) > 0:
				d.Attributes = append(d.Attributes, Attribute{Name: name, Number: data.Numbers[0]})
			default:
				d.Attributes = append(d.Attributes, Attribute{Name: name, Text: strings.Join(data.Texts, "")})
			}
		}
		for _, stored := range f.Names() {
			name := unescapeName.Replace(stored)
			if arrays != nil && !slices.Contains(arrays, name) {
				continue
			}
			o := f.Open(stored)
			text := func(attribute string) string { return strings.Join(o.Get(attribute).Texts, "") }
			axes := copyOf(strings.Fields(text(axesAttribute)))
			if axes == nil && o.IsAxis() {
				continue // a bare axis is no array
			}
			a := Array{Name: name, Axes: axes, Shape: o.Shape(), Unit: text(unitAttribute), Meaning: text(meaningAttribute)}
			if inParts && len(axes) > 1 && elements(a.Shape) > blockRows {
				a.disk = inFile{file, stored}
			} else {
				data := o.Read()
				a.Values, a.Labels = data.Numbers, data.Texts
			}
			d.Add(a)
		}
	})
	if err != nil && !errors.Is(err, ErrUnreadable) {
		return nil, fmt.Errorf("not a dataset of fermisea: %w", err)
	}
	return d, err
}

// inFile is the numbers of an array in an HDF5 file.
type inFile struct {
	file *io.SectionReader
	name string
}

func (a inFile) read(values []float64, first int) error {
	return hdf5.Parse(a.file, a.file.Size(), func(f *hdf5.File) { f.Open(a.name).ReadPart(values, first) })
}
