package gemm

import "math"

// Butterflies is one step of four in Stockham's Fourier transform. The input holds stride interleaved sequences, and the twiddles
// are the roots of unity, clockwise, for a multiple of their length. All lengths are powers of two.
func Butterflies(to, from, twiddles []complex128, stride int) {
	n := len(from) / stride
	if n < 4 || n*stride != len(from) || stride&(stride-1) != 0 || n%4 != 0 || len(to) < len(from) || len(twiddles) < n {
		panic("gemm: bad shape")
	}
	butterflies(to, from, twiddles, stride)
}

func butterfliesPortable(to, from, twiddles []complex128, stride int) {
	times := func(w, z complex128) complex128 {
		return complex(math.FMA(real(z), real(w), -(imag(z)*imag(w))), math.FMA(imag(z), real(w), real(z)*imag(w)))
	}
	quarter, step := len(from)/4, len(twiddles)*stride/len(from)
	for p := range quarter / stride {
		w1, w2, w3 := twiddles[p*step], twiddles[2*p*step], twiddles[3*p*step]
		in, out := from[stride*p:], to[4*stride*p:]
		for q := range stride {
			a, b, c, d := in[q], in[q+quarter], in[q+2*quarter], in[q+3*quarter]
			even, odd, sum, turned := a+c, a-c, b+d, complex(imag(b)-imag(d), -(real(b)-real(d)))
			out[q], out[q+stride] = even+sum, times(w1, odd+turned)
			out[q+2*stride], out[q+3*stride] = times(w2, even-sum), times(w3, odd-turned)
		}
	}
}
