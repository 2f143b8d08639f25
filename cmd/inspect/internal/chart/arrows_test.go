package chart

import (
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fermisea/internal/estimate"
)

func TestLabelsOfArrowsStandInOrderApartAndInside(t *testing.T) {
	for _, x := range []float64{0, 0.5, 1} {
		series := []Series{{X: []float64{0, 1}, Y: []estimate.Result{{Value: 0}, {Value: 1}}}}
		for _, weight := range []float64{0.637, 0.565, 0.793, 0.665, 0.604, 0.813} {
			series = append(series, Series{Mark: Arrow, X: []float64{x}, Y: []estimate.Result{{Value: weight}}})
		}
		c := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 200, Y: 150}}}
		var labels []string
		above := c.Max.Y
		for _, a := range arrange(Chart{Columns: [][]Panel{{{Series: series}}}}).frames[0].arrows(c) {
			if a.box.Max.Y > above || !inside(c, a.box.Min) || !inside(c, a.box.Max) {
				t.Errorf("at %v the label %s has the box %v, with room below %v", x, a.label, a.box, above)
			}
			labels, above = append(labels, a.label), a.box.Min.Y
		}
		if want := []string{"0.813", "0.793", "0.665", "0.637", "0.604", "0.565"}; !slices.Equal(labels, want) {
			t.Errorf("at %v the labels are %v, not %v", x, labels, want)
		}
	}
}
