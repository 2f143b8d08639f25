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
	"fermisea/schemas"
)

// view is a case file seen through a selection.
type view struct {
	casefile.File
	Selection
	at                         casefile.Point // the selection, with the first of whatever it leaves open
	momentum, energy, spectral unit
	observation
	blurred        float64 // the campaign's energy resolution
	k              float64 // the selected momentum
	betweenMomenta bool    // which is none of the campaign's
	steepAtZero    bool    // a map holds a plasmon that rises as √q
	origin         string
	states         []int // of an imported case, those that fit the selection
}

func (k Kind) newView(campaign *schemas.Campaign, f casefile.File, s Selection) (view, error) {
	v := view{File: f, Selection: s, at: casefile.Point{}, blurred: campaign.Reduced(f.Case).Resolution.Energy}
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
			var err error
			if v.at[axis], err = Choose(f, axis, name); err != nil {
				return v, fmt.Errorf("--%w", err)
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
	if v.at["band"] = slices.Index(f.Numbers("band"), float64(s.Band)); v.at["band"] < 0 && !s.OneBand && f.Has("level") {
		v.at["band"] = v.crystal().edges[1]
	} else if v.at["band"] < 0 {
		return v, fmt.Errorf("--band: got %d; the bands of %s are %v", s.Band, f.Name(), f.Numbers("band"))
	}
	if err := cmp.Or(v.selectMomentum(k), v.selectDiagram()); err != nil || !k.Measures() || len(f.Numbers("omega")) < 2 {
		return v, err
	}
	err := v.selectExperiment()
	return v, err
}

// selectMomentum takes one of the campaign's. A spectrum may also lie between them, and that of an experiment on either side.
func (v *view) selectMomentum(kind Kind) (err error) {
	momenta := v.Numbers("k")
	if len(momenta) == 0 {
		return nil
	}
	if v.k = momenta[0]; v.K == nil {
		return nil
	}
	if v.k, err = v.reducedMomentum("--k", *v.K); err != nil {
		return err
	}
	want := v.k
	if kind.Measures() {
		across, _ := v.reducedMomentum("", *cmp.Or(v.KAcross, new(Quantity))) // selectExperiment reports its fault
		want = math.Hypot(v.k, across)
	}
	nearest := slices.MinFunc(momenta, func(a, b float64) int { return cmp.Compare(math.Abs(a-want), math.Abs(b-want)) })
	v.at["k"] = slices.Index(momenta, nearest)
	between := momenta[0] < want && want < momenta[len(momenta)-1]
	switch {
	case between && kind.Measures():
	case math.Abs(nearest-want) <= 1e-3*nearest && want == math.Abs(v.k): // so that four digits name it
		v.k = math.Copysign(nearest, v.k)
	case between && kind.needs == "spectral" && len(v.Numbers("omega")) > 1:
		v.betweenMomenta = true
	default:
		also := ""
		if scales, known := v.Scales(); known {
			also = fmt.Sprintf(", or %.4g/A", nearest*scales.KFermi)
		}
		return fmt.Errorf("--k: it comes to %.4g k_F; the nearest momentum of the archive is %.4g k_F%s", want, nearest, also)
	}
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
	} else if v.at["point"] < 0 || v.Point == "" && v.Has("gaps_gap") {
		v.at["point"] = v.crystal().origin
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

// Choose returns the index of an approximation or a method, and without a name 0. An error starts with the axis.
func Choose(f casefile.File, axis, name string) (int, error) {
	i := slices.IndexFunc(f.Labels(axis), func(label string) bool { return name == "" || sameSum(label, name) })
	if i < 0 {
		return 0, fmt.Errorf("%s: got %q; the archive has %s", axis, name, strings.Join(f.Labels(axis), ", "))
	}
	return i, nil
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

// deltaMu returns the δμ of Dyson's equation, in the unit shown.
func (v view) deltaMu(at casefile.Point) float64 {
	return v.energy.factor * v.DysonDeltaMu(at["approximation"])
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
	parts := append([]string{v.Kind.Declaration().Title}, asTyped(v.Case)...)
	for _, axis := range axes {
		switch numbers := v.Numbers(axis); {
		case axis == "k" && len(numbers) > 0:
			parts = append(parts, fmt.Sprintf("$k$ = %.4g %s", v.momentum.factor*v.k, v.momentum.name))
		case axis == "band" && len(numbers) > 1:
			parts = append(parts, map[int]string{1: "upper band", -1: "lower band"}[v.Band])
		case v.label(axis) != "":
			parts = append(parts, v.label(axis))
		}
	}
	return strings.Join(parts, ", ")
}
