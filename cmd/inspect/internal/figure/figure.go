// Package figure turns the results of a campaign into charts.
package figure

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// Kind is one kind of figure.
type Kind struct {
	Name    string
	Caption string
	Options []string // what it can be told to select, by the names of the flags

	needs  string                   // a variable; a case file that has it has the figure
	ofCase func(view) chart.Chart   // the figure is of one case,
	ofAll  func([]view) chart.Chart // or else of all
}

// OfAllCases reports whether the figure shows many cases rather than one.
func (k Kind) OfAllCases() bool { return k.ofCase == nil }

// Takes reports whether a flag has an effect on the figure.
func (k Kind) Takes(flag string) bool { return slices.Contains(k.Options, flag) }

// measures reports whether it shows what a spectrometer sees.
func (k Kind) measures() bool { return k.Takes("energy-resolution") }

// Suits reports whether a case file has what the figure shows.
func (k Kind) Suits(f casefile.File) bool { return f.Has(k.needs) }

func unsuitable(k Kind, f casefile.File) error {
	var names []string
	for _, other := range Kinds() {
		if other.Suits(f) {
			names = append(names, other.Name)
		}
	}
	remedy := ""
	if f.Has("point") && slices.ContainsFunc(latticeKinds(), func(own Kind) bool { return own.Name == k.Name }) {
		remedy = ", or give the campaign frequencies"
	}
	if o := schemas.Observable(strings.ReplaceAll(k.Name, "-", "_")); o.Known() && f.Kind.IsGas() {
		remedy = ", or add " + string(o) + " to the campaign's observables"
	}
	return SelectionError{fmt.Errorf("%s has no figure %s; choose from %s%s", f.Kind, k.Name, strings.Join(names, ", "), remedy)}
}

// SelectionError says that a selection names something that the archive does not hold.
type SelectionError struct{ error }

// ErrEmpty means that the results hold no value for the figure.
var ErrEmpty = errors.New("the archive holds no values for this figure")

// A Figure is a chart, and what its reader should know.
type Figure struct {
	chart.Chart
	Caveats []string
}

// Draw returns the figure of some cases of a campaign: exactly one, unless the kind is of all.
func (k Kind) Draw(campaign *schemas.Campaign, cases []casefile.File, s Selection) (Figure, error) {
	s.Log = s.Log || s.LogY && !k.Takes("z") // the values of a curve lie on its vertical axis
	views := make([]view, len(cases))
	for i, f := range cases {
		if !k.Suits(f) {
			return Figure{}, unsuitable(k, f)
		}
		var err error
		if views[i], err = newView(f, s); err == nil && k.measures() {
			err = views[i].selectExperiment(campaign.Reduced(f.Case).Resolution.Energy, k.Takes("energy"))
		}
		if err != nil {
			return Figure{}, SelectionError{err}
		}
		if s.Origins != nil {
			views[i].origin = s.Origins[i]
		}
	}
	var drawn Figure
	if k.OfAllCases() {
		drawn.Chart = k.ofAll(views)
	} else {
		drawn = Figure{k.ofCase(views[0]), k.caveats(views[0])}
	}
	if !slices.ContainsFunc(slices.Concat(drawn.Columns...), func(p chart.Panel) bool { return shows(p, nil, nil) }) {
		if k.measures() {
			return drawn, fmt.Errorf("%w; %s", ErrEmpty, views[0].whyDark())
		}
		return drawn, ErrEmpty
	}
	if err := views[0].frame(drawn.Chart); err != nil {
		return drawn, SelectionError{err}
	}
	return drawn, nil
}

func stacked(title string, panels ...chart.Panel) chart.Chart {
	return chart.Chart{Title: title, Columns: [][]chart.Panel{panels}}
}
