package strict

import "fmt"

// lookalikes holds what word processors and PDFs put in place of plain characters.
var lookalikes = map[rune]struct{ name, plain string }{
	'“': {"a typographic quote", `"`}, '”': {"a typographic quote", `"`}, '„': {"a typographic quote", `"`},
	'«': {"a typographic quote", `"`}, '»': {"a typographic quote", `"`},
	'‘': {"a typographic quote", `'`}, '’': {"a typographic quote", `'`}, '‚': {"a typographic quote", `'`},
	'–': {"an en dash", "-"}, '—': {"an em dash", "-"}, '‐': {"a typographic hyphen", "-"}, '‑': {"a typographic hyphen", "-"},
	'×': {"a multiplication sign", "e, as in 1e12"}, '…': {"an ellipsis", "the values"},
	'：': {"a full-width colon", ":"}, '，': {"a full-width comma", ","}, '＋': {"a full-width plus", "+"},
	'\u200b': {"a space of zero width", "nothing"}, '\u00ad': {"a soft hyphen", "nothing"},
}

// Lookalike names the first such character of a text and its remedy, or returns nothing.
func Lookalike(text string) string {
	for _, r := range text {
		if r == '\ufffd' {
			return "the file has a character of another encoding there; save it as UTF-8"
		}
		if c, found := lookalikes[r]; found {
			return fmt.Sprintf("%c is %s (%U); type %s in its place", r, c.name, r, c.plain)
		}
	}
	return ""
}
