package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
)

// view is a case file seen through a selection.
type view struct {
	casefile.File
	Selection
	at                         casefile.Point // the selection, with the first of whatever it leaves open
	momentum, energy, spectral unit
	experiment                 experiment
	steepAtZero                bool // a map holds a plasmon that rises as √q
	origin                     string
	states                     []int // of an imported case, those that fit the selection
}

func newView(f casefile.File, s Selection) (view, error) {
	v := view{File: f, Selection: s, at: casefile.Point{}}
	if f.Has("point") {
		if err := v.selectOnLattice(); err != nil {
			return v, err
		}
	}
	if err := v.selectUnits(); err != nil {
		return v, err
	}
	for _, choice := range [][2]string{{"approximation", s.Approximation}, {"method", s.Method}} {
		if axis, name := choice[0], choice[1]; name != "" {
			if v.at[axis] = slices.IndexFunc(f.Labels(axis), func(label string) bool { return sameSum(label, name) }); v.at[axis] < 0 {
				return v, fmt.Errorf("--%s: got %q; the archive has %s", axis, name, strings.Join(f.Labels(axis), ", "))
			}
		}
	}
	if f.Has("state") {
		var err error
		if v.states, err = v.selectStates(); err == nil {
			v.at["state"] = v.states[0]
		}
		return v, err
	}
	if v.at["band"] = slices.Index(f.Numbers("band"), float64(s.Band)); v.at["band"] < 0 {
		return v, fmt.Errorf("--band: got %d; the bands of %s are %v", s.Band, f.Name(), f.Numbers("band"))
	}
	return v, cmp.Or(v.selectMomentum(), v.selectDiagram())
}

func (v *view) selectMomentum() error {
	momenta := v.Numbers("k")
	if v.K == nil || len(momenta) == 0 {
		return nil
	}
	want, err := v.reducedMomentum("--k", *v.K)
	if err != nil {
		return err
	}
	nearest := slices.MinFunc(momenta, func(a, b float64) int { return cmp.Compare(math.Abs(a-want), math.Abs(b-want)) })
	if !(math.Abs(nearest-want) <= 1e-3*nearest) { // so that four digits name it
		also := ""
		if scales, known := v.Scales(); known {
			also = fmt.Sprintf(", or %.4g/A", nearest*scales.KFermi)
		}
		return fmt.Errorf("--k: it comes to %.4g k_F; the nearest momentum of the archive is %.4g k_F%s", want, nearest, also)
	}
	v.at["k"] = slices.Index(momenta, nearest)
	return nil
}

func (v *view) selectDiagram() error {
	var diagrams []string
	for _, term := range v.Labels("term") {
		diagram, _, _ := strings.Cut(term, "/")
		diagrams = slices.Compact(append(diagrams, diagram))
	}
	if v.Diagram = strings.ToLower(v.Diagram); v.Diagram != "" && !slices.Contains(diagrams, v.Diagram) {
		return fmt.Errorf("--diagram: got %q; the archive has %s", v.Diagram, strings.Join(diagrams, ", "))
	}
	return nil
}

// selectOnLattice finds the point of the path, and the momentum transfer: the one of the grid that is nearest to the
// chosen one, since those are not round numbers.
func (v view) selectOnLattice() error {
	points, name := v.Labels("point"), strings.ReplaceAll(cmp.Or(v.Point, "M"), "Γ", "Gamma")
	v.at["point"] = slices.IndexFunc(points, func(label string) bool { return sameSum(label, name) })
	if v.at["point"] < 0 && v.Point != "" {
		return fmt.Errorf("--point: got %q; the archive has %s", v.Point, strings.Join(points, ", "))
	}
	if q := v.Numbers("q"); len(q) > 1 {
		want := max(0.085, q[1]) // that of Guandalini et al.
		if v.Q != nil {
			want = *v.Q
		}
		v.at["q"] = int(math.Round(want / q[1]))
		if !(want >= 0 && want/q[1] < float64(len(q))-0.5) {
			return fmt.Errorf("--q: got %g; give from 0 to %.4g, in 1/angstrom", want, q[len(q)-1])
		}
	}
	return nil
}

