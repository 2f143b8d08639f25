//go:build !amd64 || purego

package gemm

var best = portable

func (t *tile) run() { tilePortable(t) }

var poleSum, multiply, sumBlends = poleSumPortable, multiplyPortable, sumBlendsPortable

func dot(sums *[chains]float64, a, b []float64) { dotPortable(sums, a, b) }

var fractions, butterflies = fractionsPortable, butterfliesPortable

func stencils(dst, src []float64, width int, list []stencil) { stencilsPortable(dst, src, width, list) }
