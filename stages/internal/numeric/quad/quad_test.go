package quad

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"fermisea/stages/internal/check"
)

func TestMain(m *testing.M) { check.Seeded(m) }

func TestIntegralsAreRightToTheirError(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(float64) float64
		want float64
	}{
		"arcsine":     {func(x float64) float64 { return 1 / math.Sqrt(x*(1-x)) }, math.Pi},
		"logarithm":   {math.Log, -1},
		"kink":        {func(x float64) float64 { return math.Abs(x - 0.3) }, 0.29},
		"narrow peak": {func(x float64) float64 { return 1e-3 / ((x-0.4)*(x-0.4) + 1e-6) }, math.Atan(600) + math.Atan(400)},
	} {
		got, err := Scalar(c.f, Goal{Rel: 1e-8}, 0, 1)
		if miss := math.Abs(got - c.want); miss > 1e-8 || miss > 10*err+1e-11 {
			t.Errorf("%s: got %.12g ± %.1g, want %.12g", name, got, err, c.want)
		}
	}
}

func TestRootFindsAnyZeroOfAMonotonicFunction(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		zero, power := rapid.Float64Range(0.001, 9).Draw(t, "zero"), rapid.Float64Range(0.2, 5).Draw(t, "power")
		got, ok := Crossing(func(x float64) float64 { return math.Copysign(math.Pow(math.Abs(x-zero), power), x-zero) }, 0, 10, 0)
		if !ok || math.Abs(got-zero) > 1e-14*zero {
			t.Fatalf("got %v, %v", got, ok)
		}
	})
}

func TestQuadraticKeepsASmallRoot(t *testing.T) {
	if roots := Quadratic(nil, 1, -1e8, 1); len(roots) != 2 || math.Abs(roots[1]-1e-8) > 1e-22 {
		t.Errorf("got %v", roots)
	}
}

func TestArcHasTheMeasureOfTheAngle(t *testing.T) {
	got, _ := Scalar(func(u float64) float64 { _, sin, jacobian := Arc(-0.2, 0.7, u); return sin * jacobian },
		Goal{Rel: 1e-12}, 0, 1)
	if math.Abs(got-0.9) > 1e-12 {
		t.Errorf("∫ sin θ dθ = %v, want 0.9", got)
	}
}
