package schemas

import (
	"math"
	"math/big"
)

// The numbers of a campaign enter keys and the names of cases, so their last bit must not depend on the processor
// or the compiler. That of math.Exp and math.Cbrt does.

// steadyExp returns eˣ by the method of Shibata, Comput. Sci. Res. Dev. 25, 25 (2010): with x = n ln 2 + 16 t, a
// Taylor series gives u = eᵗ − 1, and u → u (u + 2) doubles t four times. Each rounding is spelled out, and is that
// of math.Exp on x86-64 with FMA, from which the cases of existing archives have their names.
func steadyExp(x float64) float64 {
	const ln2Head = 0x1.62e42fefa3p-1 // times n it is exact
	n := math.RoundToEven(x * math.Log2E)
	t := math.FMA(-n, math.Ln2-ln2Head, math.FMA(-n, ln2Head, x)) / 16
	series := 0.0
	for _, factorial := range []float64{40320, 5040, 720, 120, 24, 6, 2, 1} {
		series = math.FMA(series, t, 1/factorial)
	}
	u := float64(t * series)
	for range 3 {
		u = float64(u * (u + 2))
	}
	return math.Ldexp(math.FMA(u, u+2, 1), int(n))
}

// steadyCbrt returns the correctly rounded cube root, by two of Newton's steps in a wider format.
func steadyCbrt(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 0) {
		return math.Cbrt(x)
	}
	wide := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(256) }
	y := wide(math.Cbrt(x))
	for range 2 { // y → (2y + x/y²)/3
		step := wide(x)
		step.Quo(step, y).Quo(step, y)
		y.Add(y, y).Add(y, step).Quo(y, wide(3))
	}
	root, _ := y.Float64()
	return root
}
