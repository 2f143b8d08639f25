package diagram

import (
	"math"

	"fermisea/stages/internal/curve"
)

// stencilStep is the distance of the nearer neighbours from k_F.
const stencilStep = 1e-3

// Slope returns the diagram's ∂Re Σ/∂k at k_F and ω = 0 in the upper band, in ε_F/k_F,
// for each member. That of gw includes Σ_x.
func (p *Problem) Slope() (curve.Values, error) {
	if p.Diagram.slope != nil {
		members := p.Diagram.slope(p)
		return members, p.Journal.Err()
	}
	var sum curve.Values
	sources := p.Diagram.sources(p, 1)
	for i, centre := range sources {
		t := newTable(p, stencil(p, i, centre), 1, (p.Budget-p.spent)/int64(len(sources)-i))
		t.refine(func() []verdict { return t.integrated(p.slopeGoal() / math.Sqrt(float64(len(sources)))) })
		near, far := t.shift(0), t.shift(1)
		// In two dimensions the error of a central difference is linear in its step, and
		// it may hold a logarithm: the correction for it counts as an error too.
		for m := range sum {
			sum[m] += near[m] + (near[m]-far[m])/3
		}
		sum[1] += (near[0] - far[0]) / 3
	}
	return sum, p.Journal.Err()
}

// slopeGoal is the error of the slope that gives m*/m a quarter of the tolerance.
func (p *Problem) slopeGoal() float64 { return p.Tolerance / 4 * p.System.Velocity(1) }

// stencil returns a source whose first two components are the central differences of the
// total rate in k, with one and with four steps. All four neighbours get the same
// points, so that their noise cancels.
func stencil(p *Problem, index int, centre source) source {
	steps := [4]float64{stencilStep, -stencilStep, 4 * stencilStep, -4 * stencilStep}
	var neighbours [4]source
	for i, h := range steps {
		neighbours[i] = p.Diagram.sources(p, 1+h)[index]
	}
	s := centre
	s.channels = 2
	s.sampler = func(omega float64) kernel {
		var kernels []kernel
		rates := make([]float64, centre.channels*len(p.System.Bands))
		for i, h := range steps {
			if add := neighbours[i].sampler(omega); add != nil {
				kernels = append(kernels, func(b *batch, sums []float64) {
					clear(rates)
					add(b, rates)
					for _, rate := range rates[:centre.channels] {
						sums[i/2] += rate / (2 * h)
					}
				})
			}
		}
		return join(kernels)
	}
	return s
}

// reach returns the weight ∫ factor dω/(2π|ω|) with which the values on a cell enter the shift at ω = 0.
func (c *cell) reach() float64 {
	switch {
	case c.tail != 0:
		return (c.b*c.b - c.a*c.a) / (2 * math.Pi)
	case c.zeros > 0:
		return c.factor(c.b-c.a) / float64(c.zeros) / (2 * math.Pi)
	}
	return math.Abs(math.Log(c.b/c.a)) / (2 * math.Pi)
}

// shift returns the part −∫ Γ dω/(2πω) of one component in Re Σ at the Fermi level, for each member.
func (t *table) shift(component int) (members curve.Values) {
	for _, c := range t.cells {
		// The integral is linear in the coefficients.
		var kernel [curve.Order]float64
		for i, x := range curve.Points(c.a, c.b) {
			kernel[i] = -c.factor(x) / (2 * math.Pi * x)
			if c.tail != 0 {
				kernel[i] *= math.Copysign(2, c.tail)
			}
		}
		moments := curve.Through(kernel)
		for m, p := range c.members(&c.fits[component]) {
			for n := range p {
				members[m] += p[n] * moments[n] * (c.b - c.a) / float64(2*n+1)
			}
		}
	}
	for m := curve.FirstReplica; m < len(members); m++ {
		members[m] = curve.LeaveOut(members[0], members[m])
	}
	return members
}

// integrated judges the cells by the error of the shift at the Fermi level. While that
// is too large, it asks for more where a sample buys the most.
func (t *table) integrated(goal float64) []verdict {
	verdicts := make([]verdict, len(t.cells))
	members := t.shift(0)
	members[1], members[2] = members[0], members[0]
	noisy := members.Estimate().Err > goal*3/4
	best, gain := 0, 0.0
	for i, c := range t.cells {
		f := &c.fits[0]
		miss := f.truncation.Size * math.Pow(f.truncation.Decay, curve.Order/2)
		verdicts[i].split = miss * c.reach() / (goal / 20)
		if g := f.noise * c.reach() / math.Sqrt(float64(c.points)); g > gain {
			best, gain = i, g
		}
	}
	if noisy {
		verdicts[best].points = 2
	}
	return verdicts
}
