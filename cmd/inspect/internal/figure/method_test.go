package figure

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/schemas"
)

const fewStates = `{approximations: gw, tolerance: 3e-2, export: {tables: []}, momenta: {from: 0, to: 1.25, points: 6}}`

func TestPhotoemissionTakesTheRecommendedMethod(t *testing.T) {
	for system, want := range map[string]string{
		"{kind: heg3d, rs: 4, impurity_width: 0.1 eF}": "cumulant", "{kind: mlg, alpha: 0.8, cutoff: 3}": "dyson",
		"{kind: heg3d, rs: 4, debye_energy: 0.1 eF, debye_lambda: 0.2}": "dyson",
	} {
		c := parse(t, fewStates, "systems="+system)
		f := compute(t, c, t.TempDir())
		got, stated := panelOf(t, "mdc", c, f, Selection{}), panelOf(t, "mdc", c, f, Selection{Method: want})
		recommended := f.Labels("method")[photoemission.RecommendedMethod(f, 0)]
		if recommended != want || !floats.Equal(valuesOf(got.Series[0]), valuesOf(stated.Series[0])) {
			t.Errorf("%s is not drawn by %s", system, want)
		}
	}
}

// Its lines have long flanks, and most of what is occupied lies far below their peaks.
func TestTheAxesHoldTheIntensityOfWarmMoS2(t *testing.T) {
	c := parse(t, fewStates, "spectra=cumulant",
		"systems={kind: heg2d, density: 1e13, mass: 0.5, flavours: 4, kappa: 2.5, screening_length: 16.6 A, temperature: 300 K}")
	f := compute(t, c, t.TempDir())
	shown, omega := panelOf(t, "arpes", c, f, Selection{Units: Fermi}).Map.Y, f.Numbers("omega")
	var inside, whole float64
	for k := range f.Numbers("k") {
		a := f.Along("broadened", "omega", casefile.Point{"k": k})
		fermi := photoemission.Occupied(schemas.CellEdges(omega), f.ReducedTemperature())
		for j := 1; j < len(omega); j++ {
			intensity := a[j].Value * fermi[j] * (omega[j] - omega[j-1])
			if whole += intensity; shown[0] <= omega[j] && omega[j] <= shown[len(shown)-1] {
				inside += intensity
			}
		}
	}
	if !(inside > 0.9*whole) {
		t.Errorf("from %v to %v lies %.2f of the intensity", shown[0], shown[len(shown)-1], inside/whole)
	}
}

func TestTheBareBandOfHolesFalls(t *testing.T) {
	c := parse(t, fewStates, "spectra=dyson", "systems={kind: heg2d, rs: 1, carriers: holes}")
	for _, s := range panelOf(t, "spectral", c, compute(t, c, t.TempDir()), Selection{}).Series {
		if s.Label == "bare band" {
			if band := valuesOf(s); band[0] != 1 || band[len(band)-1] != 1-1.25*1.25 {
				t.Errorf("it runs from %v to %v", band[0], band[len(band)-1])
			}
			return
		}
	}
	t.Error("there is no bare band")
}
