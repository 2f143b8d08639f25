package spectrum

import (
	"context"
	"strings"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

// A Source is the self-energies of some states that one task solves, wherever they came from. It is all that spectra
// and quasiparticles see. Its energies count from the Fermi level, in a unit in which its features are of order one.
type Source struct {
	Approximation, Label string // which between them name its tasks
	K                    float64
	Bands                []int // the numbers of its states
	Replicas             bool  // its states have Monte Carlo replicas, and take longer

	// Each method may have a chemical potential of its own. The roots have Dyson's.
	Needs func(schemas.Method) []*pipeline.Task
	Read  func(r *step.Reader, method schemas.Method, band int) State // from the results of Needs
}

// name returns the name of the source's task for a method, or without one for the roots.
func (s Source) name(method schemas.Method) string {
	return strings.Join(strings.Fields(s.Approximation+" "+string(method)+" "+s.Label), " ")
}

// A State is the self-energy of one band and momentum, with what gives its errors. It is [Sampled] or [Tabulated].
type State interface {
	// Central returns the self-energy that gives the values.
	Central() *SelfEnergy

	// solve returns the central spectrum by the solver's method.
	solve(v *Solver) (spectral.Function, error)

	// addErrors adds the errors of the readings of that spectrum.
	addErrors(ctx context.Context, v *Solver, r *readout) error

	// placeError returns the error of a peak's energy that the readings do not show.
	placeError(p peaks.Peak, in spectral.Function, heightErr float64) float64

	// explain tells the user what a spectrum lacks: all of it, for a reason, or else its quasiparticle.
	explain(c *step.Checkpoint, of Source, method schemas.Method, none *NoSpectrumError)

	// quasiparticles returns the roots of the Dyson equation in ascending order, and notes why any of their values is null. The
	// quasiparticle is always among them, with only its lifetime on shell if it has no root.
	quasiparticles(c *step.Checkpoint, of Source, tolerance float64) ([]MeasuredRoot, curve.Corrections)

	// negativeRate returns the deepest dip of the rate below zero, if that is beyond its error and the tolerance.
	negativeRate(tolerance float64) (Dip, bool)
}
