package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
)

// The figures of a lattice's bands.

// The indices on the axes band and level.
const valenceBand, gwLevel = 0, 1

func (v view) grid() float64 { return v.Numbers("grid")[0] }

func (v view) latticeTitle() string { return v.crystal().title }

// distance returns the distance between two points of the path, in 1/Å.
func (v view) distance(i, j int) float64 {
	x, y := v.Numbers("kx"), v.Numbers("ky")
	return math.Hypot(x[i]-x[j], y[i]-y[j])
}

// pathAxis returns the axis of the path through the zone, and the place on it of each point and of the first again.
func (v view) pathAxis() (chart.Axis, []float64) {
	points, along := v.Labels("point")[:v.crystal().path], []float64{0}
	tick := func(name string) string { return strings.Replace(name, "Gamma", "Γ", 1) }
	x := chart.Axis{Named: []chart.NamedTick{{Label: tick(points[0])}}}
	for i := 1; i <= len(points); i++ { // the path returns to its first point
		along = append(along, along[i-1]+cmp.Or(v.distance(i-1, i%len(points)), 1))
		if name := points[i%len(points)]; !strings.Contains(name, " ") {
			x.Named = append(x.Named, chart.NamedTick{Value: along[i], Label: tick(name)})
		}
	}
	x.Max = along[len(points)]
	return x, along
}

func latticeBands(v view) chart.Chart {
	x, along := v.pathAxis()
	energies, weights := chart.Panel{X: x, Y: chart.Axis{Label: "$E$ (eV)"}}, chart.Panel{X: x, Y: chart.Axis{Label: "$Z$"}}
	shifts := chart.Panel{X: x, Y: chart.Axis{Label: "GW shift (eV)"}}
	c := v.crystal()
	for band, name := range c.names {
		closed := func(variable string, s chart.Series) chart.Series {
			s.X, s.Y = along, v.Along(variable, "point", casefile.Point{"band": band})
			s.Y = append(s.Y[:c.path], s.Y[0])
			return s
		}
		energies.Series = append(energies.Series,
			closed("band_e_mean_field", chart.Series{Label: "mean field", Color: chart.Grey, Line: chart.Dashed}),
			closed("band_energy_root", chart.Series{Label: "GW, root", Mark: chart.Ring}),
			closed("band_energy_linearised",
				chart.Series{Label: "GW, linearised", Line: chart.Solid, Mark: chart.Dot}))
		shift := closed("band_energy_linearised", chart.Series{Label: name, Mark: chart.Dot})
		for i, e := range closed("band_e_mean_field", chart.Series{}).Y {
			shift.Y[i].Value -= e.Value
		}
		shifts.Series = append(shifts.Series, shift)
		if band == valenceBand || !c.mirror {
			weights.Series = append(weights.Series,
				closed("band_z", chart.Series{Label: name, Mark: chart.Dot}))
		}
	}
	weights.Y.Max = 1.1 // on a coarse grid the Z of a state that can decay is anything
	return stacked(v.latticeTitle(), energies, shifts, weights)
}

// convergence draws against 1/N, in which the error of an unaveraged interaction is linear.
func convergence(views []view) chart.Chart {
	if views[0].Has("gaps_gap") {
		return gapConvergence(views)
	}
	var names []string // in the order of the archives
	kindOf := func(v view) string {
		if g := v.GroundState; g.Bands > 0 {
			return fmt.Sprintf("%d bands, %g Ry", g.Bands, g.CutoffRy)
		}
		return "model"
	}
	mixed := slices.ContainsFunc(views, func(v view) bool { return kindOf(v) != kindOf(views[0]) })
	nameOf := func(v view) string {
		if v.origin != "" && mixed {
			return kindOf(v) + ", " + v.origin
		}
		return cmp.Or(v.origin, kindOf(v))
	}
	var series []chart.Series
	for _, v := range views {
		if n := len(names); !slices.Contains(names, nameOf(v)) {
			s := chart.Series{Label: nameOf(v), Line: chart.Solid, Mark: chart.Dot}
			if n/6%2 == 1 {
				s.Line, s.Mark = chart.Dashed, chart.Ring
			}
			names, series = append(names, s.Label), append(series, s)
		}
	}
	slices.SortStableFunc(views, func(a, b view) int { return cmp.Compare(a.grid(), b.grid()) })
	x := chart.Axis{Label: "1/$N$", Max: 1.08 / views[0].grid()}
	panels := []chart.Panel{
		{X: x, Y: chart.Axis{Label: "gap at M (eV)"}, Series: series},
		{X: x, Y: chart.Axis{Label: "velocity (10^{6} m/s)"}, Series: slices.Clone(series)},
	}
	for _, v := range views {
		for i, variable := range []string{"cone_gap_m", "cone_velocity"} {
			s := &panels[i].Series[slices.Index(names, nameOf(v))]
			s.X, s.Y = append(s.X, 1/v.grid()), append(s.Y, v.At(variable, casefile.Point{"level": gwLevel}))
		}
	}
	return stacked("Graphene in GW, on grids of $N$ × $N$", panels...)
}
