// Package figure turns the results of a campaign into charts.
package figure

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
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

// Suits reports whether a case file has what the figure shows.
func (k Kind) Suits(f casefile.File) bool {
	_, has := f.Get(k.needs)
	return has
}

func unsuitable(k Kind, f casefile.File) error {
	var names []string
	for _, other := range Kinds() {
		if other.Suits(f) {
			names = append(names, other.Name)
		}
	}
	remedy := ""
	if f.Kind.OnLattice() && slices.ContainsFunc(latticeKinds(), func(own Kind) bool { return own.Name == k.Name }) {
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

// Draw returns the figure of some cases of a campaign: exactly one, unless the kind is of all.
func (k Kind) Draw(campaign *schemas.Campaign, cases []casefile.File, s Selection) (chart.Chart, error) {
	s.Log = s.Log || s.LogY && !k.Takes("z") // the values of a curve lie on its vertical axis
	views := make([]view, len(cases))
	for i, f := range cases {
		if !k.Suits(f) {
			return chart.Chart{}, unsuitable(k, f)
		}
		var err error
		if views[i], err = newView(f, s); err == nil && k.Takes("energy-resolution") {
			err = views[i].selectExperiment(campaign.Reduced(f.Case).Resolution.Energy)
		}
		if err != nil {
			return chart.Chart{}, SelectionError{err}
		}
		if s.Origins != nil {
			views[i].origin = s.Origins[i]
		}
	}
	var c chart.Chart
	if k.OfAllCases() {
		c = k.ofAll(views)
	} else {
		c = k.ofCase(views[0])
	}
	shows := false
	for _, column := range c.Columns {
		for i := range column {
			if err := s.frame(&column[i]); err != nil {
				return c, SelectionError{err}
			}
			shows = shows || column[i].Map != nil || slices.ContainsFunc(column[i].Series, func(s chart.Series) bool {
				return !s.Guide && slices.ContainsFunc(s.Y, estimate.Result.Exists)
			})
		}
	}
	switch {
	case shows:
		return c, nil
	case k.Takes("energy-resolution"):
		return c, fmt.Errorf("%w; it needs two momenta or more, and occupied states among the frequencies and on the axes", ErrEmpty)
	}
	return c, ErrEmpty
}

func stacked(title string, panels ...chart.Panel) chart.Chart {
	return chart.Chart{Title: title, Columns: [][]chart.Panel{panels}}
}
