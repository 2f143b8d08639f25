// Package simd evaluates the integrands of package integrand on columns of points.
//
// The kernels are generated from that package's source. Each exists as AVX2 and FMA assembly and as portable Go. The
// two give the same bits, so a result does not depend on which of them a machine runs.
package simd

import (
	"math"

	"golang.org/x/sys/cpu"
)

//go:generate go run ./gen

// Width is the length of a column. A few columns fit the first-level cache together.
const Width = 256

// A Column holds one number for each point.
type Column = [Width]float64

var vector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func check(n int) {
	if n < 1 || n > Width {
		panic("simd: a column holds 1 to 256 points")
	}
}

func bits(x float64) uint64 { return math.Float64bits(x) }

func float(b uint64) float64 { return math.Float64frombits(b) }

func choose(condition bool, a, b float64) float64 {
	if condition {
		return a
	}
	return b
}
