package chart

import (
	"image"
	"math"
	"sort"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Map is a function of two variables, drawn in colour. Each value fills the cell around its point: nothing is
// interpolated. A cell without a value is grey. A scale that is symmetric about zero has a colour for each sign.
type Map struct {
	X, Y   []float64   // ascending
	Values [][]float64 // by X, then by Y
	Scale  Axis        // of the colours, with its range
}

// pixelsPerPoint gives the image of a map 300 dots an inch.
const pixelsPerPoint = 300.0 / 72

// share is the part of a pixel that one cell covers.
type share struct {
	cell   int
	weight float64
}

// shares returns, for each of n pixels along an axis, the cells that it overlaps. A peak narrower than a
// pixel is then averaged in, not missed.
func shares(points []float64, a Axis, n int) [][]share {
	edge := func(i int) float64 { // the lower one of cell i
		switch last := len(points) - 1; {
		case last == 0:
			return math.Inf(2*i - 1)
		case i == 0:
			return points[0] - (points[1]-points[0])/2
		case i > last:
			return points[last] + (points[last]-points[last-1])/2
		}
		return (points[i-1] + points[i]) / 2
	}
	pixels := make([][]share, n)
	for p := range pixels {
		lo, hi := a.At(float64(p)/float64(n)), a.At(float64(p+1)/float64(n))
		first := sort.Search(len(points), func(i int) bool { return edge(i+1) > lo })
		for i := first; i < len(points) && edge(i) < hi; i++ {
			pixels[p] = append(pixels[p], share{i, (min(edge(i+1), hi) - max(edge(i), lo)) / (hi - lo)})
		}
	}
	return pixels
}

func (m *Map) image(x, y Axis, width, height int) image.Image {
	picture, fraction := image.NewPaletted(image.Rect(0, 0, width, height), m.palette()), m.Scale.fractions()
	rows := shares(m.Y, y, height)
	for px, column := range shares(m.X, x, width) {
		for py, row := range rows {
			var sum, covered float64
			for _, i := range column {
				for _, j := range row {
					sum, covered = sum+i.weight*j.weight*m.Values[i.cell][j.cell], covered+i.weight*j.weight
				}
			}
			picture.SetColorIndex(px, height-1-py, shade(fraction(sum/covered)))
		}
	}
	return picture
}

// draw fills the frame, and puts the colour bar to its right.
func (m *Map) draw(c draw.Canvas, x, y Axis) {
	c.DrawImage(c.Rectangle, m.image(x, y, int(c.Size().X*pixelsPerPoint), int(c.Size().Y*pixelsPerPoint)))

	bar := vg.Rectangle{Min: vg.Point{X: c.Max.X + 2*gap, Y: c.Min.Y}, Max: vg.Point{X: c.Max.X + 2*gap + colorBarWidth, Y: c.Max.Y}}
	ramp := image.NewPaletted(image.Rect(0, 0, 32, 256), m.palette())
	for i := range 32 * 256 {
		ramp.SetColorIndex(i%32, i/32, shade(1-float64(i/32)/255))
	}
	c.DrawImage(bar, ramp)
	strokeBox(c, bar)
	for _, t := range m.Scale.ticks() {
		at := c.Y(m.Scale.fraction(t.value))
		c.StrokeLine2(frameLine, bar.Max.X, at, bar.Max.X+t.length(), at)
		write(c, t.label, smallSize, vg.Point{X: bar.Max.X + gap + 1, Y: at}, after)
	}
	writeUpward(c, m.Scale.Label, vg.Point{X: bar.Max.X + 2*gap + tickWidth(m.Scale) + lineHeight/2, Y: c.Center().Y})
}
