// Package report writes the results of a campaign as one HTML page that needs no other file.
package report

import (
	_ "embed"
	"encoding/base64"
	"errors"
	"html/template"
	"io"
	"slices"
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
	Campaign   *schemas.Campaign
	Build      string
	Cases      int
	Summary    *summary.Summary
	Legend     string
	Trend      []picture
	Sections   []section
	Parameters string
	Citations  []schemas.Citation
}

// section is the pictures of one case.
type section struct {
	Name     string
	Pictures []picture
}

type picture struct {
	Caption string
	Source  template.URL
}

// Write writes the report: the summary of all cases, and the pictures of those that are given.
func Write(w io.Writer, a *storage.Archive, c *schemas.Campaign, pictured []schemas.Case) error {
	cases := c.Cases()
	p := page{Summary: new(summary.Summary), Campaign: c, Build: strings.Join(a.Builds(), ", "),
		Cases: len(cases), Legend: summary.Legend, Parameters: string(c.YAML()), Citations: c.Citations()}
	files, err := casefile.ReadAll(a, cases, summary.Arrays()...)
	if err != nil {
		return err
	}
	for _, f := range files {
		p.Summary.Add(f)
	}
	for _, kind := range figure.Kinds() {
		if kind.OfAllCases() && len(files) > 1 && kind.Suits(files[0]) {
			if p.Trend, err = appendPicture(p.Trend, kind, files, figure.Selection{Band: 1}); err != nil {
				return err
			}
		}
	}
	for _, cs := range pictured {
		f, err := casefile.Read(a, cs)
		if err != nil {
			return err
		}
		pictures, err := picturesOf(f)
		if err != nil {
			return err
		}
		p.Sections = append(p.Sections, section{cs.Name(), pictures})
	}
	t, err := template.New("report").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func picturesOf(f casefile.File) (pictures []picture, err error) {
	for _, kind := range figure.Kinds() {
		for _, s := range selections(kind, f) {
			if pictures, err = appendPicture(pictures, kind, []casefile.File{f}, s); err != nil {
				return nil, err
			}
		}
	}
	return pictures, nil
}

// selections draws a kind once, or again for what it cannot overlay: the map for each approximation, band and
// further method, and the cut for each approximation.
func selections(kind figure.Kind, f casefile.File) []figure.Selection {
	if kind.OfAllCases() || !kind.Suits(f) {
		return nil
	}
	if f.Kind == schemas.Imported {
		return importedSelections(kind, f)
	}
	all := []figure.Selection{{Band: 1}}
	if kind.Name != "spectral" && kind.Name != "cut" || f.Kind.OnLattice() {
		return all
	}
	for _, approximation := range afterFirst(f.Labels("approximation")) {
		all = append(all, figure.Selection{Band: 1, Approximation: approximation})
	}
	if kind.Name == "spectral" {
		for _, method := range afterFirst(f.Labels("method")) {
			all = append(all, figure.Selection{Band: 1, Method: method})
		}
		if len(f.Numbers("band")) > 1 {
			all = append(all, figure.Selection{Band: -1})
		}
	}
	return all
}

// picturedStates is how many states of an imported case get figures of their own.
const picturedStates = 4

func importedSelections(kind figure.Kind, f casefile.File) (all []figure.Selection) {
	switch {
	case kind.Name == "spectral":
		for _, method := range f.Labels("method") {
			all = append(all, figure.Selection{Method: method})
		}
	case slices.Contains(kind.Options, "kpoint"):
		for _, i := range casefile.Spread(len(f.Labels("state")), picturedStates) {
			all = append(all, figure.Selection{
				KPoint: int(f.Numbers("kpoint")[i]), Band: int(f.Numbers("band")[i]), OneBand: true, Spin: int(f.Numbers("spin")[i]),
			})
		}
	default:
		all = append(all, figure.Selection{})
	}
	return all
}

func afterFirst(labels []string) []string { return labels[min(1, len(labels)):] }

// appendPicture leaves out a figure that has nothing to show.
func appendPicture(pictures []picture, kind figure.Kind, files []casefile.File, s figure.Selection) ([]picture, error) {
	chart, err := kind.Draw(files, s)
	if errors.Is(err, figure.ErrEmpty) {
		return pictures, nil
	} else if err != nil {
		return nil, err
	}
	svg, err := chart.Render("svg")
	source := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)) // which needs no escaping
	return append(pictures, picture{kind.Caption, source}), err
}
