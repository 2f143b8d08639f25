package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	lineHeight    vg.Length = 12
	gap           vg.Length = 4
	colorBarWidth vg.Length = 9
)

// layout is a chart with its axes fitted and a place for everything. Heights count down from the top.
type layout struct {
	title         []string // line by line
	subtitle      string
	width, height vg.Length
	frames        []frame
}

type frame struct {
	Panel
	left, top, width, height vg.Length
	labelAt                  vg.Length // of the vertical axis, left of the frame
	lowest                   bool
	legend                   [][]Series // line by line
}

func arrange(c Chart) layout {
	rows := len(c.Columns[0])
	width, height := vg.Length(220), vg.Length(170)
	if rows > 1 {
		height = 105
	}
	if len(c.Columns) > 1 {
		width = 115
	}
	l := layout{subtitle: c.Subtitle}
	for _, column := range c.Columns {
		l.addColumn(fitColumn(column), width, height)
	}
	taken := map[string]color.NRGBA{}
	for i := range l.frames {
		l.frames[i].Series = slices.Clone(l.frames[i].Series)
		paint(l.frames[i].Series, taken)
	}
	l.width = max(l.width+gap, textWidth(c.Subtitle, smallSize)+2*gap)
	l.title = wrapped(c.Title, l.width-2*gap)
	for _, line := range l.title {
		l.width = max(l.width, textWidth(line, labelSize)+2*gap)
	}

	top := gap
	if c.Title != "" {
		top += lineHeight*vg.Length(len(l.title)) + gap/2
	}
	if c.Subtitle != "" {
		top += lineHeight - gap/2
	}
	shown := map[string]bool{"": true}
	for row := range rows {
		// The legend of a row hangs on its first frame, and runs over all of them.
		first := &l.frames[row]
		titled := false
		for i := row; i < len(l.frames); i += rows {
			titled = titled || l.frames[i].Title != ""
			for _, s := range l.frames[i].Series {
				if key := s.legendKey(); !shown[key] && slices.ContainsFunc(s.Y, exists) {
					shown[key] = true
					first.addToLegend(s, l.width-first.left-gap)
				}
			}
		}
		top += lineHeight*vg.Length(len(first.legend)) + gap
		if titled {
			top += lineHeight
		}
		for i := row; i < len(l.frames); i += rows {
			l.frames[i].top = top
		}
		top += height + gap
	}
	l.height = top + 2*lineHeight + gap
	return l
}

func (l *layout) addColumn(panels []Panel, width, height vg.Length) {
	labels, right := vg.Length(0), 2*gap
	for _, p := range panels {
		labels = max(labels, tickWidth(p.Y))
		if p.Map != nil {
			right = max(right, 4*gap+colorBarWidth+tickWidth(p.Map.Scale)+lineHeight)
		}
	}
	left := l.width + labels + lineHeight + 3*gap
	if panels[0].Y.Label == "" {
		left -= lineHeight + gap
	}
	for i, p := range panels {
		l.frames = append(l.frames, frame{
			Panel: p, left: left, width: width, height: height, labelAt: labels + 2*gap + lineHeight/2, lowest: i == len(panels)-1,
		})
	}
	l.width = left + width + right
}

// fitColumn gives every axis its range.
func fitColumn(column []Panel) []Panel {
	column = slices.Clone(column)
	var xs []float64
	margin := 0.0
	for _, p := range column {
		for _, s := range p.Series {
			if !s.Guide {
				xs = append(xs, s.X...)
			}
			if s.Mark != NoMark {
				margin = 0.03
			}
		}
	}
	for i := range column {
		p := &column[i]
		if p.Map != nil {
			p.X, p.Y = p.X.Fit(p.Map.X, 0), p.Y.Fit(p.Map.Y, 0)
		}
		p.X = p.X.Fit(xs, margin)
		p.Y = p.Y.Fit(p.visibleValues(), 0.06)
	}
	return column
}

// visibleValues returns the values that the vertical axis should hold.
func (p Panel) visibleValues() []float64 {
	var all []float64
	for _, s := range p.Series {
		var values []float64
		for i, y := range s.Y {
			if !s.Guide && s.Mark != Arrow && y.Exists() && p.X.holds(s.X[i]) {
				values = append(values, y.Value)
				if s.Mark != NoMark {
					values = append(values, y.Value-y.Err, y.Value+y.Err)
				}
			}
		}
		slices.Sort(values)
		if s.Singular && len(values) >= 100 {
			lo, hi := values[len(values)/50], values[len(values)-1-len(values)/50]
			values = []float64{max(values[0], lo-(hi-lo)), min(values[len(values)-1], hi+(hi-lo))}
		}
		all = append(all, values...)
	}
	return all
}

