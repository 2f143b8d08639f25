package main

import (
	"math"
	"testing"
)

// By Chebyshev's bound, no polynomial of a lower degree is closer to a monic one of degree n than 2 [(hi − lo)/4]ⁿ.
func TestEconomisingLeavesTheLeastError(t *testing.T) {
	const lo, hi = -0.2, 1.0
	whole := []float64{0.3, -1, 0.5, 2, -0.7, 1}
	at := func(p []float64, x float64) (sum float64) {
		for n, c := range p {
			sum += c * math.Pow(x, float64(n))
		}
		return sum
	}
	short, worst := economised(whole, lo, hi, len(whole)-1), 0.0
	for i := range 101 {
		x := lo + (hi-lo)*float64(i)/100
		worst = max(worst, math.Abs(at(short, x)-at(whole, x)))
	}
	if want := 2 * math.Pow((hi-lo)/4, 5); math.Abs(worst/want-1) > 1e-9 {
		t.Errorf("the error is %v, want %v", worst, want)
	}
}
