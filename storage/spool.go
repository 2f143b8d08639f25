package storage

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// memoryBytes is the most that a spool keeps in memory, and the largest file that is read in one piece. It is a
// variable so that tests reach the disk with small arrays.
var memoryBytes int64 = 32 << 20

// numbers is the values of an array that are not in memory.
type numbers interface {
	read(values []float64, first int) error
}

// OnDisk reports whether some array of d has its values there.
func (d *Dataset) OnDisk() bool {
	return slices.ContainsFunc(d.Arrays, func(a Array) bool { return a.disk != nil })
}

// window shows a part of an array, wherever that is.
type window struct {
	Array
	first  int
	values []float64
}

func (w *window) move(first, end int) ([]float64, error) {
	w.first = first
	if w.disk == nil {
		w.values = w.Values[first:end]
		return w.values, nil
	}
	w.values = slices.Grow(w.values[:0], end-first)[:end-first]
	return w.values, w.disk.read(w.values, first)
}

func (w *window) at(element int) float64 { return w.values[element-w.first] }

// Spool holds the arrays of one result while it is made: in memory while they are small, and then in a temporary
// file. It is for one goroutine. If the disk fails it, [Writer.Stage] says so.
type Spool struct {
	w          *Writer
	target     string
	file       *temporary
	err        error
	held, size int64 // bytes in memory and on disk
	buffer     []byte
}

// NewSpool returns a spool for the result that goes to target, which serves for messages.
func (w *Writer) NewSpool(target string) *Spool { return &Spool{w: w, target: cmp.Or(target, WorkDir)} }

// Close ends the life of the arrays on disk.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.discard()
	}
}

// Blank returns an array of NaN, for [Array.Set] to fill. A nil spool keeps it in memory.
func (s *Spool) Blank(shape ...int) Array {
	size := 8 * int64(elements(shape))
	if s == nil || s.held+size <= memoryBytes {
		if s != nil {
			s.held += size
		}
		return Array{Shape: shape, Values: slices.Repeat([]float64{math.NaN()}, elements(shape))}
	}
	if s.file == nil && s.err == nil {
		if s.file, s.err = s.w.newTemporary(s.target); s.err != nil {
			s.file = nil
		}
	}
	s.size += size
	return Array{Shape: shape, disk: spooled{s, s.size - size}}
}

// Set overwrites the values of an array from [Spool.Blank], from its element first on.
func (a *Array) Set(first int, values []float64) {
	if on, ok := a.disk.(spooled); ok {
		on.write(values, first)
	} else {
		copy(a.Values[first:], values)
	}
}

// spooled is an array in the file of a spool. Each number differs from its bits there by those of NaN, so that
// what was never written is NaN, and takes no room.
type spooled struct {
	*Spool
	start int64
}

var nanBits = math.Float64bits(math.NaN())

func (s spooled) write(values []float64, first int) {
	s.buffer = s.buffer[:0]
	for _, v := range values {
		s.buffer = binary.LittleEndian.AppendUint64(s.buffer, math.Float64bits(v)^nanBits)
	}
	if s.err == nil {
		_, s.err = s.file.WriteAt(s.buffer, s.start+8*int64(first))
	}
}

func (s spooled) read(values []float64, first int) error {
	s.buffer = slices.Grow(s.buffer[:0], 8*len(values))[:8*len(values)]
	if s.err == nil {
		_, s.err = s.file.ReadAt(s.buffer, s.start+8*int64(first))
	}
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(s.buffer[8*i:]) ^ nanBits)
	}
	return s.err
}
