package chart

import (
	"image/color"
	"regexp"
	"strings"
	"sync"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
)

// Sizes of text, for a chart that is printed about one journal column wide.
const (
	labelSize vg.Length = 10
	smallSize vg.Length = 8.5
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

// run is a stretch of text in one face.
type run struct {
	text string
	face font.Face
	rise vg.Length
}

var (
	markup = regexp.MustCompile(`\$[^$]*\$|[_^]\{[^}]*\}|(?:\\.|[^$_^])+|.`)

	escape   = strings.NewReplacer(`\`, `\\`, `$`, `\$`, `_`, `\_`, `^`, `\^`)
	unescape = strings.NewReplacer(`\\`, `\`, `\$`, `$`, `\_`, `_`, `\^`, `^`)
)

// Literal returns a text that a chart draws as it is given. Whatever a user has written, such as a path, must pass through it.
func Literal(text string) string { return escape.Replace(text) }

// unmark returns the text of one piece of markup, and its mark: $ for italics, _ or ^ for an index, or none.
func unmark(piece string) (mark, text string) {
	switch {
	case len(piece) == 1:
		return "", piece
	case piece[0] == '$':
		return "$", piece[1 : len(piece)-1]
	case piece[0] == '_' || piece[0] == '^':
		return piece[:1], piece[2 : len(piece)-1]
	}
	return "", unescape.Replace(piece)
}

// Plain returns a text without its markup, as in "r_s = 4" and "10^13".
func Plain(text string) string {
	return markup.ReplaceAllStringFunc(text, func(marked string) string {
		mark, piece := unmark(marked)
		return strings.TrimPrefix(mark, "$") + piece
	})
}

func typeset(text string, size vg.Length) []run {
	var runs []run
	for _, marked := range markup.FindAllString(text, -1) {
		f, scale, rise := font.Font{Typeface: "Liberation", Variant: "Sans"}, vg.Length(1), vg.Length(0)
		mark, piece := unmark(marked)
		switch mark {
		case "$":
			f.Style = xfont.StyleItalic
		case "_":
			scale, rise = 0.72, -0.2
		case "^":
			scale, rise = 0.72, 0.38
		}
		runs = append(runs, run{piece, fonts().Lookup(f, size*scale), size * rise})
	}
	return runs
}

func textWidth(text string, size vg.Length) (width vg.Length) {
	for _, r := range typeset(text, size) {
		width += r.face.Width(r.text)
	}
	return width
}

// wrapped breaks a title after those of its commas at which it must.
func wrapped(title string, width vg.Length) (lines []string) {
	for part := range strings.SplitAfterSeq(title, ", ") {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+part, labelSize) <= width {
			lines[last] += part
		} else {
			lines = append(lines, part)
		}
	}
	return lines
}

// Where a text stands relative to its anchor.
const (
	after    vg.Length = 0
	centered vg.Length = 0.5
	before   vg.Length = 1
)

// write draws black text whose digits are vertically centred on the anchor.
func write(c vg.Canvas, text string, size vg.Length, anchor vg.Point, align vg.Length) {
	writeIn(c, Black, text, size, anchor, align)
}

func writeIn(c vg.Canvas, ink color.Color, text string, size vg.Length, anchor vg.Point, align vg.Length) {
	c.SetColor(ink)
	x := anchor.X - align*textWidth(text, size)
	for _, r := range typeset(text, size) {
		if trimmed := strings.TrimSpace(r.text); trimmed != "" { // SVG would drop the outer spaces
			indent := r.face.Width(r.text) - r.face.Width(strings.TrimLeft(r.text, " "))
			c.FillString(r.face, vg.Point{X: x + indent, Y: anchor.Y - 0.35*size + r.rise}, trimmed)
		}
		x += r.face.Width(r.text)
	}
}
