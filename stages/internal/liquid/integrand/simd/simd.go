// Package simd evaluates the integrands of package integrand on columns of points.
//
// The kernels are generated from that package's source. Each exists as AVX-512 and as AVX2 assembly, and as portable Go.
// All give the same bits, so a result does not depend on which of them a machine runs.
package simd

import (
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run ./gen

// Width is the length of a column. A few columns fit the first-level cache together.
const Width = 256

// A Column holds one number for each point.
type Column = [Width]float64

// A form is the instruction set of a kernel: portable Go, AVX2 or AVX-512. A processor that runs one runs those before it too.
type form int

const (
	portable form = iota
	avx2
	avx512
)

var chosen = func() form {
	switch x86 := cpu.X86; {
	case !x86.HasAVX2 || !x86.HasFMA:
		return portable
	case !x86.HasAVX512F || !x86.HasAVX512DQ || !x86.HasAVX512VL:
		return avx2
	}
	return avx512
}()

// flat returns the numbers of a table whose rows are arrays of them. It must have a row.
func flat[Row any](rows []Row) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(&rows[0])), len(rows)*int(unsafe.Sizeof(rows[0])/8))
}

func check(n int) {
	if n < 1 || n > Width {
		panic("simd: a column holds 1 to 256 points")
	}
}

func bits(x float64) uint64 { return math.Float64bits(x) }

func float(b uint64) float64 { return math.Float64frombits(b) }

func choose[T float32 | float64](condition bool, a, b T) T {
	if condition {
		return a
	}
	return b
}
