// Package chart draws framed panels of curves and maps as PNG, SVG or PDF. It knows no physics.
//
// In any text, $k$ is italic, _{F} is a subscript and ^{2} a superscript. [Literal] turns that off.
package chart

import (
	"bytes"
	"fmt"
	"image/color"

	"fermisea/internal/estimate"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a grid of panels. Those of a column share their horizontal axis.
type Chart struct {
	Title, Subtitle string
	Columns         [][]Panel // each from top to bottom, and all of one length
}

// Panel is one frame. Its legend stands above it, unless an earlier panel has shown the same entries.
type Panel struct {
	Title  string
	X, Y   Axis
	Map    *Map
	Series []Series
}

// Series is values with errors: a line in its error band, marks with error bars, or arrows for delta functions.
// A value that does not exist breaks the line.
type Series struct {
	Label string
	X     []float64
	Y     []estimate.Result
	Color color.NRGBA // if not given, one that no other label has
	Line  Line
	Mark  Mark

	Guide    bool // the axes need not make room for it
	Singular bool // it may diverge, so the vertical axis may cut its tallest spikes
}

// Line is a style of line.
type Line int

// The styles of line.
const (
	NoLine Line = iota
	Solid
	Dashed
	Dotted
)

// Mark is a symbol at each point.
type Mark int

// The marks.
const (
	NoMark Mark = iota
	Dot
	Ring
	Arrow // a delta function: it has a fixed height, and its value is written beside it
)

// Formats returns the formats that [Chart.Render] takes.
func Formats() []string { return []string{"png", "svg", "pdf"} }

// Render returns the chart as a file.
func (c Chart) Render(format string) ([]byte, error) {
	l := arrange(c)
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(300))}
	case "svg":
		canvas = &svgCanvas{Canvas: vgsvg.New(l.width, l.height)}
	case "pdf":
		canvas = pdfCanvas{vgpdf.New(l.width, l.height)}
	default:
		return nil, fmt.Errorf("unknown picture format %q", format)
	}
	l.draw(draw.New(canvas))
	var file bytes.Buffer
	_, err := canvas.WriteTo(&file)
	return file.Bytes(), err
}
