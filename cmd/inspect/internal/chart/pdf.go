package chart

import (
	"image"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas makes the library's PDF look like its PNG and SVG.
type pdfCanvas struct{ *vgpdf.Canvas }

// DrawImage mirrors the image, which the library would put upside down.
func (c pdfCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	b := picture.Bounds()
	mirrored := image.NewRGBA(b)
	for y := b.Min.Y; y < b.Max.Y; y++ {
		for x := b.Min.X; x < b.Max.X; x++ {
			mirrored.Set(x, y, picture.At(x, b.Max.Y-1-(y-b.Min.Y)))
		}
	}
	c.Canvas.DrawImage(r, mirrored)
}

// FillString draws glyphs as shapes, because the library's PDF text has no Greek letters.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	for i, r := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, r) // the fonts are built in; a failure gives an empty box
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		left := at.X + face.Width(text[:i])
		var path vg.Path
		var pen vg.Point
		for _, s := range segments {
			var p [3]vg.Point
			for j, arg := range s.Args {
				p[j] = vg.Point{X: left + scale*vg.Length(arg.X), Y: at.Y - scale*vg.Length(arg.Y)}
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				path.CubeTo(pen.Add(p[0].Sub(pen).Scale(2.0/3)), p[1].Add(p[0].Sub(p[1]).Scale(2.0/3)), p[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
			}
			pen = path[len(path)-1].Pos
		}
		if len(path) > 0 {
			c.Fill(path)
		}
	}
}