// sameSum compares names as a campaign does: "Exchange + GW" is "gw+exchange".
func sameSum(a, b string) bool {
	terms := func(sum string) []string {
		return slices.Sorted(strings.SplitSeq(strings.ToLower(strings.ReplaceAll(sum, " ", "")), "+"))
	}
	return slices.Equal(terms(a), terms(b))
}

// each yields the index and label of the selected entry of an axis, or of all if none is selected.
func (v view) each(axis string) func(yield func(int, string) bool) {
	return func(yield func(int, string) bool) {
		only, selected := v.at[axis]
		for i, label := range v.Labels(axis) {
			if (!selected || i == only) && !yield(i, label) {
				return
			}
		}
	}
}

// label returns the selected entry of an axis, or the first.
func (v view) label(axis string) string {
	if labels := v.Labels(axis); len(labels) > 0 {
		return labels[v.at[axis]]
	}
	return ""
}

// series returns a variable, in its unit, along a momentum or energy axis.
func (v view) series(variable string, in unit, axis string, p casefile.Point) chart.Series {
	s := chart.Series{Y: v.Along(variable, axis, p), Line: chart.Solid}
	for i := range s.Y {
		s.Y[i] = s.Y[i].Times(in.factor)
	}
	along := v.momentum
	if axis == "omega" || axis == "nu" {
		along = v.energy
	}
	if s.Y != nil {
		s.X = along.of(v.Numbers(axis))
	}
	return s
}

func (v view) momentumAxis() chart.Axis { return chart.Axis{Label: v.momentum.label("$k$")} }
func (v view) energyAxis() chart.Axis   { return chart.Axis{Label: v.energy.label("$ω$")} }

// bareEnergy returns the non-interacting band at k, from the Fermi level, in the unit shown.
func (v view) bareEnergy(k float64) float64 {
	return v.energy.factor * v.Sign() * (float64(v.Band*v.CarrierBand())*math.Pow(k, float64(v.Kind.Declaration().Power)) -
		v.ChemicalPotential())
}

// deltaMu returns the δμ of Dyson's equation, in the unit shown. An archive from before that column has only one.
func (v view) deltaMu(at casefile.Point) float64 {
	mu := v.At("delta_mu_dyson", at)
	if !mu.Exists() {
		mu = v.At("delta_mu", at)
	}
	return v.energy.factor * mu.Value
}

// bareBand returns the non-interacting band across the momenta of the case.
func (v view) bareBand() chart.Series {
	s := chart.Series{Label: "bare band", Color: chart.Grey, Line: chart.Dotted, Guide: true}
	momenta := v.Numbers("k")
	for i := 0; i <= 100 && len(momenta) > 1; i++ {
		k := momenta[0] + (momenta[len(momenta)-1]-momenta[0])*float64(i)/100
		s.X, s.Y = append(s.X, v.momentum.factor*k), append(s.Y, estimate.Result{Value: v.bareEnergy(k)})
	}
	return s
}

// title names the case, and then its entry on each of the axes.
func (v view) title(axes ...string) string {
	known := parameters(v.Kind)
	unusual := known[1 : len(known)-2] // the cut-off says little
	if v.Flavours == 0 {
		unusual = unusual[1:]
	}
	if v.ReducedTemperature() == 0 {
		unusual = slices.DeleteFunc(unusual, func(p parameter) bool { return p.symbol == "$T$" })
	}
	parts := []string{v.Kind.Declaration().Title, fmt.Sprintf("%s = %.4g", known[0].symbol, v.Coupling)}
	parts = append(parts, describe(v.Case, unusual)...)
	for _, axis := range axes {
		switch numbers := v.Numbers(axis); {
		case axis == "k" && len(numbers) > 0:
			parts = append(parts, fmt.Sprintf("$k$ = %.4g %s", v.momentum.factor*numbers[v.at[axis]], v.momentum.name))
		case axis == "band" && len(numbers) > 1:
			parts = append(parts, map[int]string{1: "upper band", -1: "lower band"}[v.Band])
		case v.label(axis) != "":
			parts = append(parts, v.label(axis))
		}
	}
	return strings.Join(parts, ", ")
}
