package screening

import (
	"fmt"
	"math"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand/simd"
)

// A surface at the distance D couples to a thin sheet with the strength s e^(−2qD). It adds
//
//	s e^(−2qD) ω₀²/(ω_T² − ν²),   ω_T² = (1 − s e^(−2qD)) ω₀²
//
// to the electrons' ε. The sampled diagrams take that from tables, by way of Lines.
func TestLinesHaveTheClosedFormOfASurfacePhonon(t *testing.T) {
	const energy, strength, distance = 1.5, 0.6, 0.4
	sample, _ := Of(schemas.Case{Kind: schemas.HEG2D, Coupling: 2, Phonon: schemas.Phonon{ // nil ends the test at once
		Energy: schemas.EnergyValue{EF: energy}, Strength: strength, OnSurface: true, Distance: schemas.Length{OverKF: distance},
	}})
	electrons := liquid(schemas.HEG2D, 2, 0)
	q, nu := simd.Column{0.3, 0.8, 1.5, 2.5}, simd.Column{0.5, 1.1, 1.6, 2} // inside the continuum
	var lines Lines
	sample.Lines(4, &q, &nu, &lines)
	for i := range 4 {
		coupled := strength * math.Exp(-2*q[i]*distance) * energy * energy
		want := 1 / (electrons.Epsilon(q[i], nu[i]) + complex(coupled/(energy*energy-coupled-nu[i]*nu[i]), 0))
		expect(t, sample, fmt.Sprint("Re 1/ε at q = ", q[i]), lines.Inverse.Re[i], real(want), 1e-6)
		expect(t, sample, fmt.Sprint("Im 1/ε at q = ", q[i]), lines.Inverse.Im[i], imag(want), 1e-6)
	}
}
