// Package figure turns the results of a campaign into charts.
package figure

import (
	"errors"
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// Kind is one kind of figure.
type Kind struct {
	Name    string
	Caption string
	Options []string // what it can be told to select, by the names of the flags

	ofCase func(view) chart.Chart // nil for the trend and the convergence, which are of all cases
}

// Kinds returns every kind of figure.
func Kinds() []Kind {
	with := func(options ...string) []string { return append([]string{"case", "units"}, options...) }
	return append([]Kind{
		{"spectral", "The spectral function over momentum and energy, with the Dyson roots", with("approximation", "method", "band"), spectralMap},
		{"cut", "The spectral function at one momentum, by each method", with("approximation", "method", "band", "k", "log", "broadened"), cut},
		{"loss", "The loss function, with the undamped plasmon", with(), lossMap},
		{"rates", "The rate of each diagram and channel at one momentum", with("band", "k", "log"), rates},
		{"self-energy", "The self-energy at one momentum; the Dyson roots lie on the dotted line", with("approximation", "band", "k"), selfEnergy},
		{"dispersion", "Energies and weights of the quasiparticle and its satellites", with("approximation", "method", "band"), dispersion},
		{"occupation", "The momentum distribution", with("approximation", "method", "band", "log"), occupation},
		{"lifetime", "The inverse lifetime of the quasiparticle", with("approximation", "band", "log"), lifetime},
		{"trend", "Z, mass and velocity against the coupling", []string{"system", "approximation"}, nil},
	}, latticeKinds...)
}

// OfAllCases reports whether the figure shows many cases rather than one.
func (k Kind) OfAllCases() bool { return k.ofCase == nil }

// Selection says what a figure shows. Where it leaves the approximation or the method open, a figure with room
// for all shows all, and any other the first.
type Selection struct {
	Approximation, Method string
	Band                  int       // 1 or -1
	K                     *float64  // in k_F; nil for the lowest
	EV                    bool      // eV and Å in place of ε_F and k_F
	Log                   bool      // a logarithmic vertical axis
	Broadened             bool      // the cell means of A in place of its values and poles
	X, Y                  []float64 // the two ends of an axis; nil to fit it
}

// SelectionError says that a selection names something that the archive does not hold.
type SelectionError struct{ error }

// ErrEmpty means that the results hold no value for the figure.
var ErrEmpty = errors.New("the archive holds no values for this figure")

// Draw returns the figure of the cases: exactly one, unless the kind is of all.
func (k Kind) Draw(cases []casefile.File, s Selection) (chart.Chart, error) {
	views := make([]view, len(cases))
	for i, f := range cases {
		if !k.Suits(f.Kind) {
			return chart.Chart{}, unsuitable(k, f.Kind)
		}
		var err error
		if views[i], err = newView(f, s); err != nil {
			return chart.Chart{}, SelectionError{err}
		}
	}
	var c chart.Chart
	switch {
	case !k.OfAllCases():
		c = k.ofCase(views[0])
	case cases[0].Kind.OnLattice():
		c = convergence(views)
	default:
		c = trend(views)
	}
	shows := false
	for _, column := range c.Columns {
		for i := range column {
			p := &column[i]
			shows = shows || p.Map != nil || slices.ContainsFunc(p.Series, func(s chart.Series) bool {
				return !s.Guide && slices.ContainsFunc(s.Y, estimate.Result.Exists)
			})
			if s.X != nil {
				p.X.Min, p.X.Max, p.X.Log = s.X[0], s.X[1], p.X.Log && s.X[0] > 0
			}
			if s.Y != nil {
				p.Y.Min, p.Y.Max = s.Y[0], s.Y[1]
			}
		}
	}
	if !shows {
		return c, ErrEmpty
	}
	return c, nil
}

func stacked(title string, panels ...chart.Panel) chart.Chart {
	return chart.Chart{Title: title, Columns: [][]chart.Panel{panels}}
}
