// Package fft is the Fourier transform whose length is a power of two. The cumulant spends most
// of its time here, and this one takes a tenth of the time of gonum's general one.
package fft

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/gemm"
)

// A Plan is the tables and the workspace for one length.
type Plan struct {
	twiddles, scratch []complex128
}

// New returns the plan for the length n.
func New(n int) *Plan {
	f := &Plan{make([]complex128, n), make([]complex128, n)}
	for i := range n / 4 {
		w := cmplx.Rect(1, -2*math.Pi*float64(i)/float64(n))
		f.twiddles[i], f.twiddles[i+n/4], f.twiddles[i+n/2], f.twiddles[i+3*n/4] = w, turn(w), -w, -turn(w)
	}
	return f
}

// turn returns −iz.
func turn(z complex128) complex128 { return complex(imag(z), -real(z)) }

// Transform replaces x by Σ_j x[j] exp(−2πi jk/n), where n = len(x) may be half of the plan's length.
// It is Stockham's ordering in steps of four, which needs no bit reversal.
func (f *Plan) Transform(x []complex128) {
	from, to := x, f.scratch[:len(x)]
	stride := 1
	for ; 4*stride <= len(x); stride, from, to = 4*stride, to, from {
		gemm.Butterflies(to, from, f.twiddles, stride)
	}
	if stride == len(x) {
		copy(x, from)
		return
	}
	for q, b := range from[stride:] {
		x[q], x[q+stride] = from[q]+b, from[q]-b
	}
}

// TransformReal sets dst to the first terms of the transform of x, which has the plan's length. It overwrites work.
func (f *Plan) TransformReal(dst []complex128, x []float64, work []complex128) {
	half := work[:len(x)/2]
	for i := range half {
		half[i] = complex(x[2*i], x[2*i+1])
	}
	f.Transform(half)
	for k := range dst {
		a, b := half[k], cmplx.Conj(half[(len(half)-k)&(len(half)-1)])
		dst[k] = cmath.Scale(0.5, a+b+f.twiddles[k]*turn(a-b))
	}
}
