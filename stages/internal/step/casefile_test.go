package step

import (
	"context"
	"slices"
	"testing"

	"fermisea/internal/estimate"
	"fermisea/schemas"
)

// A variable is set with an index on every axis, whether that is reversed, squeezed out or neither.
func TestACaseFileLaysOutItsAxes(t *testing.T) {
	for _, c := range []struct {
		modes, axes []string
		values      []float64
	}{
		{[]string{"plasmon"}, []string{"q"}, []float64{-2, -1}},
		{[]string{"lower", "upper"}, []string{"mode", "q"}, []float64{-2, -1, -4, -3}},
	} {
		var file Checkpoint
		err := Filler(func(_ context.Context, _ *Reader, f *CaseFile) error {
			Labels(f, "mode", c.modes...)
			f.Numbers("q", 0.5, 1)
			f.Squeeze("mode")
			f.Reverse("q")
			f.Convert(func(x float64) float64 { return -x }, "plasmon_energy")
			for mode := range c.modes {
				f.Set("plasmon_energy", []estimate.Result{{Value: float64(2*mode + 1)}, {Value: float64(2*mode + 2)}}, mode)
			}
			return nil
		}).run(t.Context(), schemas.HEG3D, new(Reader), &file)
		got, _ := file.Get("plasmon_energy")
		if err != nil || !slices.Equal(got.Axes, c.axes) || !slices.Equal(got.Values, c.values) {
			t.Errorf("with the modes %v: got %v on %v, and %v", c.modes, got.Values, got.Axes, err)
		}
	}
}
