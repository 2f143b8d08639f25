package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"fermisea/internal/estimate"
)

func TestTicks(t *testing.T) {
	for want, a := range map[string]Axis{
		"0.0 0.5 1.0 1.5 2.0":    {Min: 0, Max: 2},
		"−5 0 5":                 {Min: -8, Max: 8},
		"0.997 0.998 0.999":      {Min: 0.99621, Max: 0.99999},
		"10^{−2} 10^{−1} 10^{0}": {Min: 0.003, Max: 3, Log: true},
		"−10^{−1} −10^{0}":       {Min: -3, Max: -0.03, Log: true},
		"10^{−12} 10^{−10} 10^{−8} 10^{−6} 10^{−4} 10^{−2} 10^{0}": {Min: 1e-12, Max: 1, Log: true},
	} {
		var labels []string
		for _, tick := range a.ticks() {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(strings.Fields(strings.Join(labels, " ")), " "); got != want {
			t.Errorf("%+v has the ticks %s", a, got)
		}
	}
}

func TestNumbersOfANarrowAxisDoNotTouch(t *testing.T) {
	for length, want := range map[vg.Length]string{100: "−0.10 0.00 0.10", 250: "−0.15 −0.10 −0.05 0.00 0.05 0.10 0.15"} {
		got := ""
		for _, tick := range (Axis{Min: -0.16, Max: 0.16}).ticksAlong(length) {
			got += " " + tick.label
		}
		if got = strings.Join(strings.Fields(got), " "); got != want {
			t.Errorf("%v points have the numbers %s", length, got)
		}
	}
}

func TestPixelsKeepTheWeightOfNarrowCells(t *testing.T) {
	covered := make([]float64, 5)
	for _, pixel := range shares([]float64{0, 1, 1.01, 1.02, 3}, Axis{Min: 0, Max: 3}, 7) {
		for _, s := range pixel {
			covered[s.cell] += s.weight * 3 / 7
		}
	}
	want := []float64{0.5, 0.505, 0.01, 0.995, 0.99}
	if !slices.EqualFunc(covered, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("the cells cover %v", covered)
	}
}

func TestLightnessRisesEvenly(t *testing.T) {
	lightness := func(i int) float64 { // CIE L* of an sRGB colour
		r, g, b, _ := colors()[i].RGBA()
		linear := func(v uint32) float64 { return math.Pow((float64(v)/0xffff+0.055)/1.055, 2.4) }
		return 116*math.Cbrt(0.2126*linear(r)+0.7152*linear(g)+0.0722*linear(b)) - 16
	}
	for i := 32; i < 256; i++ {
		if want := lightness(32) + (lightness(255)-lightness(32))*float64(i-32)/223; math.Abs(lightness(i)-want) > 1 {
			t.Errorf("colour %d has the lightness %.1f, not %.1f", i, lightness(i), want)
		}
	}
}

func TestNoTwoLabelsShareAColour(t *testing.T) {
	var series []Series
	for i := range 300 {
		series = append(series, Series{Label: strconv.Itoa(i)}, Series{Mark: Arrow})
	}
	frames, labels := arrange(Chart{Columns: [][]Panel{{{Series: series[:100]}, {Series: series}}}}).frames, map[color.NRGBA]string{}
	for _, f := range frames {
		for i := 0; i < len(f.Series); i += 2 {
			curve, arrows := f.Series[i], f.Series[i+1]
			if other, taken := labels[curve.Color]; taken && other != curve.Label || arrows.Color != curve.Color {
				t.Fatalf("curve %s has the colour of %q, and its arrows %v", curve.Label, other, arrows.Color)
			}
			labels[curve.Color] = curve.Label
		}
	}
	if len(labels) != 300 {
		t.Errorf("300 labels have %d colours", len(labels))
	}
}

func TestSignedColoursAreWhiteAtZero(t *testing.T) {
	m := &Map{Scale: Axis{Min: -2, Max: 2}}
	for value, want := range map[float64]func(r, b uint32) bool{
		-2: func(r, b uint32) bool { return b > 3*r }, 0: func(r, b uint32) bool { return min(r, b) > 0xf000 },
		2: func(r, b uint32) bool { return r > 3*b },
	} {
		if r, _, b, _ := m.palette()[shade(m.Scale.fraction(value))].RGBA(); !want(r, b) {
			t.Errorf("%v has red %x and blue %x", value, r, b)
		}
	}
}

func TestALogarithmicAxisTakesOneSide(t *testing.T) {
	for want, values := range map[[3]float64][]float64{{0.1, 1, 10}: {-5, 0, 0.1, 10}, {-100, -10, -1}: {-100, -1, 0}} {
		a := Axis{Log: true}.Fit(values, 0)
		if got := []float64{a.Min, a.At(0.5), a.Max}; !floats.EqualApprox(got, want[:], 1e-12) || !a.lacks(0) {
			t.Errorf("the axis of %v runs through %v", values, got)
		}
	}
}

func TestMapIsTheRightWayUp(t *testing.T) {
	m := &Map{X: []float64{0, 1}, Y: []float64{0, 1}, Values: [][]float64{{0, 1}, {math.NaN(), 0.5}}, Scale: Axis{Max: 1}}
	picture := m.image(Axis{Max: 1}, Axis{Max: 1}, 2, 2)
	for i, fraction := range []float64{1, 0.5, 0, math.NaN()} {
		if got, want := picture.At(i%2, i/2), picture.ColorModel().Convert(m.palette()[shade(fraction)]); got != want {
			t.Errorf("pixel %d is %v, not %v", i, got, want)
		}
	}
}

// Whatever the numbers, every format comes out well-formed, and text stays text.
func TestAwkwardValuesRender(t *testing.T) {
	for _, values := range [][]float64{{0}, {1, 1, 1}, {math.NaN(), 1, math.Inf(1)}, {-1e300, 1e-300, 5}, {1e-320, 2e-320}} {
		s := Series{Label: "<b>&$", Line: Dashed, Mark: Ring}
		for i, v := range values {
			s.X, s.Y = append(s.X, float64(i)), append(s.Y, estimate.Result{Value: v, Err: math.NaN()})
		}
		c := Chart{Title: "$ε$_{F}", Columns: [][]Panel{{{Series: []Series{s}}, {Y: Axis{Log: true}, Series: []Series{s}}}}}
		files := map[string][]byte{}
		for _, format := range Formats() {
			var err error
			if files[format], err = c.Render(format); err != nil {
				t.Fatal(err)
			}
		}
		if err := xml.Unmarshal(files["svg"], new(struct{})); err != nil || bytes.Contains(files["svg"], []byte("NaN")) ||
			!bytes.Contains(files["svg"], []byte("&lt;b&gt;&amp;")) {
			t.Errorf("%v: the SVG is malformed: %v", values, err)
		}
		if _, err := png.DecodeConfig(bytes.NewReader(files["png"])); err != nil || !bytes.HasPrefix(files["pdf"], []byte("%PDF")) {
			t.Errorf("%v: the PNG or the PDF is malformed: %v", values, err)
		}
	}
}

func TestPDFLooksLikePNG(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		t.Skip("needs pdftoppm, which make test-handoff installs")
	}
	m := &Map{X: []float64{0, 1}, Y: []float64{0, 1}, Values: [][]float64{{0, 1}, {0.2, 0.5}}, Scale: Axis{Max: 1}}
	c := Chart{Columns: [][]Panel{{{Map: m}}}}
	pdf, pdfErr := c.Render("pdf")
	direct, pngErr := c.Render("png")
	poppler := exec.Command("pdftoppm", "-png", "-r", "300", "-singlefile", "-")
	poppler.Stdin = bytes.NewReader(pdf)
	rendered, popplerErr := poppler.Output()
	want, wantErr := png.Decode(bytes.NewReader(direct))
	got, gotErr := png.Decode(bytes.NewReader(rendered))
	if err := errors.Join(pdfErr, pngErr, popplerErr, wantErr, gotErr); err != nil {
		t.Fatal(err)
	}
	size, different := want.Bounds().Size(), 0
	for i := range size.X * size.Y {
		a, _, _, _ := want.At(i%size.X, i/size.X).RGBA()
		b, _, _, _ := got.At(i%size.X, i/size.X).RGBA()
		if max(a, b)-min(a, b) > 0x2000 {
			different++
		}
	}
	if different > size.X*size.Y/20 { // edges are smoothed differently
		t.Errorf("%d of %d pixels differ", different, size.X*size.Y)
	}
}
