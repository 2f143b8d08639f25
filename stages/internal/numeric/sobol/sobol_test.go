package sobol

import (
	"math"
	"slices"
	"testing"
)

func coordinates(s *Sequence, dimension int, first uint32, n int) []float64 {
	u := make([]float64, n)
	s.Fill(u, dimension, first)
	return u
}

func TestEveryAlignedBlockIsStratified(t *testing.T) {
	s := New(7, "gw", 3)
	for d := range MaxDimensions {
		u := coordinates(s, d, 5*256, 256)
		slices.Sort(u)
		for i, x := range u {
			if int(x*256) != i {
				t.Fatalf("dimension %d: point %d of 256 is at %v", d, i, x)
			}
		}
	}
}

func TestPairsOfDimensionsFillTheirBoxesEvenly(t *testing.T) {
	s := New(1, "exchange", 0)
	for a := range MaxDimensions {
		for b := range a {
			var boxes [8][8]int
			x, y := coordinates(s, a, 0, 4096), coordinates(s, b, 0, 4096)
			for i := range x {
				boxes[int(8*x[i])][int(8*y[i])]++
			}
			for _, row := range boxes {
				if slices.Min(row[:]) != 64 || slices.Max(row[:]) != 64 {
					t.Fatalf("dimensions %d and %d: boxes hold %v", a, b, boxes)
				}
			}
		}
	}
}

func TestFillCanStartAnywhere(t *testing.T) {
	s := New(1, "gw", 0)
	if !slices.Equal(coordinates(s, 4, 0, 1000)[333:], coordinates(s, 4, 333, 667)) {
		t.Error("the points depend on where the filling starts")
	}
}

// A nested scramble puts one uniform point in each stratum, which gives ∫x the variance 1/(12 n³).
func TestReplicasAreUnbiasedWithTheVarianceOfNestedScrambling(t *testing.T) {
	const replicas, n = 2000, 64
	var mean, variance float64
	for r := range replicas {
		miss := -0.5
		for _, x := range coordinates(New(1, "gw", r), 2, 0, n) {
			miss += x / n
		}
		mean, variance = mean+miss/replicas, variance+miss*miss/replicas
	}
	if ratio := variance * 12 * n * n * n; ratio < 0.8 || ratio > 1.25 || math.Abs(mean) > 4*math.Sqrt(variance/replicas) {
		t.Errorf("bias %.2g, variance %.3g of the expected one", mean, ratio)
	}
}

// Single points take the portable path, and long runs the vector one.
func TestARunHasTheBitsOfItsPoints(t *testing.T) {
	s, run, one := New(3, "run", 1), make([]float64, 1000), make([]float64, 1)
	for _, first := range []uint32{0, 77, 1<<31 - 300} {
		for d := range MaxDimensions {
			s.Fill(run, d, first)
			for i, got := range run {
				if s.Fill(one, d, first+uint32(i)); got != one[0] {
					t.Fatalf("point %d, coordinate %d: %b in a run, %b alone", first+uint32(i), d, got, one[0])
				}
			}
		}
	}
}
