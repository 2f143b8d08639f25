// Package report writes the results of a campaign as one HTML page that needs no other file.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"fermisea/cmd/inspect/internal/figure"
	"fermisea/internal/casefile"
	"fermisea/internal/summary"
	"fermisea/schemas"
	"fermisea/storage"
)

//go:embed report.html
var pageTemplate string

type page struct {
	Campaign    *schemas.Campaign
	About       schemas.About
	Build       string
	Cases       int
	Summary     *summary.Summary
	Lead, Trend []picture
	Sections    []section
	Parameters  string
	Citations   []schemas.Citation
}

// section is the pictures of one case.
type section struct {
	Name     string
	Pictures []picture
}

// Write writes the report: the summary of all cases, and the pictures of those that are given.
func Write(w io.Writer, a *storage.Archive, c *schemas.Campaign, pictured []schemas.Case, units figure.Units) error {
	cases := c.Cases()
	p := page{Summary: new(summary.Summary), Campaign: c, About: c.Family().About(), Build: strings.Join(a.Builds(), ", "),
		Cases: len(cases), Parameters: string(c.YAML()), Citations: c.Citations()}
	files, err := casefile.ReadAll(a, cases, summary.Arrays()...)
	if err != nil {
		return err
	}
	for _, f := range files {
		p.Summary.Add(f)
	}
	if p.Trend, err = draw(c, files, ofAll(files)); err != nil {
		return err
	}
	for _, cs := range pictured {
		f, err := casefile.Read(a, cs)
		if err != nil {
			return err
		}
		pictures, err := draw(c, []casefile.File{f}, ofCase(f, units))
		if err != nil {
			return err
		}
		if p.Lead == nil && len(pictures) > 0 {
			p.Lead, pictures = pictures[:1], pictures[1:]
		}
		p.Sections = append(p.Sections, section{cs.Name(), pictures})
	}
	t, err := template.New("report").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}
