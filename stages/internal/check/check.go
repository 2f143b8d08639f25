// Package check holds what the tests of the physics share.
package check

import (
	"flag"
	"math"
	"testing"
)

// Seeded runs the tests of a package with a fixed seed for their properties. The command line may choose another.
func Seeded(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // which exists wherever there are properties
	m.Run()
}

// Near fails the test unless a number is within a distance of another. NaN is near nothing.
func Near(t testing.TB, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g within %.2g", what, got, want, within)
	}
}
