package schemas

import (
	"math"
	"math/rand/v2"
	"testing"
)

// These nodes lie so near a boundary of rounding that math.Exp gives others without FMA.
func TestLogarithmicRangesKeepTheirNodes(t *testing.T) {
	for _, c := range []struct {
		points, i int
		want      float64
	}{{332, 253, 5.81233253489}, {571, 563, 9.72118701793}} {
		if got := (numberRange{from: 1, to: 10, points: c.points, log: true}).node(c.i); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestSteadyFunctionsAreRight(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		if x := 120 * (random.Float64() - 0.5); math.Abs(steadyExp(x)/math.Exp(x)-1) > 1e-15 {
			t.Fatalf("exp(%v) = %v", x, steadyExp(x))
		}
		if n := float64(random.IntN(200_000)); steadyCbrt(n*n*n) != n {
			t.Fatalf("the root of %v cubed is %v", n, steadyCbrt(n*n*n))
		}
	}
}
