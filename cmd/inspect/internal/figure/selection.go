package figure

import (
	"errors"
	"fmt"

	"fermisea/cmd/inspect/internal/chart"
)

// Selection says what a figure shows. Where it leaves the approximation or the method open, a figure with room
// for all shows all, and any other the first.
type Selection struct {
	Approximation, Method string
	Diagram               string
	Band                  int       // its label
	OneBand               bool      // that band alone, where a figure has room for more
	KPoint, Spin          int       // of imported states; 0 for any
	Point                 string    // of a lattice's path; empty for M
	Q                     *float64  // in 1/Å
	Origins               []string  // for each case, what sets its archive apart, if they are of several
	K                     *Quantity // nil for the lowest
	Broadened             bool      // the cell means of A in place of its values and poles

	// Of photoemission; nil for the usual ones.
	Energies                                               []Quantity
	EnergyResolution, MomentumResolution, FermiTemperature *Quantity

	Units       Units
	Log, Linear bool      // the values: the vertical axis of curves, or the colours of a map
	LogX, LogY  bool      // the axes, whatever they show
	X, Y, Z     []float64 // the two ends of an axis, or of the colours; nil to fit them
	Raw         bool      // the cells of a map as they are, with nothing in between
	NoOverlay   bool      // nothing over a map
}

// frame gives a panel the axes and the colours that were asked for.
func (s Selection) frame(p *chart.Panel) error {
	if s.LogX && p.X.Named != nil {
		return errors.New("--log-x: the horizontal axis of this figure is a list of points")
	}
	p.X, p.Y = framed(p.X, s.X, s.LogX), framed(p.Y, s.Y, s.LogY)
	if p.Map == nil {
		return nil
	}
	if s.Z != nil && p.Map.Scale.Log && s.Z[0] <= 0 {
		return fmt.Errorf("--z: got %v; logarithmic colours start above 0, and --linear gives others", s.Z)
	}
	if p.Map.Scale = framed(p.Map.Scale, s.Z, false); s.NoOverlay {
		p.Series = nil
	}
	return nil
}

// framed returns an axis with the given ends, if any. One that is logarithmic by itself gives way to ends that hold zero,
// and ends of its own give way to a logarithm.
func framed(a chart.Axis, ends []float64, log bool) chart.Axis {
	if a.Log = a.Log || log; ends != nil {
		a.Min, a.Max, a.Log = ends[0], ends[1], a.Log && ends[0]*ends[1] > 0
	} else if log && a.Min*a.Max <= 0 {
		a.Min, a.Max = 0, 0
	}
	return a
}
