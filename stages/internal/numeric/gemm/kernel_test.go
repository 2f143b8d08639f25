package gemm

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// The tests run best through every set of instructions up to the widest.
var names, widest = []string{portable: "go", avx2: "avx2", avx512: "avx512"}, best

func random(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func TestProductIsRightAndTheSameEverywhere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		rows, columns, add := Rows*r.IntN(4), Lanes*r.IntN(14), r.IntN(2) == 0
		a, b, start := Matrix{random(r, 50*rows+50), r.IntN(50)}, random(r, columns+200), random(r, rows*(columns+3))
		var terms Terms
		for range r.IntN(20) {
			terms.Add(r.IntN(50), r.IntN(200))
		}
		want := slices.Clone(start)
		for i := range rows {
			for j := range columns {
				sum := &want[i*(columns+3)+j]
				if !add {
					*sum = 0
				}
				for _, term := range terms.offsets {
					*sum = math.FMA(a.Values[i*a.Stride+int(term[0])], b[int(term[1])+j], *sum)
				}
			}
		}
		for best = range widest + 1 {
			got := slices.Clone(start)
			product(Matrix{got, columns + 3}, rows, columns, a, b, &terms, add)
			if !slices.Equal(got, want) {
				t.Fatalf("%s differs from the plain loop", names[best])
			}
		}
	})
}

func TestProductChecksItsBounds(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a term past the end of b was read")
		}
	}()
	terms := Even(2, 1, 8)
	Product(Matrix{make([]float64, 32), 8}, 4, 8, Matrix{make([]float64, 8), 2}, make([]float64, 15), &terms)
}

func TestMultiply(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	a, b := random(r, 24), random(r, 24)
	for best = range widest + 1 {
		c := make([]float64, 24)
		Multiply(c, a, b)
		for i := range c {
			if c[i] != a[i]*b[i] {
				t.Errorf("%s: element %d is wrong", names[best], i)
			}
		}
	}
}

func TestPoleSumIsRightAndTheSameEverywhere(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	x, weights, poles := random(r, 16), random(r, 5), random(r, 4*5*3)
	var first []float64
	for best = range widest + 1 {
		got := make([]float64, 32)
		PoleSum(got[:16], got[16:], x, 0.1, poles, weights)
		if best == portable {
			first = got
		} else if !slices.Equal(got, first) {
			t.Errorf("%s differs from Go", names[best])
		}
	}
	for j := range x {
		var want complex128
		for i := 0; i < len(poles); i += 4 {
			want += complex(weights[i/12], 0) * complex(poles[i+2], poles[i+3]) / (complex(x[j], 0.1) - complex(poles[i], poles[i+1]))
		}
		if got := complex(first[j], first[16+j]); cmplx.Abs(got-want) > 1e-12 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// The shape is that of one (k, q) pair's contribution to the polarisability.
func BenchmarkProduct(b *testing.B) {
	const rows, inner, columns = 704, 192, 40
	r := rand.New(rand.NewPCG(1, 2))
	left, right, out := random(r, rows*inner), random(r, inner*columns), make([]float64, rows*columns)
	run := func(name string, f func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f()
			}
			b.ReportMetric(2e-9*rows*inner*columns*float64(b.N)/b.Elapsed().Seconds(), "Gflop/s")
		})
	}
	terms := Even(inner, 1, columns)
	for best = range widest + 1 {
		run(names[best], func() { product(Matrix{out, columns}, rows, columns, Matrix{left, inner}, right, &terms, false) })
	}
	run("gonum", func() {
		mat.NewDense(rows, columns, out).Mul(mat.NewDense(rows, inner, left), mat.NewDense(inner, columns, right))
	})
}

func TestBlendsAreRightAndTheSameEverywhere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		blends, strips := make([]Blend, r.IntN(6)), make([]Strip, 9)
		for i := range strips {
			strips[i] = Strip{[Width]float64(random(r, Width)), [Width]float64(random(r, Width))}
		}
		var want [Width]complex128
		for i := range blends {
			blends[i].Weights = [6]float64(random(r, 6))
			for n, w := range blends[i].Weights {
				blends[i].From[n] = r.Int32N(9)
				for j, from := 0, &strips[blends[i].From[n]]; j < Width; j++ {
					want[j] += complex(w*from.Re[j], w*from.Im[j]) * complex(strips[i].Re[j], strips[i].Im[j])
				}
			}
		}
		best = portable
		plain := SumBlends(blends, strips, strips)
		for j, x := range want {
			if cmplx.Abs(complex(plain.Re[j], plain.Im[j])-x) > 1e-12 {
				t.Fatalf("element %d is not %v", j, x)
			}
		}
		for best = range widest + 1 {
			if SumBlends(blends, strips, strips) != plain {
				t.Fatalf("%s differs from the plain loop", names[best])
			}
		}
	})
}

func TestDotIsRightAndTheSameEverywhere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := rapid.IntRange(0, 5*chains).Draw(t, "length")
		a, b, want := random(r, n), random(r, n+3), 0.0
		for i := range a {
			want += a[i] * b[i]
		}
		best = portable
		plain := Dot(a, b)
		if math.Abs(plain-want) > 1e-12 {
			t.Fatalf("got %v, want %v", plain, want)
		}
		for best = range widest + 1 {
			if got := Dot(a, b); got != plain {
				t.Fatalf("instructions %d give %v, and Go %v", best, got, plain)
			}
		}
	})
}