func tickWidth(a Axis) (width vg.Length) {
	for _, t := range a.ticks() {
		width = max(width, textWidth(t.label, smallSize))
	}
	return width
}

func entryWidth(s Series) vg.Length { return s.swatchWidth() + textWidth(s.Label, smallSize) + 3.5*gap }

func (f *frame) addToLegend(s Series, room vg.Length) {
	if last := len(f.legend) - 1; last >= 0 {
		for _, other := range f.legend[last] {
			room -= entryWidth(other)
		}
		if room >= entryWidth(s)-2*gap {
			f.legend[last] = append(f.legend[last], s)
			return
		}
	}
	f.legend = append(f.legend, []Series{s})
}

func (l layout) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	at := vg.Point{X: l.width / 2, Y: l.height - gap - lineHeight/2}
	for _, line := range l.title {
		write(c, line, labelSize, at, centered)
		at.Y -= lineHeight
	}
	write(c, l.subtitle, smallSize, at, centered)
	for _, f := range l.frames {
		top := l.height - f.top
		f.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
			Min: vg.Point{X: f.left, Y: top - f.height}, Max: vg.Point{X: f.left + f.width, Y: top},
		}})
	}
}

// draw draws a panel whose frame is the canvas's rectangle.
func (f frame) draw(c draw.Canvas) {
	if f.Map != nil {
		f.Map.draw(c, f.X, f.Y)
	} else if !f.Y.Log && f.Y.holds(0) {
		c.StrokeLine2(draw.LineStyle{Color: color.Gray{200}, Width: 0.4}, c.Min.X, c.Y(f.Y.fraction(0)), c.Max.X, c.Y(f.Y.fraction(0)))
	}
	for _, s := range f.Series {
		s.drawBand(c, f.X, f.Y)
	}
	for _, s := range f.Series {
		if s.Mark != Arrow {
			s.draw(c, f.X, f.Y)
		}
	}
	f.drawArrows(c)
	f.drawAxes(c)

	y := c.Max.Y + lineHeight/2 + gap/2
	if f.Title != "" {
		write(c, f.Title, labelSize, vg.Point{X: c.Center().X, Y: y}, centered)
		y += lineHeight
	}
	for _, line := range slices.Backward(f.legend) {
		x := c.Min.X
		for _, s := range line {
			s.drawSwatch(c, vg.Point{X: x, Y: y})
			write(c, s.Label, smallSize, vg.Point{X: x + s.swatchWidth() + gap, Y: y}, after)
			x += entryWidth(s)
		}
		y += lineHeight
	}
}

var frameLine = draw.LineStyle{Color: Black, Width: 0.6}

func (t tick) length() vg.Length {
	if t.label == "" {
		return 1.5
	}
	return 3
}

func (f frame) drawAxes(c draw.Canvas) {
	strokeBox(c, c.Rectangle)
	for _, t := range f.X.ticksAlong(c.Size().X) {
		x := c.X(f.X.fraction(t.value))
		c.StrokeLine2(frameLine, x, c.Min.Y, x, c.Min.Y-t.length())
		if f.lowest {
			write(c, t.label, smallSize, vg.Point{X: x, Y: c.Min.Y - gap/2 - lineHeight/2 - 1}, centered)
		}
	}
	for _, t := range f.Y.ticks() {
		y := c.Y(f.Y.fraction(t.value))
		c.StrokeLine2(frameLine, c.Min.X, y, c.Min.X-t.length(), y)
		write(c, t.label, smallSize, vg.Point{X: c.Min.X - gap - 1, Y: y}, before)
	}
	if f.lowest {
		write(c, f.X.Label, labelSize, vg.Point{X: c.Center().X, Y: c.Min.Y - gap - 1.5*lineHeight}, centered)
	}
	writeUpward(c, f.Y.Label, vg.Point{X: c.Min.X - f.labelAt, Y: c.Center().Y})
}

func strokeBox(c draw.Canvas, r vg.Rectangle) {
	c.SetLineStyle(frameLine)
	c.Stroke(r.Path())
}

func writeUpward(c draw.Canvas, text string, center vg.Point) {
	c.Push()
	defer c.Pop()
	c.Translate(center)
	c.Rotate(math.Pi / 2)
	write(c, text, labelSize, vg.Point{}, centered)
}
