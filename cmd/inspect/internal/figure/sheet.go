package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// What the figures of a lattice take from graphene or from a sheet with a gap, and the figure that only the second has.

// A crystal is what differs between the two.
type crystal struct {
	title  string
	path   int      // how many of the first points form it
	names  []string // of the bands
	edges  [2]int   // the indices of the highest filled band and of the lowest empty one
	origin int      // the point at which the first of those has the energy 0
	along  string   // the direction of the exported q
	mirror bool     // the bands are mirror images
}

func (v view) crystal() crystal {
	if !v.Has("gaps_gap") {
		return crystal{
			title: fmt.Sprintf("%s, %[2]g × %[2]g", v.Kind.Declaration().Title, v.grid()), path: len(v.Labels("point")),
			names: []string{"π", "π*", "σ_{3}", "σ_{2}", "σ_{1}"}[:len(v.Numbers("band"))], edges: [2]int{0, 1},
			origin: slices.Index(v.Labels("point"), "K"), along: "towards M", mirror: v.GroundState.Bands == 0,
		}
	}
	top := slices.Index(v.Numbers("band"), v.number(schemas.FilledBands))
	c := crystal{title: fmt.Sprintf("%s, %s", v.elements(), v.gridName()), path: int(v.number(schemas.PathPoints)),
		edges: [2]int{top, top + 1}, along: "along $b$_{1}"}
	for _, band := range v.Numbers("band") {
		c.names = append(c.names, fmt.Sprint("band ", band))
	}
	for i, e := range v.Along("band_e_mean_field", "point", casefile.Point{"band": top}) {
		if e.Value == 0 {
			c.origin = i
		}
	}
	return c
}

func (v view) number(attribute string) float64 {
	a, _ := v.Attribute(attribute)
	return a.Number
}

func (v view) elements() string {
	a, _ := v.Attribute(schemas.Elements)
	return "Sheet of " + strings.ReplaceAll(a.Text, " ", ", ")
}

func (v view) gridName() string {
	return fmt.Sprintf("%g × %g", v.grid(), v.number(schemas.SecondGrid))
}

// A setting is one of the three on which the gap of a sheet converges. Its error is about linear in x.
type setting struct {
	label string
	name  func(view) string
	x     func(view) float64
}

var settings = []setting{
	{"100/bands", func(v view) string { return fmt.Sprint(v.GroundState.Bands, " bands") },
		func(v view) float64 { return 100 / float64(v.GroundState.Bands) }},
	{"cut-off^{−3/2} (Ry^{−3/2})", func(v view) string { return fmt.Sprint(v.GroundState.CutoffRy, " Ry") },
		func(v view) float64 { return math.Pow(v.GroundState.CutoffRy, -1.5) }},
	{"1/$N$ of the grid", view.gridName,
		func(v view) float64 { return 1 / math.Sqrt(v.grid()*v.number(schemas.SecondGrid)) }},
}

// gapConvergence draws the gap against each setting that varies, with a line for each choice of the others.
func gapConvergence(views []view) chart.Chart {
	varied := slices.DeleteFunc(slices.Clone(settings), func(s setting) bool {
		return !slices.ContainsFunc(views, func(v view) bool { return s.x(v) != s.x(views[0]) })
	})
	if len(varied) == 0 {
		varied = settings[:1]
	}
	several := slices.ContainsFunc(views, func(v view) bool { return v.elements() != views[0].elements() })
	var columns [][]chart.Panel
	for _, own := range varied {
		p := chart.Panel{X: chart.Axis{Label: own.label}, Y: chart.Axis{Label: "GW gap (eV)"}}
		ascending := func(a, b view) int { return cmp.Compare(own.x(a), own.x(b)) }
		for _, v := range slices.SortedStableFunc(slices.Values(views), ascending) {
			names := []string{v.origin}
			if several {
				names = append(names, v.elements())
			}
			for _, other := range settings {
				if other.label != own.label {
					names = append(names, other.name(v))
				}
			}
			label := strings.TrimPrefix(strings.Join(names, ", "), ", ")
			i := slices.IndexFunc(p.Series, func(s chart.Series) bool { return s.Label == label })
			if i < 0 {
				i, p.Series = len(p.Series), append(p.Series, chart.Series{Label: label, Line: chart.Solid, Mark: chart.Dot})
			}
			s := &p.Series[i]
			s.X, s.Y, p.X.Max = append(s.X, own.x(v)), append(s.Y, v.At("gaps_gap", casefile.Point{"level": gwLevel})), 1.08*own.x(v)
		}
		columns = append(columns, []chart.Panel{p})
	}
	title := "The gap in GW"
	if !several {
		title = views[0].elements() + ": the gap in GW"
	}
	return chart.Chart{Title: title, Columns: columns}
}
