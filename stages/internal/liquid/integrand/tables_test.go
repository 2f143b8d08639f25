package integrand

import (
	"testing"

	"fermisea/stages/internal/check"
)

// With Ω = 1 + q and a weight of Ω, the samples below a momentum add up to q + q²/2.
func TestDrawnPlasmonsFillTheirRange(t *testing.T) {
	all := Plasmons{End: 0.9}
	all.Energy = Tabulate(func(v float64) float64 { return 1 + all.Momentum(v) })
	all.Weight = Tabulate(func(float64) float64 { return 1 })
	for _, q := range []float64{1e-12, 1e-3, 0.4, 0.9} {
		const points = 20000
		some, sum := all.Below(q), 0.0
		for i := range points {
			sum += DrawPlasmon(some, (float64(i)+0.5)/points).Weight / points
		}
		check.Near(t, "the top", some.Momentum(some.Top), q, 1e-12*q)
		check.Near(t, "the weight", sum, q+q*q/2, 1e-7*q)
	}
}
