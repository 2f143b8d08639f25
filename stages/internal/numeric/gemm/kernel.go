// Package gemm holds the inner loops of linear algebra: matrix and dot products, sums over poles, blends of rows, and the
// steps of a Fourier transform. Each exists for AVX-512, for AVX2 and in Go. All three add in the same order with the same
// fused operations, so a result does not depend on the node that computed it; a BLAS library would not promise that.
package gemm

//go:generate go run ./gen -out vector_gen_amd64.s -stubs vector_gen_amd64.go -pkg gemm

// Sizes must be multiples of these.
const (
	Rows  = 4
	Lanes = 8
)

// Pad returns the least multiple of unit that holds n.
func Pad(n, unit int) int { return (n + unit - 1) / unit * unit }

// instructions is a kind of processor.
type instructions int

const (
	portable instructions = iota
	avx2
	avx512
)
