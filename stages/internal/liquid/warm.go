package liquid

import (
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
)

// warmPropagator is the free Green's function at a temperature. The Fermi surface is then blurred, so no state near it
// needs special care.
type warmPropagator struct{ barePropagator }

func (w warmPropagator) atFermiSurface(schemas.Approximation) (stage, func(curve.Curve) (float64, float64)) {
	return w.rates, func(rate curve.Curve) (float64, float64) {
		return spectrum.ThermalLevel(rate, w.system.Energy(1, 1), w.system.Temperature)
	}
}

func (warmPropagator) standIn(k float64) float64 { return k }

func (warmPropagator) needsSecant(schemas.Approximation, float64) bool { return false }
