package diagram

import (
	"math"

	"fermisea/stages/internal/curve"
)

// Slope returns the diagram's ∂Re Σ/∂k at k_F and ω = 0 in the upper band, in ε_F/k_F,
// for each member. That of gw or cascade includes Σ_x.
func (p *Problem) Slope() (curve.Values, error) {
	if p.Diagram.slope != nil {
		return p.Diagram.slope(p), p.Journal.Err()
	}
	return p.differences(p.Diagram.sources), p.Journal.Err()
}

// differences returns the slope of the shift of some sources.
func (p *Problem) differences(sources func(*Problem, float64) []source) (sum curve.Values) {
	h := p.Diagram.step
	steps := [4]float64{h, -h, 4 * h, -4 * h}
	var neighbours [4][]source
	for i, step := range steps {
		neighbours[i] = sources(p, 1+step)
	}
	centres := sources(p, 1)
	for i, centre := range centres {
		s := p.stencil(centre, steps, [4]source{neighbours[0][i], neighbours[1][i], neighbours[2][i], neighbours[3][i]})
		t := newTable(p, s, 1, p.share(len(centres)-i))
		t.refine(func() []verdict { return t.integrated(p.slopeGoal() / math.Sqrt(float64(len(centres)))) })
		near, far := t.shift(0), t.shift(1)
		// In two dimensions the error of a central difference is linear in its step, and
		// it may hold a logarithm: the correction for it counts as an error too.
		for m := range sum {
			sum[m] += near[m] + (near[m]-far[m])/3
		}
		sum[1] += (near[0] - far[0]) / 3
	}
	return sum
}

// slopeGoal is the error of the slope that gives m*/m a quarter of the tolerance.
func (p *Problem) slopeGoal() float64 { return p.Tolerance / 4 * p.System.Velocity(1) }

// stencil returns a source whose first two components are the central differences of the
// total rate in k, with one and with four steps. All four neighbours get the same
// points, so that their noise cancels.
func (p *Problem) stencil(centre source, steps [4]float64, neighbours [4]source) source {
	s := centre
	s.channels, s.draws = 2, 4*max(centre.draws, 1)
	rates := make([]float64, centre.channels*centre.sets(p.System))
	s.sampler = func(omega float64) kernel {
		var kernels []kernel
		for i, h := range steps {
			if add := neighbours[i].sampler(omega); add != nil {
				kernels = append(kernels, func(b *batch, sums []float64) {
					clear(rates)
					add(b, rates)
					for c, rate := range rates {
						sums[c/centre.channels*2+i/2] += rate / (2 * h)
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
		for m, p := range t.members(c, component) {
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
