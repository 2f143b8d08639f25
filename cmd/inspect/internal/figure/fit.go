package figure

import (
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/mapfile"
	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// Fit returns the picture of a fit to a sample. The maps are the measured one, the model, and their difference over the noise,
// each by energy in eV and then by k in 1/Å, or by the angle.
func Fit(sample schemas.Case, across string, x, energies, maps []float64) chart.Chart {
	c := chart.Chart{Title: view{File: casefile.File{Case: sample}}.title()}
	horizontal := chart.Axis{Label: "$k$ (Å^{−1})"}
	if across != "k" {
		horizontal.Label = chart.Literal(across)
	}
	var intensity chart.Axis
	for i, values := range slices.Collect(slices.Chunk(maps, len(x)*len(energies))) {
		m := &chart.Map{X: x, Y: energies, Values: mapfile.Transposed(slices.Collect(slices.Chunk(values, len(x))))}
		if i == 0 {
			intensity = chart.Axis{Label: "intensity", Max: brightest(m, 0.998, func(x float64) float64 { return x })}
		}
		m.Scale = []chart.Axis{intensity, intensity, {Label: "residual over noise", Min: -4, Max: 4}}[i]
		c.Columns = append(c.Columns, []chart.Panel{{
			Title: []string{"measured", "fit", "residual"}[i], X: horizontal, Y: chart.Axis{Label: "$E$ − $E$_{F} (eV)"}, Map: m,
		}})
	}
	return c
}
