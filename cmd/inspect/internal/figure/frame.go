package figure

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
)

// frame gives a chart the axes and the colours that were asked for.
func (v view) frame(c chart.Chart) error {
	panels := slices.Concat(c.Columns...)
	if v.Units == Plasmon && !slices.ContainsFunc(panels,
		func(p chart.Panel) bool { return strings.Contains(p.X.Label+p.Y.Label, v.energy.name) }) {
		return errors.New("--units plasmon has no effect on a figure without an energy")
	}
	// Ends in a unit are not meant for a pure number beside it, such as Z.
	inUnit, seen := slices.ContainsFunc(panels, func(p chart.Panel) bool { return hasUnit(p.Y.Label) }), false
	for _, column := range c.Columns {
		for i := range column {
			s := v.Selection
			if inUnit && !hasUnit(column[i].Y.Label) {
				s.Y = nil
			}
			seen = seen || (s.Y != nil || v.Y == nil) && shows(column[i], s.X, s.Y)
			if err := s.framePanel(&column[i]); err != nil {
				return err
			}
		}
	}
	if !seen {
		return errors.New("nothing lies between the ends that --x or --y gave; draw it without them to see its range")
	}
	return nil
}

// shows reports whether the values of a panel reach between some ends. Those that are nil hold everything.
func shows(p chart.Panel, x, y []float64) bool {
	meet := func(values, ends []float64) bool {
		return len(values) > 0 && (ends == nil || slices.Min(values) <= ends[1] && slices.Max(values) >= ends[0])
	}
	return p.Map != nil && meet(p.Map.X, x) && meet(p.Map.Y, y) || slices.ContainsFunc(p.Series, func(s chart.Series) bool {
		var xs, ys []float64
		for i, e := range s.Y {
			if e.Exists() && !s.Guide {
				xs, ys = append(xs, s.X[i]), append(ys, e.Value)
			}
		}
		return meet(xs, x) && (meet(ys, y) || s.Mark == chart.Arrow)
	})
}

func (s Selection) framePanel(p *chart.Panel) error {
	if s.LogX && p.X.Named != nil {
		return errors.New("--log-x: the horizontal axis of this figure is a list of points")
	}
	if s.LogY && p.Map == nil && !p.Y.Log && (s.Y == nil || s.Y[0] > 0) {
		drawSizes(p)
	}
	p.X, p.Y = framed(p.X, s.X, s.LogX), framed(p.Y, s.Y, s.LogY)
	if p.Map == nil {
		return nil
	}
	if s.Z != nil && p.Map.Scale.Log && s.Z[0] <= 0 {
		return fmt.Errorf("--z: got %v; logarithmic colours start above 0, and --linear gives others", s.Z)
	}
	p.Map.Scale = framed(p.Map.Scale, s.Z, false)
	if s.NoOverlay {
		p.Series = nil
	}
	return nil
}

// drawSizes readies curves with negative values for a logarithmic axis: it shows five decades of their magnitudes.
func drawSizes(p *chart.Panel) {
	signed := false
	for _, s := range p.Series {
		for i, e := range s.Y {
			signed, s.Y[i].Value = signed || e.Value < 0, math.Abs(e.Value)
		}
	}
	if top := largest(p.Series); signed {
		p.Y = chart.Axis{Label: "size of " + p.Y.Label, Min: top / 1e5, Max: 2 * top}
	}
}

// framed returns an axis with the given ends, if any. One that is logarithmic by itself gives way to ends that hold zero,
// and ends of its own give way to a logarithm.
func framed(a chart.Axis, ends []float64, log bool) chart.Axis {
	a.Log = a.Log || log
	if ends != nil {
		a.Min, a.Max, a.Log = ends[0], ends[1], a.Log && ends[0]*ends[1] > 0
	} else if log && a.Min*a.Max <= 0 {
		a.Min, a.Max = 0, 0
	}
	return a
}
