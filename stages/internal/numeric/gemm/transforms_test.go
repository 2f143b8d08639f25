package gemm

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// everywhere checks that a result is close to the plain one, and has the same bits with every set of instructions.
func everywhere(t *testing.T, want []float64, compute func() []float64) {
	t.Helper()
	var first []float64
	for best = range widest + 1 {
		got := compute()
		if first == nil {
			first = got
		}
		if !slices.Equal(got, first) || !floats.EqualApprox(got, want, 1e-11) {
			t.Fatalf("%s gives %v, and the plain loop %v", names[best], got, want)
		}
	}
}

func TestFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, functions := range []int{1, 3, 4, 19} {
		f, x := NewFractions(functions, 0), [Lanes]float64(random(r, Lanes))
		want := make([]float64, functions*Lanes)
		for group := range 5 {
			start, places, weights := 10+float64(group), [Lanes]float64(random(r, Lanes)), make([][Lanes]float64, functions)
			for i := range weights {
				weights[i] = [Lanes]float64(random(r, Lanes))
				for n := 0; n < Lanes*Lanes && 1 <= group && group < 4; n++ {
					want[i*Lanes+n/Lanes] += weights[i][n%Lanes] / (x[n/Lanes] - start - places[n%Lanes])
				}
			}
			f.Add(start, &places, weights)
		}
		everywhere(t, want, func() (got []float64) {
			sums := f.Sums()
			f.Sum(sums, &x, 1, 4)
			for _, sum := range sums[:functions] {
				got = append(got, sum[:]...)
			}
			return got
		})
	}
}

func TestSparse(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, width := range []int{Lanes, 3 * Lanes} {
		src, want, list := random(r, 20*width), make([]float64, 5*width), make([]stencil, 150)
		for i := range list {
			s := &list[i]
			*s = stencil{[8]float64(random(r, 8)), r.Int32N(5), r.Int32N(13)}
			for row, weight := range s.Weights {
				floats.AddScaled(want[int(s.To)*width:][:width], weight, src[(int(s.From)+row)*width:][:width])
			}
		}
		everywhere(t, want, func() []float64 {
			product := Sparse{Dst: make([]float64, len(want)), Src: src, Width: width}
			for _, s := range list {
				*product.Add(int(s.To), int(s.From)) = s.Weights
			}
			product.Flush()
			return product.Dst
		})
	}
}

func TestSparseChecksItsBounds(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a row past the end was taken")
		}
	}()
	(&Sparse{Dst: make([]float64, Lanes), Src: make([]float64, 8*Lanes, 9*Lanes), Width: Lanes}).Add(0, 1)
}

func TestButterfliesMakeAFourierTransform(t *testing.T) {
	const n = 64
	r, x, twiddles := rand.New(rand.NewPCG(1, 2)), make([]complex128, n), make([]complex128, n)
	for i := range x {
		x[i], twiddles[i] = complex(r.NormFloat64(), r.NormFloat64()), cmplx.Rect(1, -2*math.Pi*float64(i)/n)
	}
	var want []float64
	for k := range n {
		var sum complex128
		for j := range n {
			sum += x[j] * twiddles[j*k%n]
		}
		want = append(want, real(sum), imag(sum))
	}
	everywhere(t, want, func() (got []float64) {
		from, to := slices.Clone(x), make([]complex128, n)
		for stride := 1; stride < n; stride, from, to = 4*stride, to, from {
			Butterflies(to, from, twiddles, stride)
		}
		for _, z := range from {
			got = append(got, real(z), imag(z))
		}
		return got
	})
}
