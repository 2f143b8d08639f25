// Package figure turns the results of a campaign into charts.
package figure

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/mapfile"
	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// Kind is one kind of figure.
type Kind struct {
	Name    string
	Caption string   // what it shows, in one line
	Reading string   // what its colours, lines and marks mean
	Options []string // what it can be told to select, by the names of the flags

	needs  string // a variable; a case file that has it has the figure
	drawer drawer
}

// A drawer makes a figure from the views of some cases.
type drawer interface {
	draw(k Kind, views []view) (Figure, error)
}

// The figure is of one case, of all, or of what a spectrometer sees in one.
type (
	ofCase   func(view) chart.Chart
	ofAll    func([]view) chart.Chart
	ofSignal struct{ shape shape }
)

func (f ofCase) draw(k Kind, views []view) (Figure, error) {
	return Figure{Chart: f(views[0]), Caveats: k.caveats(views[0])}, nil
}

func (f ofAll) draw(_ Kind, views []view) (Figure, error)    { return Figure{Chart: f(views)}, nil }
func (f ofSignal) draw(_ Kind, views []view) (Figure, error) { return views[0].observe(f.shape) }

// OfAllCases reports whether the figure shows many cases rather than one.
func (k Kind) OfAllCases() bool {
	_, is := k.drawer.(ofAll)
	return is
}

// Takes reports whether a flag has an effect on the figure.
func (k Kind) Takes(flag string) bool { return slices.Contains(k.Options, flag) }

// Measures reports whether it shows what a spectrometer sees, and so has a signal.
func (k Kind) Measures() bool {
	_, is := k.drawer.(ofSignal)
	return is
}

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
	if f.Has("point") && slices.ContainsFunc(latticeKinds(), func(own Kind) bool { return own.Name == k.Name }) &&
		k.needs != "cone_velocity" {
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
	Signal  *mapfile.Map // its numbers, if it measures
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
		if views[i], err = k.newView(campaign, f, s); err != nil {
			return Figure{}, SelectionError{err}
		}
		if s.Origins != nil {
			views[i].origin = s.Origins[i]
		}
	}
	drawn, err := k.drawer.draw(k, views)
	if err != nil {
		return drawn, err
	}
	if !slices.ContainsFunc(slices.Concat(drawn.Columns...), func(p chart.Panel) bool { return shows(p, nil, nil) }) {
		if k.Measures() {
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
