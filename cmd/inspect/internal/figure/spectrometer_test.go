package figure

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"
)

const coneGrids = "{momenta: {from: 0, to: 2, points: 41}, frequencies: {from: -4, to: 2, points: 1201}}"

// A cut at the energy ω crosses a free cone twice, with unit velocity. So its area is 2 f(ω), at the case's temperature.
func TestPhotoemissionHasTheFermiFunctionOfAWarmCase(t *testing.T) {
	const temperature = 0.2
	c := parse(t, coneGrids, "systems={kind: mlg, alpha: 1, cutoff: 10, temperature: 0.2 eF}")
	for _, omega := range []float64{-0.3, 0.25} {
		cut := panelOf(t, "mdc", c, freeCone(c), Selection{
			Units: Fermi, X: []float64{-2, 2}, Energies: []Quantity{{Value: omega}},
			EnergyResolution: &Quantity{Value: 0.04}, MomentumResolution: &Quantity{Value: 0.1},
		}).Series[0]
		got, want := integrate.Trapezoidal(cut.X, valuesOf(cut)), 2/(math.Exp(omega/temperature)+1)
		if !(math.Abs(got/want-1) < 0.01) {
			t.Errorf("the cut at %v has the area %.4f, want %.4f", omega, got, want)
		}
	}
}

// On a free cone a cut is a Gaussian about k_F + E/ħv, with the full width √(Δk² + (ΔE/ħv)²).
func TestPhotoemissionHasItsResolutionsInLaboratoryUnits(t *testing.T) {
	const (
		hbarV                        = 6.582119569 // eV Å, for 10⁶ m/s
		energy, inEnergy, inMomentum = -0.1, 0.02, 0.006
	)
	c := parse(t, coneGrids, "systems={kind: mlg, density: 1e13, kappa: 4, fermi_velocity: 1e6, cutoff: 10}")
	cut := panelOf(t, "mdc", c, freeCone(c), Selection{
		Units: EV, X: []float64{0, 0.1}, Energies: []Quantity{{Value: energy}},
		EnergyResolution: &Quantity{Value: inEnergy}, MomentumResolution: &Quantity{Value: inMomentum},
	}).Series[0]
	weights := valuesOf(cut)
	floats.Scale(1/floats.Sum(weights), weights)
	centre, deviation := stat.PopMeanStdDev(cut.X, weights)
	kFermi := math.Sqrt(math.Pi * 1e13 * 1e-16) // 1/Å
	if want := kFermi + energy/hbarV; !(math.Abs(centre/want-1) < 0.01) {
		t.Errorf("the peak is at %.5f/Å, want %.5f", centre, want)
	}
	if got, want := deviation*math.Sqrt(8*math.Ln2), math.Hypot(inMomentum, inEnergy/hbarV); !(math.Abs(got/want-1) < 0.01) {
		t.Errorf("the peak is %.5f/Å wide, want %.5f", got, want)
	}
}
