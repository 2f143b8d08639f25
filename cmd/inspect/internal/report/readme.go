package report

import (
	"cmp"
	_ "embed"
	"io"
	"regexp"
	"strings"
	"text/template"

	"fermisea/schemas"
	"fermisea/storage"
)

//go:embed readme.md.tmpl
var readmeTemplate string

// namedCases is how many cases a README lists.
const namedCases = 12

// Credits are what a publisher says of the data. Each may be empty.
type Credits struct {
	Title, License string
	Authors        []string
}

type readme struct {
	schemas.About
	Credits
	Builds    string
	Checksum  storage.Digest
	Cases     []string
	MoreCases int
	Tables    []listedTable
	Citations []schemas.Citation
}

type listedTable struct{ Path, Meaning string }

// plainWords match no markup within a line: an underscore inside a word is none, and nor is a stop before a space or in a number.
var plainWords = regexp.MustCompile(`^(\pL|\pN(\.\pN)?)+(([ _'’-]|[.,:] )(\pL|\pN(\.\pN)?)+)*\.?$`)

// markdownText returns Markdown that shows one line of a user's text as it is. It uses a code span, since the dialects differ
// in what a backslash escapes, and some make links, formulas or emoji of escaped text.
func markdownText(text string) string {
	if plainWords.MatchString(text) {
		return text
	}
	fence := "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	// Markdown drops the two spaces, which keep a backtick of the text apart from the fence.
	return fence + " " + text + " " + fence
}

// WriteReadme tells someone who finds a published copy what it holds, in Markdown.
func WriteReadme(w io.Writer, a *storage.Archive, c *schemas.Campaign, credits Credits) error {
	cases := c.Cases()
	r := readme{
		Credits: credits, Builds: strings.Join(a.Builds(), ", "), Checksum: a.Checksum(), About: c.Family().About(),
		MoreCases: max(len(cases)-namedCases, 0), Citations: c.Citations(),
	}
	r.Title = cmp.Or(r.Title, c.Name)
	for _, cs := range cases[:len(cases)-r.MoreCases] {
		r.Cases = append(r.Cases, cs.Name())
	}
	for _, name := range c.Export.Tables {
		t, _ := schemas.LookupTable(name) // the campaign's reader has checked it
		path := storage.TablePath(name)
		if t.PerCase() {
			path = storage.CaseTablePath(name, "<case>")
		}
		r.Tables = append(r.Tables, listedTable{path, t.Meaning})
	}
	t, err := template.New("readme").Funcs(template.FuncMap{"text": markdownText}).Parse(readmeTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, r)
}
