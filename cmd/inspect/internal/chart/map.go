package chart

import (
	"image"
	"image/color"
	"math"
	"sort"
	"sync"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Map is a function of two variables, drawn in colour. Each value fills the cell around its point: nothing is
// interpolated. A cell without a value is grey.
type Map struct {
	X, Y   []float64   // ascending
	Values [][]float64 // by X, then by Y
	Scale  Axis        // of the colours, with its range
}

// pixelsPerPoint gives the image of a map 300 dots an inch.
const pixelsPerPoint = 300.0 / 72

// colors runs from black to pale yellow with a lightness (CIELAB L*) that rises linearly, so equal steps look
// equal, also in grey.
var colors = sync.OnceValue(func() []color.Color {
	ramp, err := moreland.NewLuminance([]color.Color{
		color.NRGBA{0, 0, 8, 255}, color.NRGBA{70, 20, 110, 255}, color.NRGBA{170, 45, 100, 255},
		color.NRGBA{238, 110, 45, 255}, color.NRGBA{248, 190, 70, 255}, color.NRGBA{252, 250, 190, 255},
	})
	if err != nil {
		panic(err) // only if the colours above do not grow lighter
	}
	ramp.SetMax(1)
	return ramp.Palette(256).Colors()
})

func shade(fraction float64) color.Color {
	if math.IsNaN(fraction) {
		return color.Gray{200}
	}
	return colors()[int(255*min(max(fraction, 0), 1))]
}

// share is the part of a pixel that one cell covers.
type share struct {
	cell   int
	weight float64
}

// shares returns, for each of n pixels along a linear axis, the cells that it overlaps. A peak narrower than a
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
	pixels, size := make([][]share, n), (a.Max-a.Min)/float64(n)
	for p := range pixels {
		lo := a.Min + float64(p)*size
		first := sort.Search(len(points), func(i int) bool { return edge(i+1) > lo })
		for i := first; i < len(points) && edge(i) < lo+size; i++ {
			pixels[p] = append(pixels[p], share{i, (min(edge(i+1), lo+size) - max(edge(i), lo)) / size})
		}
	}
	return pixels
}

func (m *Map) image(x, y Axis, width, height int) image.Image {
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	rows := shares(m.Y, y, height)
	for px, column := range shares(m.X, x, width) {
		for py, row := range rows {
			var sum, covered float64
			for _, i := range column {
				for _, j := range row {
					sum, covered = sum+i.weight*j.weight*m.Values[i.cell][j.cell], covered+i.weight*j.weight
				}
			}
			picture.Set(px, height-1-py, shade(m.Scale.fraction(sum/covered)))
		}
	}
	return picture
}

// draw fills the frame, and puts the colour bar to its right.
func (m *Map) draw(c draw.Canvas, x, y Axis) {
	c.DrawImage(c.Rectangle, m.image(x, y, int(c.Size().X*pixelsPerPoint), int(c.Size().Y*pixelsPerPoint)))

	bar := vg.Rectangle{Min: vg.Point{X: c.Max.X + 2*gap, Y: c.Min.Y}, Max: vg.Point{X: c.Max.X + 2*gap + colorBarWidth, Y: c.Max.Y}}
	ramp := image.NewRGBA(image.Rect(0, 0, 32, 256))
	for i := range 32 * 256 {
		ramp.Set(i%32, i/32, colors()[255-i/32])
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
