package chart

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas makes the library's SVG look alike in every viewer. Each text is given its width, so that it keeps
// its place even where a wider font stands in for Liberation Sans.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

var textElement = regexp.MustCompile(`<text `)

func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var plain strings.Builder
	if _, err := c.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	texts := 0
	svg := textElement.ReplaceAllStringFunc(plain.String(), func(string) string {
		texts++
		return fmt.Sprintf(`<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, c.widths[texts-1])
	})
	// Each pattern holds a quote or a bracket. Those are escaped in a text, which therefore stays as it is.
	n, err := strings.NewReplacer(
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
		"<image ", `<image preserveAspectRatio="none" `,
		`"data:image/jpg;`, `"data:image/png;`, // as it is
	).WriteString(w, svg)
	return int64(n), err
}
