package netcdf

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"fermisea/storage/foreign"
)

// The classic formats are CDF-1, CDF-2 and CDF-5, as in the appendix "File Format Specifications" of the NetCDF User's Guide.
// A header lists the dimensions, the attributes and the variables, and all numbers are big-endian.

// The tags of the header's lists.
const (
	dimensionList = 10
	variableList  = 11
	attributeList = 12
)

// The types of numbers that are read.
const (
	typeInt    = 4
	typeFloat  = 5
	typeDouble = 6
	typeInt64  = 10
)

// typeSizes has the bytes of each type, by its number.
var typeSizes = []int64{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8}

// A variable is an entry of the header.
type variable struct {
	name         string
	shape        []int
	kind         int64
	start, count int64 // where its elements start, and how many they are; none if it grows with the records
}

// readClassic returns the named arrays of a file of that size.
func readClassic(file io.ReaderAt, size int64, names []string) (map[string]foreign.Array, error) {
	h := &header{in: bufio.NewReader(io.NewSectionReader(file, 0, size)), size: size}
	arrays, room := map[string]foreign.Array{}, int64(MaxNumbers)
	for _, v := range h.variables() {
		if v.count == 0 || !slices.Contains(names, v.name) ||
			!slices.Contains([]int64{typeInt, typeFloat, typeDouble, typeInt64}, v.kind) {
			continue
		}
		if room -= v.count; room < 0 {
			return nil, foreign.ErrTooLarge
		}
		values, err := v.read(file)
		if err != nil {
			return nil, err
		}
		names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == v.name })
		arrays[v.name] = foreign.Array{Shape: v.shape, Values: values}
	}
	return arrays, h.err
}

func (v variable) read(file io.ReaderAt) ([]float64, error) {
	in := bufio.NewReader(io.NewSectionReader(file, v.start, v.count*typeSizes[v.kind]))
	values, word := make([]float64, v.count), make([]byte, typeSizes[v.kind])
	for i := range values {
		if _, err := io.ReadFull(in, word); err != nil {
			return nil, err
		}
		switch v.kind {
		case typeInt:
			values[i] = float64(int32(binary.BigEndian.Uint32(word)))
		case typeInt64:
			values[i] = float64(int64(binary.BigEndian.Uint64(word)))
		case typeFloat:
			values[i] = float64(math.Float32frombits(binary.BigEndian.Uint32(word)))
		default:
			values[i] = math.Float64frombits(binary.BigEndian.Uint64(word))
		}
	}
	return values, nil
}

// A header keeps its first fault, and returns zeros from then on.
type header struct {
	in         *bufio.Reader
	size       int64 // of the file
	countBytes int
	err        error
}

var errHeader = errors.New("its header is not whole")

func (h *header) require(ok bool) {
	if !ok && h.err == nil {
		h.err = errHeader
	}
}

// number reads an integer of so many bytes, which is not negative.
func (h *header) number(bytes int) int64 {
	var word [8]byte
	_, err := io.ReadFull(h.in, word[8-bytes:])
	h.require(err == nil && word[0] < 0x80)
	if h.err != nil {
		return 0
	}
	return int64(binary.BigEndian.Uint64(word[:]))
}

// count reads a number of things, each of which takes at least a byte of the file.
func (h *header) count() int64 {
	n := h.number(h.countBytes)
	h.require(n <= h.size)
	if h.err != nil {
		return 0
	}
	return n
}

// skip passes over some bytes, and their padding.
func (h *header) skip(bytes int64) {
	_, err := h.in.Discard(int((bytes + 3) &^ 3))
	h.require(err == nil)
}

func (h *header) name() string {
	const longest = 256
	length := h.count()
	text, _ := h.in.Peek(int(min(length, longest)))
	name := string(text)
	h.skip(length)
	return name
}

func (h *header) kind() int64 {
	kind := h.number(4)
	h.require(0 < kind && kind < int64(len(typeSizes)))
	if h.err != nil {
		return 0
	}
	return kind
}

// list has entry read each entry of a list.
func (h *header) list(tag int64, entry func()) {
	found, n := h.number(4), h.count()
	h.require(found == tag || found == 0 && n == 0)
	for ; n > 0 && h.err == nil; n-- {
		entry()
	}
}

func (h *header) skipAttributes() {
	h.list(attributeList, func() {
		h.name()
		size := typeSizes[h.kind()]
		h.skip(size * h.count())
	})
}

// variables reads the whole header. It returns none if that is at fault, or if the file ends before one of them does.
func (h *header) variables() (all []variable) {
	version := h.number(4) & 0xff
	offsetBytes := 8
	h.countBytes = 4
	switch version {
	case 1:
		offsetBytes = 4
	case 5:
		h.countBytes = 8
	}
	h.skip(int64(h.countBytes)) // the number of records
	var lengths []int
	h.list(dimensionList, func() {
		h.name()
		lengths = append(lengths, int(h.number(h.countBytes)))
	})
	h.skipAttributes()
	h.list(variableList, func() {
		v, elements := variable{name: h.name()}, 1.0
		for rank := h.count(); rank > 0 && h.err == nil; rank-- {
			dimension := h.count()
			h.require(dimension < int64(len(lengths)))
			if h.err == nil {
				v.shape, elements = append(v.shape, lengths[dimension]), elements*float64(lengths[dimension])
			}
		}
		h.skipAttributes()
		v.kind = h.kind()
		h.skip(int64(h.countBytes)) // its size, which its shape also gives
		v.start = h.number(offsetBytes)
		if end := float64(v.start) + elements*float64(typeSizes[v.kind]); h.err == nil && !(end <= float64(h.size)) {
			h.err = fmt.Errorf("it ends before its variable %.40q does", v.name)
		}
		v.count = int64(elements)
		all = append(all, v)
	})
	if h.err != nil {
		return nil
	}
	return all
}
