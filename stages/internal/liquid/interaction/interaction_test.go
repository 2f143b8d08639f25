package interaction

import (
	"math"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/check"
)

func TestFormFactors(t *testing.T) {
	const q, size = 0.7, 1.5
	x, length := q*size, schemas.Length{OverKF: size}
	b := 3 / size // of Fang and Howard, whose mean depth is 3/b
	for name, c := range map[string]struct {
		layer schemas.Layer
		want  float64
	}{
		"a thin sheet": {schemas.Layer{}, 1},
		"one gate":     {schemas.Layer{Gates: 1, GateDistance: length}, 1 - math.Exp(-2*x)},
		"two gates":    {schemas.Layer{Gates: 2, GateDistance: length}, math.Tanh(x)},
		"Keldysh":      {schemas.Layer{ScreeningLength: length}, 1 / (1 + x)},
		"Fang-Howard": {schemas.Layer{Well: schemas.FangHoward, WellWidth: length},
			b * (8*b*b + 9*b*q + 3*q*q) / (8 * (b + q) * (b + q) * (b + q))},
		"a square well": {schemas.Layer{Well: schemas.Square, WellWidth: length},
			(3*x + 8*math.Pi*math.Pi/x - 32*math.Pow(math.Pi,
				4)*(1-math.Exp(-x))/(x*x*(x*x+4*math.Pi*math.Pi))) / (x*x + 4*math.Pi*math.Pi)},
	} {
		sheet := schemas.Case{Kind: schemas.HEG2D, Coupling: 2, Layer: c.layer}
		check.Near(t, name, Of(sheet).Charge(q)/sheet.CoulombEnergy(), c.want, 1e-12)
	}
}

// ε_b has its zero at ω₀, and is κ₀/κ_∞ at rest, as Lyddane, Sachs and Teller have it.
func TestAPolarMedium(t *testing.T) {
	const energy, strength = 1.5, 0.4
	p := PhononOf(schemas.Case{Kind: schemas.HEG3D, Coupling: 2,
		Phonon: schemas.Phonon{Energy: schemas.EnergyValue{EF: energy}, Strength: strength}})
	check.Near(t, "ε_b(ω₀)", 1+p.Susceptibility(1, energy*energy), 0, 1e-14)
	check.Near(t, "ε_b(0)", 1+p.Susceptibility(1, 0), 1/(1-strength), 1e-14)
	check.Near(t, "(ω₀/ω_T)²", math.Pow(energy/p.Transverse(1), 2), 1/(1-strength), 1e-14)
}
