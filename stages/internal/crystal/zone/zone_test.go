package zone

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestWedgeCoversTheZoneOnce(t *testing.T) {
	for n, points := range map[int]int{6: 7, 12: 19, 24: 61, 60: 331} {
		g := Grid{n, 1}
		seen, weight := map[int]int{}, 0.0
		for _, p := range g.Wedge() {
			weight += g.Weight(p)
			for _, q := range g.Star(p) {
				if seen[g.Index(q)]++; Reduce(q) != p || !g.Inside(q) {
					t.Errorf("N = %d: %v is not in the star of %v", n, q, p)
				}
			}
		}
		if len(g.Wedge()) != points || len(seen) != n*n || math.Abs(weight-1) > 1e-13 {
			t.Errorf("N = %d: %d points cover %d with weight %v", n, len(g.Wedge()), len(seen), weight)
		}
	}
}

func meanInverse(nodes []Node) float64 {
	g := Grid{12, 2.46}
	return g.Spacing() * g.Mean(Rule{Central: nodes}, Point{}, func(q Vector) float64 { return 1 / q.Length() })
}

func TestMeanOfTheSingularity(t *testing.T) {
	want := 2 * Sqrt3 * math.Log(3)
	if got := meanInverse(Hexagon.Gauss(24, 6)); math.Abs(got/want-1) > 1e-7 {
		t.Errorf("Gauss: got %v, want %v", got, want)
	}
	var means []float64
	for seed := range uint64(50) {
		means = append(means, meanInverse(Hexagon.MonteCarlo(10000, rand.New(rand.NewPCG(seed, 0)))))
	}
	if mean, scatter := stat.MeanStdDev(means, nil); math.Abs(mean-want) > 3*scatter/math.Sqrt(50) || scatter > 0.02*want {
		t.Errorf("Monte Carlo: got %v with a scatter of %v, want %v", mean, scatter, want)
	}
}

func TestQuadraticsAreInterpolatedExactly(t *testing.T) {
	f := func(s Vector) float64 { return 0.3*s.X - s.Y + 2*s.X*s.X - 0.7*s.X*s.Y + 0.4*s.Y*s.Y }
	g, s := Grid{6, 1}, Vector{0.31, -0.17}
	var got float64
	for j, w := range Quadratic(s) {
		got += w * f(g.Vector(Neighbours[j]).Scale(1/g.Spacing()))
	}
	if math.Abs(got-f(s)) > 1e-14 {
		t.Errorf("got %v, want %v", got, f(s))
	}
}

func TestStepsLieOnThePath(t *testing.T) {
	g := Grid{12, 2.46}
	for leg := range MGamma + 1 {
		for i := range g.Steps(leg) {
			p, place := g.Step(leg, i)
			if g.Vector(p).Add(g.At(place).Scale(-1)).Length() > 1e-14 || g.IsDirac(p) != (place.Name() == "K") {
				t.Errorf("%s is not at %v", place.Name(), p)
			}
		}
	}
	if got := g.At(K).Length(); math.Abs(got-4*math.Pi/(3*2.46)) > 1e-14 {
		t.Errorf("|K| = %v", got)
	}
}
