// Package h5 finds plain arrays in an HDF5 file that another program wrote. libhdf5 can crash on a damaged file, so
// it never sees those. This reader returns views of the file's bytes, checks every address, and bounds every loop.
//
// It knows what the library writes unless told otherwise: uncompressed, contiguous, little-endian arrays in the root
// group. The layouts are those of the HDF5 File Format Specification, version 3.
package h5

import (
	"bytes"
	"errors"
	"fmt"
	"math"
)

// ErrUnsupported marks a file that may be whole, but uses more of HDF5 than is read here.
var ErrUnsupported = errors.New("it is compressed, chunked or otherwise repacked")

// A File is the root group of a file.
type File struct {
	Attributes map[string][]byte // those kept in the header; newer libraries move them elsewhere if they are many

	r     *reader
	links map[string]uint64
}

// An Array is a dataset.
type Array struct {
	Shape      []int
	Data       []byte
	Attributes map[string][]byte
}

// A Type is the class and the size in bytes of an array's elements.
type Type struct{ class, size uint64 }

// The types.
var (
	Int32   = Type{0, 4}
	Float64 = Type{1, 8}
)

// Open reads the root group.
func Open(data []byte) (*File, error) {
	r := &reader{data: data}
	c := r.at(0)
	c.expect("\x89HDF\r\n\x1a\n")
	version := c.number(1)
	if version < 2 {
		c.bytes(4)
	}
	c.expect("\x08\x08") // the sizes of addresses and lengths
	c.bytes([]uint64{9, 13, 1}[min(version, 2)] + 16)
	end := c.number(8)
	if r.err == nil && end > uint64(len(data)) {
		return nil, fmt.Errorf("it has %d bytes of %d", len(data), end)
	}
	r.data = data[:min(end, uint64(len(data)))]
	if version < 2 {
		c.bytes(16)
	}
	messages := r.header(c.number(8))
	f := &File{Attributes: attributes(messages), r: r, links: map[string]uint64{}}
	for _, m := range messages {
		switch m.kind {
		case symbolTableMessage:
			f.readSymbols(m.number(8), m.number(8))
		case linkInfoMessage:
			m.bytes(8 * (m.number(2) >> 8 & 1))
			if m.number(8) != math.MaxUint64 && r.err == nil { // the links are in a heap
				return nil, ErrUnsupported
			}
		case linkMessage:
			f.readLink(m.cursor)
		}
	}
	return f, r.err
}

// readSymbols reads a group of the old style, whose B-tree has one level for up to some hundred names.
func (f *File) readSymbols(treeAddress, heapAddress uint64) {
	heap, tree := f.r.at(heapAddress), f.r.at(treeAddress)
	heap.expect("HEAP")
	heap.bytes(20)
	names := heap.number(8)
	tree.expect("TREE\x00\x00")
	children := min(tree.number(2), mostEntries)
	tree.bytes(16)
	for range children {
		tree.bytes(8)
		node := f.r.at(tree.number(8))
		node.expect("SNOD\x01\x00")
		for range min(node.number(2), mostEntries) {
			f.links[nameIn(f.r.at(names+node.number(8)).rest)] = node.number(8)
			node.bytes(24)
		}
	}
}

func (f *File) readLink(c *cursor) {
	c.expect("\x01")
	flags := c.number(1)
	c.bytes(flags>>3&1 + 8*(flags>>2&1) + flags>>4&1) // its type, its order of creation and its character set
	name := nameIn(c.bytes(c.number(1 << (flags & 3))))
	f.links[name] = c.number(8)
}

// nameIn returns the text up to the first NUL.
func nameIn(b []byte) string {
	name, _, _ := bytes.Cut(b[:min(len(b), 32)], []byte{0})
	return string(name)
}

func attributes(messages []message) map[string][]byte {
	found := map[string][]byte{}
	for _, m := range messages {
		if m.kind != attributeMessage {
			continue
		}
		version := m.number(2) & 0xff
		sizes := [3]uint64{m.number(2), m.number(2), m.number(2)} // of its name, type and shape
		for i := 0; i < len(sizes) && version == 1; i++ {
			sizes[i] = (sizes[i] + 7) &^ 7
		}
		if version == 3 {
			m.bytes(1)
		}
		name := nameIn(m.bytes(sizes[0]))
		m.bytes(sizes[1] + sizes[2])
		found[name] = m.rest
	}
	return found
}

// Array returns a dataset, which must have the given type. Its Data has the length that its Shape implies.
func (f *File) Array(name string, want Type) (Array, error) {
	address, ok := f.links[name]
	if !ok {
		return Array{}, fmt.Errorf("it has no dataset %s", name)
	}
	messages := f.r.header(address)
	a, elements := Array{Attributes: attributes(messages)}, 1.0
	var got Type
	for _, m := range messages {
		switch m.kind {
		case dataspaceMessage:
			version, rank := m.number(1), m.number(1)
			m.bytes(2)
			if version == 1 {
				m.bytes(4)
			}
			for range rank {
				n := min(m.number(8), uint64(len(f.r.data)))
				a.Shape, elements = append(a.Shape, int(n)), elements*float64(n)
			}
		case datatypeMessage:
			const bigEndian = 0x100
			got = Type{m.number(4) & (bigEndian | 0xf), m.number(4)}
		case layoutMessage:
			const contiguous, chunked = 1, 2
			if _, class := m.number(1), m.number(1); class == chunked {
				return Array{}, ErrUnsupported
			} else if class == contiguous {
				a.Data = f.r.at(m.number(8)).bytes(m.number(8))
			}
		}
	}
	if f.r.err == nil && (got != want || elements == 0 || elements*float64(want.size) != float64(len(a.Data))) {
		return Array{}, fmt.Errorf("the type, shape and size of its dataset %s do not agree", name)
	}
	return a, f.r.err
}
