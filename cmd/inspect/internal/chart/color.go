package chart

import (
	"image/color"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
)

// Colors of guides and totals, and of what is drawn over a map.
var (
	Black = color.NRGBA{0, 0, 0, 255}
	Grey  = color.NRGBA{140, 140, 140, 255}
	Cyan  = color.NRGBA{0, 200, 235, 255}
	Green = color.NRGBA{40, 200, 90, 255}
)

// curveColor returns the i-th of colours that never repeat. Colour-blind readers can tell the first eight apart: they are
// Okabe and Ito's, with darker ones in place of their yellow and black. The rest go round the hues by the golden angle.
func curveColor(i int) color.NRGBA {
	first := []color.NRGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {120, 80, 20, 255}, {90, 40, 140, 255},
	}
	if i < len(first) {
		return first[i]
	}
	n := float64(i - len(first))
	_, hue := math.Modf(0.97 + n/math.Phi)
	_, darkness := math.Modf(n * math.Sqrt2)
	r, g, b, _ := palette.HSVA{H: hue, S: 0.9, V: 0.85 - 0.45*darkness, A: 1}.RGBA()
	return color.NRGBA{uint8(r >> 8), uint8(g >> 8), uint8(b >> 8), 255}
}

// paint gives the series that have no colour one for each label. One without a label takes that of the series before it.
func paint(series []Series, taken map[string]color.NRGBA) {
	for i := range series {
		s := &series[i]
		switch _, known := taken[s.Label]; {
		case s.Color != color.NRGBA{}:
		case s.Label == "" && i > 0:
			s.Color = series[i-1].Color
		case !known:
			taken[s.Label] = curveColor(len(taken))
			fallthrough
		default:
			s.Color = taken[s.Label]
		}
	}
}

// ramp returns n colours through some that grow lighter. Their lightness (CIELAB L*) rises linearly, so equal steps look
// equal, also in grey.
func ramp(n int, through ...color.Color) []color.Color {
	scale, err := moreland.NewLuminance(through)
	if err != nil {
		panic(err) // only if the colours below do not grow lighter
	}
	scale.SetMax(1)
	return scale.Palette(n).Colors()
}

// colors runs from black to pale yellow.
var colors = sync.OnceValue(func() []color.Color {
	return ramp(256, color.NRGBA{0, 0, 8, 255}, color.NRGBA{70, 20, 110, 255}, color.NRGBA{170, 45, 100, 255},
		color.NRGBA{238, 110, 45, 255}, color.NRGBA{248, 190, 70, 255}, color.NRGBA{252, 250, 190, 255})
})

// signedColors runs from blue through white to red.
var signedColors = sync.OnceValue(func() []color.Color {
	white := color.NRGBA{250, 250, 250, 255}
	reds := ramp(128, color.NRGBA{110, 10, 30, 255}, color.NRGBA{215, 95, 75, 255}, white)
	slices.Reverse(reds)
	return append(ramp(128, color.NRGBA{15, 50, 105, 255}, color.NRGBA{70, 140, 195, 255}, white), reds...)
})

// shades is the number of a map's colours, which leaves a palette one more for a missing value. An image with a palette is a
// third of the work to compress.
const shades = 255

// palette returns the colours of the scale, and then grey.
func (m *Map) palette() color.Palette {
	scale := colors()
	if m.Scale.Min < 0 && m.Scale.Min == -m.Scale.Max {
		scale = signedColors()
	}
	palette := make(color.Palette, shades, shades+1)
	for i := range palette {
		palette[i] = scale[(2*i*(len(scale)-1)+shades-1)/(2*(shades-1))]
	}
	return append(palette, color.Gray{200})
}

// shade returns the place in the palette of a fraction of the scale.
func shade(fraction float64) uint8 {
	if math.IsNaN(fraction) {
		return shades
	}
	return uint8((shades - 1) * min(max(fraction, 0), 1))
}
