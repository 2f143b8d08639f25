package screening

import (
	"fmt"
	"math"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/numeric/quad"
)

func TestConstantsOfTheLocalFields(t *testing.T) {
	for c, want := range map[schemas.Case]struct{ a, b, c, atTwo float64 }{
		{Kind: schemas.HEG3D, Coupling: 4}: {0.280463, 0.932852, 0.048907, 1.070928},
		{Kind: schemas.HEG2D, Coupling: 2}: {0.347112, 0.877331, 0.061518, 0.828375},
	} {
		g := interaction.LocalFieldOf(schemas.QMC, c)
		far := math.Pow(1000, float64(c.Kind.Declaration().Dimensions-1))
		check.Near(t, "A", interaction.LocalFieldOf(schemas.LDA, c)(1), want.a, 1e-6)
		check.Near(t, "G(2)", g(2), want.atTwo, 1e-6)
		check.Near(t, "G(1000)", g(1000), want.c*far+want.b, 1e-6*far)
	}
}

// 2 ∫ dν ν S = ω_p² holds for a test charge with any static G, the plasmon included.
func TestLocalFieldsKeepTheFSumRule(t *testing.T) {
	for _, c := range []schemas.Case{{Kind: schemas.HEG3D, Coupling: 3}, {Kind: schemas.HEG2D, Coupling: 3}} {
		rpa, _ := Of(c)
		for _, name := range []schemas.LocalField{schemas.Hubbard, schemas.LDA, schemas.QMC} {
			w := rpa.WithLocalField(interaction.LocalFieldOf(name, c), schemas.Electron)
			for _, q := range []float64{0.3, 1.5, 4} {
				sum, _ := quad.Scalar(func(nu float64) float64 { return -2 * nu * imag(1/w.Epsilon(q, nu)) / math.Pi },
					quad.Goal{Rel: 1e-8}, 0, math.Abs(q*(q-2)), q*(q+2))
				energy, weight, _ := w.Solve(schemas.PlasmonBranch, q)
				want := math.Pow(rpa.PlasmaFrequency(q), 2)
				check.Near(t, fmt.Sprint(c.Kind, " ", name, " at ", q), sum+2*energy*weight, want, 1e-6*want)
			}
		}
	}
}
