// Package estimate is the one form of a result, from the integrals to the figures.
package estimate

import "math"

// Result is a value with its standard error. The value of one that does not exist is NaN.
type Result struct{ Value, Err float64 }

// Missing returns a result that does not exist.
func Missing() Result { return Result{math.NaN(), math.NaN()} }

// Exists reports whether there is a value.
func (e Result) Exists() bool { return !math.IsNaN(e.Value) && !math.IsInf(e.Value, 0) }

// Times returns the result in another unit.
func (e Result) Times(factor float64) Result {
	return Result{e.Value * factor, e.Err * math.Abs(factor)}
}
