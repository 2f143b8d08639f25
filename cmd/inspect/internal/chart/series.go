package chart

import (
	"fmt"
	"slices"

	"fermisea/internal/estimate"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func exists(e estimate.Result) bool { return e.Exists() }

// legendKey is equal for series that one entry of a legend explains, and empty for those that want none.
func (s Series) legendKey() string {
	if s.Label == "" {
		return ""
	}
	return fmt.Sprint(s.Label, s.Color, s.Line, s.Mark)
}

// stretches returns the unbroken parts of the series, moved up by that many errors.
func (s Series) stretches(c draw.Canvas, x, y Axis, errors float64) [][]vg.Point {
	parts := [][]vg.Point{nil}
	for i, e := range s.Y {
		last := len(parts) - 1
		if !e.Exists() || x.lacks(s.X[i]) {
			parts = append(parts, nil)
			continue
		}
		if e.Err > 0 {
			e.Value += errors * e.Err
		}
		parts[last] = append(parts[last], vg.Point{X: c.X(x.fraction(s.X[i])), Y: c.Y(y.fraction(e.Value))})
	}
	return slices.DeleteFunc(parts, func(part []vg.Point) bool { return part == nil })
}

func (s Series) drawBand(c draw.Canvas, x, y Axis) {
	if s.Line == NoLine || !slices.ContainsFunc(s.Y, func(e estimate.Result) bool { return e.Err > 0 }) {
		return
	}
	tint := s.Color
	tint.A = 70
	upper := s.stretches(c, x, y, 1)
	for i, lower := range s.stretches(c, x, y, -1) {
		slices.Reverse(lower)
		c.FillPolygon(tint, c.ClipPolygonXY(append(lower, upper[i]...)))
	}
}

func (s Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.Color, Width: 1}
	switch s.Line {
	case Dashed:
		style.Dashes = []vg.Length{3.5, 2}
	case Dotted:
		style.Width, style.Dashes = 0.8, []vg.Length{1, 1.5}
	default:
	}
	return style
}

func (s Series) draw(c draw.Canvas, x, y Axis) {
	lower, upper := s.stretches(c, x, y, -1), s.stretches(c, x, y, 1)
	for i, points := range s.stretches(c, x, y, 0) {
		if s.Line != NoLine {
			c.StrokeLines(s.lineStyle(), c.ClipLinesXY(points)...)
		}
		if s.Mark == NoMark && (len(points) > 1 || s.Guide) { // a line of one point would not show
			continue
		}
		for j, p := range points {
			if inside(c, p) {
				c.StrokeLines(draw.LineStyle{Color: s.Color, Width: 0.6}, c.ClipLinesXY([]vg.Point{lower[i][j], upper[i][j]})...)
				s.drawMark(c, p)
			}
		}
	}
}

// inside forgives the rounding of a point on the frame.
func inside(c draw.Canvas, p vg.Point) bool {
	const slack = 1e-3
	return c.Min.X-slack <= p.X && p.X <= c.Max.X+slack && c.Min.Y-slack <= p.Y && p.Y <= c.Max.Y+slack
}

func (s Series) drawMark(c draw.Canvas, p vg.Point) {
	// The more points, the smaller the marks, so that they do not hide what lies under them.
	radius := min(max(45/vg.Length(1+len(s.X)), 0.45), 1.5)
	glyph := draw.GlyphStyle{Color: s.Color, Radius: radius, Shape: draw.CircleGlyph{}}
	if s.Mark == Ring {
		glyph.Radius, glyph.Shape = radius+1, draw.RingGlyph{}
	}
	c.DrawGlyphNoClip(glyph, p)
}

func (s Series) swatchWidth() vg.Length {
	if s.Line == NoLine {
		return 4
	}
	return 14
}

// drawSwatch draws the series' sample in a legend, to the right of the point.
func (s Series) drawSwatch(c draw.Canvas, at vg.Point) {
	if s.Line != NoLine {
		c.StrokeLine2(s.lineStyle(), at.X, at.Y, at.X+s.swatchWidth(), at.Y)
	}
	if s.Mark != NoMark {
		Series{Color: s.Color, Mark: s.Mark}.drawMark(c, at.Add(vg.Point{X: s.swatchWidth() / 2}))
	}
}
