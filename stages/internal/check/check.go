// Package check holds what the tests of the physics share.
package check

import (
	"math"
	"testing"
)

// Near fails the test unless a number is within a distance of another. NaN is near nothing.
func Near(t testing.TB, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g within %.2g", what, got, want, within)
	}
}
