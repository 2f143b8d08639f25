package figure

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/schemas"
)

// A trendQuantity is one row of a trend.
type trendQuantity struct {
	symbol string
	ofRPA  bool // it belongs to no approximation
	at     func(v view, approximation int) estimate.Result
}

func variable(name, symbol string) trendQuantity {
	return trendQuantity{symbol: symbol, at: func(v view, approximation int) estimate.Result {
		return v.At(name, casefile.Point{"approximation": approximation})
	}}
}

func trend(views []view) chart.Chart {
	if views[0].Branch != "" {
		return satelliteTrend(views)
	}
	return trends(views, variable("z", "$Z$"), variable("mass_ratio", "$m$*/$m$"), variable("velocity_ratio", "$v$*/$v$"))
}

// satelliteTrend shows how far a satellite's peak lies from the quasiparticle's, by the method that suits each case.
func satelliteTrend(views []view) chart.Chart {
	var methods []string
	distance := trendQuantity{symbol: views[0].energy.label("distance from qp")}
	distance.at = func(v view, approximation int) estimate.Result {
		at := v.at.With("approximation", approximation)
		if v.Method == "" {
			at["method"] = photoemission.RecommendedMethod(v.File, approximation)
		}
		methods = append(methods, v.Labels("method")[at["method"]])
		qp := v.At("peak_energy", at.With("branch", 0))
		satellite := v.At("peak_energy", at.With("branch", slices.Index(v.Labels("branch"), v.Branch)))
		apart := estimate.Result{Value: math.Abs(satellite.Value - qp.Value), Err: math.Hypot(satellite.Err, qp.Err)}
		return apart.Times(v.energy.factor)
	}
	c := trends(views, distance)
	slices.Sort(methods)
	c.Title = strings.ReplaceAll(views[0].Branch, "_", " ") + " at $k$ = " + views[0].momentum.spell(views[0].k) + ", " +
		strings.Join(slices.Compact(methods), " and ")
	return c
}

// trends has a column for each system, and a row for each quantity. The cases come ordered by system.
func trends(views []view, quantities ...trendQuantity) chart.Chart {
	var c chart.Chart
	for len(views) > 0 {
		n := slices.IndexFunc(views, func(v view) bool { return v.Kind != views[0].Kind })
		if n < 0 {
			n = len(views)
		}
		c.Columns, views = append(c.Columns, trendColumn(views[:n], quantities, len(c.Columns) == 0)), views[n:]
	}
	return c
}

// sweep returns the first parameter that differs between the cases, or else the coupling, and the others that do.
func sweep(views []view) (along parameter, others []parameter) {
	all := parameters(views[0].Kind)
	varied := slices.DeleteFunc(slices.Clone(all), func(p parameter) bool {
		return !slices.ContainsFunc(views, func(v view) bool { return cmp.Compare(p.of(v.Case), p.of(views[0].Case)) != 0 })
	})
	// Samples are told apart by what they state, unless some cases have only a coupling.
	coupling := all[couplingAt]
	if slices.ContainsFunc(views, func(v view) bool { return v.Sample == schemas.Sample{} }) {
		varied = slices.DeleteFunc(varied, func(p parameter) bool {
			return slices.ContainsFunc(all[:couplingAt], func(own parameter) bool { return own.symbol == p.symbol })
		})
	} else {
		varied = slices.DeleteFunc(varied, func(p parameter) bool { return p.symbol == coupling.symbol })
	}
	// An axis has no place for a case that lacks its parameter.
	i := slices.IndexFunc(varied, func(p parameter) bool {
		return !slices.ContainsFunc(views, func(v view) bool { return math.IsNaN(p.of(v.Case)) })
	})
	if i < 0 {
		return coupling, varied
	}
	along = varied[i]
	return along, slices.DeleteFunc(varied, func(p parameter) bool { return p.symbol == along.symbol })
}

func trendColumn(views []view, quantities []trendQuantity, labelled bool) []chart.Panel {
	along, others := sweep(views)
	views = slices.SortedStableFunc(slices.Values(views),
		func(a, b view) int { return cmp.Compare(along.of(a.Case), along.of(b.Case)) })
	first := views[0]
	least, most := along.of(first.Case), along.of(views[len(views)-1].Case)
	x := chart.Axis{Label: along.axis(), Log: least > 0 && most > 50*least}
	var names []string // of the curves
	curves := map[string][]view{}
	for _, v := range views {
		name := strings.Join(append([]string{""}, describe(v.Case, others)...), ", ")
		if curves[name] = append(curves[name], v); len(curves[name]) == 1 {
			names = append(names, name)
		}
	}

	var panels []chart.Panel
	for _, quantity := range quantities {
		p := chart.Panel{X: x}
		if labelled {
			p.Y.Label = quantity.symbol
		}
		for i, approximation := range first.each("approximation") {
			if quantity.ofRPA && i > 0 {
				break
			} else if quantity.ofRPA {
				approximation = "RPA"
			}
			for _, name := range names {
				s := chart.Series{Label: approximation + name, Line: chart.Solid, Mark: chart.Dot}
				for _, v := range curves[name] {
					s.X, s.Y = append(s.X, along.of(v.Case)), append(s.Y, quantity.at(v, i))
				}
				p.Series = append(p.Series, s)
			}
		}
		panels = append(panels, p)
	}
	panels[0].Title = first.Kind.Declaration().Title
	return panels
}
