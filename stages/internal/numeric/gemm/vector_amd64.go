//go:build !purego

package gemm

import "golang.org/x/sys/cpu"

var best = func() instructions {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx2
}()

// tiles holds the assembly by instructions and by width/4.
var tiles = [...][13]func(c, start, a Matrix, b *float64, terms [][2]int32){
	avx2:   {1: tileAVX2x4, 2: tileAVX2x8, 3: tileAVX2x12},
	avx512: {2: tileAVX512x8, 4: tileAVX512x16, 6: tileAVX512x24, 8: tileAVX512x32, 10: tileAVX512x40, 12: tileAVX512x48},
}

func (t *tile) run() {
	if best == portable {
		tilePortable(t)
		return
	}
	tiles[best][t.width/4](t.c, t.start, t.a, &t.b[0], t.terms)
}

func poleSum(re, im, x []float64, eta float64, poles, weights []float64, each int) {
	switch best {
	case avx512:
		for j := 0; j < len(x); j += 8 {
			poleSumAVX512(&re[j], &im[j], &x[j], eta, &poles[0], &weights[0], len(weights), each)
		}
	case avx2:
		for j := 0; j < len(x); j += 4 {
			poleSumAVX2(&re[j], &im[j], &x[j], eta, &poles[0], &weights[0], len(weights), each)
		}
	default:
		poleSumPortable(re, im, x, eta, poles, weights, each)
	}
}

func multiply(c, a, b []float64) {
	switch best {
	case avx512:
		multiplyAVX512(&c[0], &a[0], &b[0], len(c))
	case avx2:
		multiplyAVX2(&c[0], &a[0], &b[0], len(c))
	default:
		multiplyPortable(c, a, b)
	}
}

func dot(sums *[chains]float64, a, b []float64) {
	switch best {
	case avx512:
		dotAVX512(&sums[0], &a[0], &b[0], len(a))
	case avx2:
		dotAVX2(&sums[0], &a[0], &b[0], len(a))
	default:
		dotPortable(sums, a, b)
	}
}

func sumBlends(total *Strip, blends []Blend, factors, sources []Strip) {
	switch best {
	case avx512:
		sumBlendsAVX512(&total.Re[0], &blends[0].Weights[0], &factors[0].Re[0], &sources[0].Re[0], len(blends))
	case avx2:
		sumBlendsAVX2(&total.Re[0], &blends[0].Weights[0], &factors[0].Re[0], &sources[0].Re[0], len(blends))
	default:
		sumBlendsPortable(total, blends, factors, sources)
	}
}

func fractions(sums [][Lanes]float64, x *[Lanes]float64, groups []float64, n int) {
	if best == portable {
		fractionsPortable(sums, x, groups, n)
		return
	}
	kernel := fractionKernels[best][len(sums)]
	for j := 0; j < Lanes; j += best.lanes() {
		kernel(&sums[0][j], &x[j], &groups[0], n)
	}
}

// fractionKernels holds the assembly by instructions and by the number of sums.
var fractionKernels = [...][9]func(sums, x, groups *float64, n int){
	avx2: {3: fractionsAVX2x3, 8: fractionsAVX2x8}, avx512: {3: fractionsAVX512x3, 8: fractionsAVX512x8},
}

func (i instructions) lanes() int { return 4 * int(i) }

func stencils(dst, src []float64, width int, list []stencil) {
	switch best {
	case avx512:
		for j := 0; j < width; j += 8 {
			stencilsAVX512(&dst[j], &src[j], &list[0].Weights[0], len(list), 8*width)
		}
	case avx2:
		for j := 0; j < width; j += 4 {
			stencilsAVX2(&dst[j], &src[j], &list[0].Weights[0], len(list), 8*width)
		}
	default:
		stencilsPortable(dst, src, width, list)
	}
}

func butterflies(to, from, twiddles []complex128, stride int) {
	const size = 16 // of a complex number
	groups, quarter, step := len(from)/4/stride, size*len(from)/4, size*len(twiddles)*stride/len(from)
	switch {
	case best == portable:
		butterfliesPortable(to, from, twiddles, stride)
	case stride < 4:
		butterfliesFMA(&to[0], &from[0], &twiddles[0], groups, stride, size*stride, quarter, step)
	case best == avx2:
		butterfliesAVX2(&to[0], &from[0], &twiddles[0], groups, stride/2, size*stride, quarter, step)
	default:
		butterfliesAVX512(&to[0], &from[0], &twiddles[0], groups, stride/4, size*stride, quarter, step)
	}
}
