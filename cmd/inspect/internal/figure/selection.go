package figure

import "fermisea/cmd/inspect/internal/mapfile"

// Selection says what a figure shows. Where it leaves the approximation or the method open, a figure with room
// for all shows all, and any other the first.
type Selection struct {
	Approximation, Method string
	Diagram               string
	Branch                string    // the satellite of a trend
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
	KAcross                                                *Quantity
	Contrast, BrightAngle                                  float64      // the angle is in degrees
	Data                                                   *mapfile.Map // a measured one

	Units       Units
	Log, Linear bool      // the values: the vertical axis of curves, or the colours of a map
	LogX, LogY  bool      // the axes, whatever they show
	X, Y, Z     []float64 // the two ends of an axis, or of the colours; nil to fit them
	Raw         bool      // the cells of a map as they are, with nothing in between
	NoOverlay   bool      // nothing over a map
}
