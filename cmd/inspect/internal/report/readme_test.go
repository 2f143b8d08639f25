package report

import "testing"

// By CommonMark's section 6.1, a code span ends only at as many backticks as began it, and holds no markup.
func TestMarkdownShowsAUsersTextAsItIs(t *testing.T) {
	for text, want := range map[string]string{
		"graphene-mpa-2024":    "graphene-mpa-2024",
		"Größe_2 of 3":         "Größe_2 of 3",
		"x <img src=x> [a](b)": "` x <img src=x> [a](b) `",
		"A. O'Name, Jr.":       "A. O'Name, Jr.",
		"CC-BY-4.0":            "CC-BY-4.0",
		"_a_":                  "` _a_ `",
		"a *b* $c$ &amp; #":    "` a *b* $c$ &amp; # `",
		"www.example.org":      "` www.example.org `",
		"`<b>``":               "``` `<b>`` ```",
	} {
		if got := markdownText(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}
