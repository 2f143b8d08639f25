package diagram

import (
	"slices"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/bosons"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

const (
	// Below this momentum the diagrams with two bosons take a state to be at rest. The error is of order k².
	resting = 1e-4

	// Below this one the singular points lie so close about the pole of a state at rest that a line is folded there.
	slow = 0.04
)

// A crossing samples the two bosons of a diagram of second order at one momentum, for one frequency at a time.
type crossing struct {
	*screening.Screened
	integrand.Process
	plasmons integrand.Plasmons

	start   bosons.Draws
	values  simd.Column
	samples []simd.Column // by component and point
}

func newCrossing(p *Problem, k float64) *crossing {
	if k < resting {
		k = 0
	}
	return &crossing{Screened: p.W, Process: integrand.Process{K: k, Band: 1}, plasmons: bosons.TabulatePlasmons(p.W),
		samples: make([]simd.Column, 1)}
}

// integrand returns the integrand at one frequency, given its first stage.
func (c *crossing) integrand(omega, factor float64, first bosons.Stage) rate.Integrand {
	return func(b *rate.Batch, sums []float64) {
		c.Omega = omega
		c.start.Start(b.N, b.U)
		first(&c.start)
		for i := range c.samples {
			b.Add(sums, i, factor, &c.samples[i])
			clear(c.samples[i][:b.N])
		}
	}
}

// The kernels of two bosons: a regular one, and one with a delta function, which needs the slope of the line.
type (
	pairKernel = func(n int, s *band.Structure, p integrand.Process, first, second *simd.BosonColumns, out *simd.Column)
	rootKernel = func(n int, p integrand.Process, first, second *simd.BosonColumns, velocity, out *simd.Column)
)

// sum returns the last stage, which adds a kernel to the samples.
func (c *crossing) sum(kernel pairKernel) bosons.Stage {
	return func(d *bosons.Draws) {
		kernel(d.N, c.Structure, c.Process, &d.First, &d.Boson, &c.values)
		d.AddTo(&c.samples[0], &c.values)
	}
}

// sumRoots is sum for the draws at the roots of a delta function.
func (c *crossing) sumRoots(kernel rootKernel) bosons.Stage {
	return func(d *bosons.Draws) {
		kernel(d.N, c.Process, &d.First, &d.Boson, &d.Velocity, &c.values)
		d.AddTo(&c.samples[0], &c.values)
	}
}

// atPole returns a stage that gives the draws at the pole of a state at rest the delta function there.
func (c *crossing) atPole(next bosons.Stage) bosons.Stage {
	return func(d *bosons.Draws) {
		simd.AtPole(d.N, c.Process, &d.Boson, &d.Velocity, &d.Boson.Weight)
		next(d)
	}
}

// The groups of [integrand.Cuts].
var (
	boundCuts    = []int{integrand.Floor, integrand.OtherFloor, integrand.Ceiling}
	poleCut      = []int{integrand.Pole}
	coplanarCuts = []int{integrand.CoplanarLow, integrand.CoplanarHigh}
	windowCuts   = []int{integrand.Window, integrand.Window + 1, integrand.Window + 2}
	laterCuts    = []int{integrand.Later, integrand.Later + 1, integrand.Later + 2}
	totalCuts    = []int{integrand.Total, integrand.Total + 1, integrand.Total + 2}
)

// shellCuts returns the cuts at which a boson leaves the state on its shell, given the cuts of a moving state.
func (c *crossing) shellCuts(moving ...[]int) []int {
	switch {
	case c.K == 0:
		return poleCut
	case c.K < slow:
		return slices.Concat(append(moving, poleCut)...)
	}
	return slices.Concat(moving...)
}

func (c *crossing) firstCuts(onShell integrand.OnShell) bosons.Cuts {
	return func(n int, _ *simd.BosonColumns, nu *simd.Column, out *simd.CutsColumns) {
		simd.FirstCuts(n, c.Process, onShell, nu, out)
	}
}

// within returns the energies of a first boson, given their range.
func (c *crossing) within(span func() quad.Span) bosons.Energies {
	return func(n int, _ *simd.BosonColumns, out *simd.EnergiesColumns) {
		s := span()
		enter, leave := c.PoleOnEdges()
		for i := range n {
			out.Range.Lo[i], out.Range.Hi[i], out.Real[i], out.Cuts[0][i], out.Cuts[1][i] = s.Lo, s.Hi, s.Hi, enter, leave
		}
	}
}

// plasmonPoints is the number of points in each piece of an inner plasmon line. They share the cost of finding its cuts.
const plasmonPoints = 4
