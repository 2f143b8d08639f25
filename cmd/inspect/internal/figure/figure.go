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

// Kinds returns every kind of figure. The continuum, the lattices and imported states have some of the same name.
func Kinds() []Kind { return slices.Concat(continuumKinds(), latticeKinds(), importedKinds()) }

// Lookup returns the kind of a name, and of several the one for that sort of system.
func Lookup(name string, system schemas.Kind) (Kind, bool) {
	kinds := Kinds()
	if system.OnLattice() {
		kinds = append(latticeKinds(), kinds...)
	} else if system == schemas.Imported {
		kinds = append(importedKinds(), kinds...)
	}
	if i := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name }); i >= 0 {
		return kinds[i], true
	}
	return Kind{}, false
}

func continuumKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case units " + options) }
	return []Kind{
		{"spectral", "The spectral function over momentum and energy, with the Dyson roots",
			with("approximation method band"), "spectral", spectralMap, nil},
		{"cut", "The spectral function at one momentum, by each method",
			with("approximation method band k log broadened"), "spectral", cut, nil},
		{"loss", "The loss function, with the undamped modes", with(""), "k", lossMap, nil},
		{"rates", "The rate of each diagram and channel at one momentum", with("band k log"), "rate", rates, nil},
		{"self-energy", "The self-energy at one momentum; the Dyson roots lie on the dotted line",
			with("approximation band k"), "re_sigma", selfEnergy, nil},
		{"dispersion", "Energies and weights of the quasiparticle and its satellites",
			with("approximation method band"), "qp_energy", dispersion, nil},
		{"occupation", "The momentum distribution", with("approximation method band log"), "occupation", occupation, nil},
		{"lifetime", "The inverse lifetime of the quasiparticle", with("approximation band log"), "inverse_lifetime", lifetime, nil},
		{"mean-free-path", "The mean free path in a gas", with("approximation"), "mean_free_path", meanFreePath, nil},
		{"structure-factor", "The static and the dynamic structure factor", with(""), "structure_factor_static", structureFactor, nil},
		{"density-of-states", "The density of states, over that of the free gas at its Fermi level",
			with("approximation method log"), "density_ratio", densityOfStates, nil},
		{"trend", "Z, mass and velocity against the coupling, or what else was swept", []string{"system", "approximation"}, "z",
			nil, trend},
		{"energy", "The energies and the compressibility of the RPA, likewise", []string{"system"}, "exchange_energy", nil,
			groundEnergy},
	}
}

func latticeKinds() []Kind {
	with := func(options string) []string { return strings.Fields("case " + options) }
	return []Kind{
		{"bands", "The bands along Γ–K–M–Γ, their shifts and their quasiparticle weights", with(""), "band_z", latticeBands, nil},
		{"velocity", "The secant velocity of the valence band near K, and the hyperbolic model of its mean over both directions",
			with(""), "cone_velocity", velocity, nil},
		{"convergence", "The gap at M and the velocity against the grid", []string{"system"}, "cone_gap_m", nil, convergence},
		{"static", "The static inverse dielectric function along Γ–M", with(""), "head_loss", staticScreening, nil},
		{"dielectric", "The inverse dielectric function at one momentum, computed directly and from its fit",
			with("q log"), "head_loss", dielectric, nil},
		{"loss", "The loss function along Γ–M", with(""), "head_loss", latticeLossMap, nil},
		{"self-energy", "The self-energy at one point; the quasiparticles lie on the dotted lines",
			with("point band"), "band_re_sigma", latticeSelfEnergy, nil},
		{"cut", "The spectral function at one point", with("point band log"), "band_spectral", latticeCut, nil},
		{"spectral", "The spectral function along Γ–K–M–Γ", with("band"), "band_spectral", latticeSpectralMap, nil},
		{"lifetime", "The inverse lifetime of each state", with("band log"), "band_inverse_lifetime", latticeLifetime, nil},
	}
}

// OfAllCases reports whether the figure shows many cases rather than one.
func (k Kind) OfAllCases() bool { return k.ofCase == nil }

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

// Selection says what a figure shows. Where it leaves the approximation or the method open, a figure with room
// for all shows all, and any other the first.
type Selection struct {
	Approximation, Method string
	Band                  int       // its label
	OneBand               bool      // that band alone, where a figure has room for more
	KPoint, Spin          int       // of imported states; 0 for any
	Point                 string    // of a lattice's path; empty for M
	Q                     *float64  // in 1/Å
	Origins               []string  // for each case, what sets its archive apart, if they are of several
	K                     *float64  // in k_F; nil for the lowest
	PhysicalK             bool      // K is in 1/Å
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
		if !k.Suits(f) {
			return chart.Chart{}, unsuitable(k, f)
		}
		var err error
		if views[i], err = newView(f, s); err != nil {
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
