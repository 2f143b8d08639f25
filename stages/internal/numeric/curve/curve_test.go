package curve

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"fermisea/stages/internal/check"
)

func TestMain(m *testing.M) { check.Seeded(m) }

func tabulate(f func(float64) float64, singular ...float64) Family {
	grid, panels := Refine(NewGrid(singular...), singular, func(a, b float64) (Panel, bool) {
		p := Sample(f, a, b)
		return p, p.Truncation(nil).Size*(b-a) < 1e-11
	})
	return Family{grid, [][]Panel{panels, panels, panels}}
}

// The arcsine law has the edges of a plasmon at k = 0. Its principal value is zero inside.
func TestHilbertTransformOfInverseSquareRootEdges(t *testing.T) {
	rate := tabulate(func(x float64) float64 { return 2 / math.Sqrt((x-1)*(3-x)) }, 1, 3)
	shift := Hilbert(rate, 1e-6, 1).Mean()
	for _, x := range []float64{-1e5, -4, 0, 0.99, 1.01, 2, 2.7, 3.01, 50} {
		want := 0.0
		if math.Abs(x-2) > 1 {
			want = math.Copysign(1/math.Sqrt((x-1)*(x-3)), x-2)
		}
		if got := shift.At(x); math.Abs(got-want) > 2e-5*max(1, math.Abs(want)) {
			t.Errorf("shift(%v) = %v, want %v", x, got, want)
		}
	}
	z := complex(1.7, 0.01)
	if got, want := rate.Mean().Cauchy(z), 2*math.Pi/(cmplx.Sqrt(z-1)*cmplx.Sqrt(z-3)); cmplx.Abs(got-want) > 1e-5 {
		t.Errorf("Cauchy(%v) = %v, want %v", z, got, want)
	}
}

// ∫₀¹ y⁷/(x − y) dy = Σ x^(−n−1)/(n + 8) for |x| > 1. Far away the highest degree is a tiny part of that, and easily lost.
func TestPrincipalValueKeepsItsDigitsFarAway(t *testing.T) {
	principal := Curve{Grid{0, 1}, []Panel{Sample(func(y float64) float64 { return math.Pow(y, 7) }, 0, 1)}}.Principal()
	for _, x := range []float64{-1e20, -30, -1.5, 1.59, 1.61, 3, 1e4, 1e20} {
		want := 0.0
		for n := range 200 {
			want += math.Pow(x, -float64(n+1)) / float64(n+8) / (2 * math.Pi)
		}
		if got := principal(x); !(math.Abs(got/want-1) < 1e-7) {
			t.Errorf("at %v: %v, want %v", x, got, want)
		}
	}
}

func TestSumSlopeAndPrimitiveAreExactForPolynomials(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cut, x := rapid.Float64Range(-0.9, 1.9).Draw(t, "cut"), rapid.Float64Range(-0.99, 1.99).Draw(t, "x")
		power := func(n, cut float64) Family {
			f := func(x float64) float64 { return math.Pow(x, n) }
			panels := []Panel{Sample(f, -1, cut), Sample(f, cut, 2)}
			return Family{Grid{-1, cut, 2}, [][]Panel{panels, panels, panels}}
		}
		sum := Sum(power(7, cut), power(2, 0.5)).Mean()
		got := []float64{sum.At(x), sum.Slope(x), sum.Primitive().At(x)}
		for i, want := range []float64{math.Pow(x, 7) + x*x, 7*math.Pow(x, 6) + 2*x, (math.Pow(x, 8)-1)/8 + (x*x*x+1)/3} {
			if narrow := math.Abs(cut-0.5) < 1e-3 && i == 1; !narrow && math.Abs(got[i]-want) > 1e-6 {
				t.Fatalf("result %d is %v, want %v", i, got[i], want)
			}
		}
	})
}

func TestJackknifeOfAMeanIsItsStandardError(t *testing.T) {
	f, random := NewFamily(Grid{0, 1}, MaxMembers), rand.New(rand.NewPCG(1, 2))
	replicas := make([]float64, Replicas)
	for r := range replicas {
		replicas[r] = random.NormFloat64()
		f.Members[FirstReplica+r][0][0] = replicas[r]
	}
	mean, deviation := stat.MeanStdDev(replicas, nil)
	f.Members[0][0][0], f.Members[1][0][0], f.Members[2][0][0] = mean, mean+0.1, mean
	values := f.At(0.3)
	if got, want := values.Estimate(), math.Hypot(deviation/math.Sqrt(Replicas), 0.1); math.Abs(got.Err-want) > 1e-14 {
		t.Errorf("error %v, want %v", got.Err, want)
	}
	if got := values.Replica(5); math.Abs(got-replicas[5]) > 1e-13 {
		t.Errorf("replica 5 is %v, want %v", got, replicas[5])
	}
}

func TestTruncationIsTheSizeOfTheError(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"near a pole": func(x float64) float64 { return 1 / (x + 1.5) },
		"edge":        func(x float64) float64 { return math.Sqrt(1 + x) },
		"kink":        func(x float64) float64 { return math.Abs(x - 0.2) },
	} {
		p, square := Sample(f, -1, 1), 0.0
		for x := -0.995; x < 1; x += 0.01 {
			square += math.Pow(p.At(x)-f(x), 2) / 200
		}
		if ratio := p.Truncation(nil).Size / math.Sqrt(square); ratio < 0.5 || ratio > 10 {
			t.Errorf("%s: the estimate is %.2g times the error", name, ratio)
		}
	}
}
