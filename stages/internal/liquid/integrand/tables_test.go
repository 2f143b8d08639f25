package integrand

import (
	"testing"

	"fermisea/stages/internal/check"
)

// With Ω = 1 + q and a weight of Ω, the samples below an energy 1 + q add up to q + q²/2.
func TestDrawnPlasmonsFillTheirRange(t *testing.T) {
	all := Plasmons{End: 0.9}
	all.Energies.Lo, all.Energies.Hi = 1, 1.9
	all.Energy = Tabulate(func(v float64) float64 { q, _ := all.Momentum(v); return 1 + q })
	all.Weight = Tabulate(func(float64) float64 { return 1 })
	all.Momenta = Tabulate(func(root float64) float64 { return 0.9 * root * root })
	for _, q := range []float64{1e-6, 1e-3, 0.4, 0.9} {
		const points = 20000
		top, sum := PlasmonsBelow(all, 1+q), 0.0
		for i := range points {
			sum += DrawPlasmon(all, top*(float64(i)+0.5)/points, top).Weight / points
		}
		check.Near(t, "the weight", sum, q+q*q/2, 1e-7*q)
		check.Near(t, "the velocity", PlasmonAt(all, top/2).Weight, 1, 1e-5)
	}
}
