package figure

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
)

func trend(views []view) chart.Chart {
	return trends(views, [][2]string{{"z", "$Z$"}, {"mass_ratio", "$m$*/$m$"}, {"velocity_ratio", "$v$*/$v$"}})
}

// trends has a column for each system, and a row for each variable with its symbol. The cases come ordered by system.
func trends(views []view, quantities [][2]string) chart.Chart {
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
	// An axis has no place for a case that lacks its parameter.
	i := slices.IndexFunc(varied, func(p parameter) bool {
		return !slices.ContainsFunc(views, func(v view) bool { return math.IsNaN(p.of(v.Case)) })
	})
	if i < 0 {
		return all[0], varied
	}
	along = varied[i]
	return along, slices.DeleteFunc(varied, func(p parameter) bool { return p.symbol == along.symbol })
}

func trendColumn(views []view, quantities [][2]string, labelled bool) []chart.Panel {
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
			p.Y.Label = quantity[1]
		}
		variable, _ := first.Get(quantity[0])
		for i, approximation := range first.each("approximation") {
			if variable.Axes == nil && i > 0 {
				break
			} else if variable.Axes == nil {
				approximation = "RPA"
			}
			for _, name := range names {
				s := chart.Series{Label: approximation + name, Line: chart.Solid, Mark: chart.Dot}
				for _, v := range curves[name] {
					s.X, s.Y = append(s.X, along.of(v.Case)), append(s.Y, v.At(quantity[0], casefile.Point{"approximation": i}))
				}
				p.Series = append(p.Series, s)
			}
		}
		panels = append(panels, p)
	}
	panels[0].Title = first.Kind.Declaration().Title
	return panels
}
