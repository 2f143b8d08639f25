package fft

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestFFTAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{8, 16, 2048, 4096} {
		x, got := make([]float64, n), make([]complex128, n/4)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		New(n).TransformReal(got, x, make([]complex128, n))
		for k, want := range fourier.NewFFT(n).Coefficients(nil, x)[:n/4] {
			if cmplx.Abs(got[k]-want) > 1e-11 {
				t.Fatalf("length %d, term %d: got %v, want %v", n, k, got[k], want)
			}
		}
	}
}

func BenchmarkFFT(b *testing.B) {
	const n = 2048
	x, out, work := make([]float64, n), make([]complex128, n/2+1), make([]complex128, n)
	ours, theirs := New(n), fourier.NewFFT(n)
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			ours.TransformReal(out[:n/4], x, work)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		for b.Loop() {
			theirs.Coefficients(out, x)
		}
	})
}
