package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An arrow is a delta function as it is drawn. The taller one has the larger weight.
type arrow struct {
	color color.NRGBA
	tip   vg.Point
	label string
	box   vg.Rectangle // of the label
}

// arrows returns the arrows of a panel, tallest first, so that none hides another and their labels stand in order.
func (f frame) arrows(c draw.Canvas) (all []arrow) {
	for _, s := range f.Series {
		for i, weight := range s.Y {
			if s.Mark == Arrow && weight.Exists() && f.X.holds(s.X[i]) {
				tip := vg.Point{X: c.X(f.X.fraction(s.X[i])), Y: c.Y(0.15 + 0.8*min(max(weight.Value, 0), 1))}
				all = append(all, arrow{color: s.Color, tip: tip, label: fmt.Sprintf("%.3g", weight.Value)})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b arrow) int { return cmp.Compare(b.tip.Y, a.tip.Y) })
	for i := range all {
		a := &all[i]
		size := vg.Point{X: textWidth(a.label, smallSize), Y: smallSize}
		corner := a.tip.Add(vg.Point{X: gap, Y: -size.Y / 2})
		if corner.X+size.X > c.Max.X-gap {
			corner.X = a.tip.X - gap - size.X
		}
		a.box = vg.Rectangle{Min: corner, Max: corner.Add(size)}
		for slices.ContainsFunc(all[:i], a.collides) {
			a.box = a.box.Add(vg.Point{Y: -smallSize / 8})
		}
	}
	return all
}

func (a *arrow) collides(b arrow) bool {
	return a.box.Min.X < b.box.Max.X+gap && b.box.Min.X < a.box.Max.X+gap && a.box.Min.Y < b.box.Max.Y && b.box.Min.Y < a.box.Max.Y
}

func (f frame) drawArrows(c draw.Canvas) {
	foot := c.Y(min(max(f.Y.fraction(0), 0), 0.1))
	for _, a := range f.arrows(c) {
		c.StrokeLine2(draw.LineStyle{Color: a.color, Width: 1}, a.tip.X, foot, a.tip.X, a.tip.Y-3)
		c.FillPolygon(a.color, []vg.Point{a.tip, a.tip.Add(vg.Point{X: -2, Y: -4.5}), a.tip.Add(vg.Point{X: 2, Y: -4.5})})
		writeIn(c, a.color, a.label, smallSize, vg.Point{X: a.box.Min.X, Y: (a.box.Min.Y + a.box.Max.Y) / 2}, after)
	}
}
