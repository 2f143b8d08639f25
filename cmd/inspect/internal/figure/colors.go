package figure

import (
	"math"
	"slices"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/morph"
	"fermisea/internal/casefile"
	"fermisea/internal/parallel"
	"fermisea/schemas"
)

// How a variable becomes a map: its cells, what lies between them, and its colours.

// column returns the values of a variable along an axis. It has NaN for each that does not exist.
func (v view) column(variable string, in unit, axis string, at casefile.Point) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(v.Numbers(axis)))
	for j, e := range v.Along(variable, axis, at) {
		if e.Exists() {
			values[j] = in.factor * e.Value
		}
	}
	return values
}

// cells returns a variable over a momentum and an energy axis.
func (v view) cells(variable string, in unit, momenta, energies string) *chart.Map {
	m := &chart.Map{X: v.momentum.of(v.Numbers(momenta)), Y: v.energy.of(v.Numbers(energies))}
	for i := range m.X {
		m.Values = append(m.Values, v.column(variable, in, energies, v.at.With(momenta, i)))
	}
	return m
}

// dots is about how many a map has along each axis when it is printed.
const dots = 900

// spaced returns that many points along the part of an axis that lies between two values, or nil if none does.
func spaced(a chart.Axis, least, most float64) (points []float64) {
	if a.Min, a.Max = max(a.Min, least), min(a.Max, most); a.Min >= a.Max {
		return nil
	}
	for i := range dots {
		points = append(points, min(max(a.At(float64(i)/(dots-1)), a.Min), a.Max))
	}
	return slices.Compact(points)
}

// smooth fills a map in between its momenta, on the part that is shown.
func (v view) smooth(m *chart.Map) *chart.Map {
	if v.Raw || len(m.X) < 2 || len(m.Y) < 2 || len(m.X) > dots {
		return m
	}
	shown := func(points, ends []float64, log bool) []float64 {
		return spaced(framed(chart.Axis{}, ends, log).Fit(points, 0), points[0], points[len(points)-1])
	}
	x, y := shown(m.X, v.X, v.LogX), shown(m.Y, v.Y, v.LogY)
	if len(x) < 2 || len(y) < 2 {
		return m
	}
	field, edges := morph.New(m.X, m.Y, m.Values, v.reach), schemas.CellEdges(y)
	fine := &chart.Map{X: x, Y: y, Values: make([][]float64, len(x)), Scale: m.Scale}
	parallel.Do(len(x), func(i int) { fine.Values[i] = field.Means(x[i], edges) })
	return fine
}

// added adds a map to a sum on the same points, which may be nil. It has no value only where neither has one.
func added(sum, m *chart.Map) *chart.Map {
	for i := 0; sum != nil && i < len(m.Values); i++ {
		for j, before := range sum.Values[i] {
			if own := &m.Values[i][j]; math.IsNaN(*own) {
				*own = before
			} else if !math.IsNaN(before) {
				*own += before
			}
		}
	}
	return m
}

// logColors gives a map logarithmic colours, unless linear ones were asked for. It returns nil if there is nothing to see.
func (v view) logColors(m *chart.Map, label string) *chart.Map {
	if v.Linear {
		return v.linearColors(m, label)
	}
	top := brightest(m, 0.998, func(x float64) float64 { return x })
	if top == 0 {
		return nil
	}
	top = math.Pow(10, math.Ceil(2*math.Log10(top))/2)
	m.Scale = chart.Axis{Label: label, Min: top / 1e4, Max: top, Log: true}
	return m
}

// linearColors is the reverse. Its colours show the sign if both occur, and the logarithm is that of the magnitude.
func (v view) linearColors(m *chart.Map, label string) *chart.Map {
	top, negative := brightest(m, 0.995, math.Abs), brightest(m, 0.995, func(x float64) float64 { return -x })
	switch signed := negative > top/100; {
	case top == 0:
		return nil
	case v.Log && signed:
		for _, column := range m.Values {
			for j := range column {
				column[j] = math.Abs(column[j])
			}
		}
		return v.logColors(m, "size of "+label)
	case v.Log:
		return v.logColors(m, label)
	case signed:
		m.Scale = chart.Axis{Label: label, Min: -top, Max: top}
	default:
		m.Scale = chart.Axis{Label: label, Max: top}
	}
	return m
}

// brightest returns a quantile of the positive sizes in a map, or 0. The few cells that hold a pole or an edge would take
// the top of a scale for themselves.
func brightest(m *chart.Map, quantile float64, size func(float64) float64) float64 {
	sizes, stride := []float64{0}, 1+len(m.X)*len(m.Y)/100_000
	for i, column := range m.Values {
		for j := i % stride; j < len(column); j += stride {
			if s := size(column[j]); s > 0 && !math.IsInf(s, 0) {
				sizes = append(sizes, s)
			}
		}
	}
	slices.Sort(sizes)
	return sizes[int(math.Ceil(quantile*float64(len(sizes)-1)))]
}
