package chart

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"
)

func TestLiteralTextIsDrawnAsItIs(t *testing.T) {
	for _, text := range []string{
		"$(id)", "$a$b$", "x_{1}^{2}", "nao_DS4_SIG", `a\`, `\$\\_`, "$", `<text a="b">&amp;<image `,
		"data:image/jpg;font-family:Liberation Sans;",
	} {
		panel := Panel{X: Axis{Min: 0, Max: 1}, Y: Axis{Min: 0, Max: 1}}
		svg, err := Chart{Title: Literal(text) + "$k$", Columns: [][]Panel{{panel}}}.Render("svg")
		if err != nil {
			t.Fatal(err)
		}
		var drawn struct {
			Texts []string `xml:"g>text"`
		}
		if err := xml.Unmarshal(svg, &drawn); err != nil {
			t.Fatal(err)
		}
		// The markup that follows must still work.
		if !slices.Contains(drawn.Texts, strings.TrimSpace(text)) || !slices.Contains(drawn.Texts, "k") {
			t.Errorf("%q is drawn as %q", text, drawn.Texts)
		}
		if !strings.Contains(string(svg), "Liberation Sans,Arial") {
			t.Error("the text has no fonts to fall back on")
		}
	}
}
