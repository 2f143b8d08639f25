package diagram

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

// Slope returns the diagram's ∂Re Σ/∂k at k_F and ω = 0 in the upper band, in ε_F/k_F, for each member. For any
// other k it returns the secant [Re Σ(k, 0) − Re Σ(k_F, 0)]/(k − k_F). Those of gw and cascade include Σ_x.
func (p *Problem) Slope(k float64) (slope curve.Values, err error) {
	if p.Diagram.slope != nil {
		slope = p.Diagram.slope(p, k)
	} else {
		slope = p.differences(k, p.Diagram.sources)
	}
	if allowed := p.Tolerance * p.System.Velocity(1); p.spent > 0 && k == 1 {
		p.shortfall = slope.Estimate().Err / allowed
	} else if p.spent > 0 {
		p.shortfall = slope.Estimate().Err / (5 * allowed)
	}
	return slope, p.Journal.Err()
}

// A chord is the two momenta of a difference quotient.
type chord struct{ from, to float64 }

// chords returns a chord for the slope at k, and one four times as long that takes it to the right length:
// the slope is near + share·(near − far). No chord is shorter than the diagram's step, below which the grid
// would miss how the edges of the rate move.
func (p *Problem) chords(k float64) (near, far chord, share float64) {
	h := p.Diagram.step
	switch x := k - 1; {
	case x == 0:
		return chord{1 - h, 1 + h}, chord{1 - 4*h, 1 + 4*h}, 1.0 / 3
	case math.Abs(x) < h:
		h = math.Copysign(h, x)
		return chord{1, 1 + h}, chord{1, 1 + 4*h}, (h - x) / (3 * h)
	}
	return chord{1, k}, chord{1, k}, 0
}

// differences returns the slope of the shift of some sources.
func (p *Problem) differences(k float64, sources func(*Problem, float64) []source) (sum curve.Values) {
	near, far, share := p.chords(k)
	stencils := p.stencils(sources, near, far)
	tables, goal := p.newTables(stencils, 1), p.slopeGoal(k)/math.Sqrt(float64(len(stencils)))
	p.refine(tables, func(t *table) []verdict { return t.integrated(goal) })
	for _, t := range tables {
		near, far := t.shift(0), t.shift(1)
		// In two dimensions the error of a difference is linear in its step, and
		// it may hold a logarithm: the correction for it counts as an error too.
		for m := range sum {
			sum[m] += near[m] + share*(near[m]-far[m])
		}
		sum[1] += share * (near[0] - far[0])
	}
	return sum
}

// slopeGoal is the error of the slope that gives m*/m a quarter of the tolerance. A secant serves a lifetime,
// which goes as its square and is allowed ten tolerances. But the rate of the 2D gas is steep beside the shell,
// and where v* is close to v the lifetime changes twenty times as fast as the energy.
func (p *Problem) slopeGoal(k float64) float64 {
	goal := p.Tolerance * p.System.Velocity(1)
	switch {
	case k == 1:
		return goal / 4
	case p.System.Dimensions == 2 && p.System.Chirality == 0 && !p.Diagram.GasOnly:
		return goal / 8
	}
	return goal
}

// stencils returns, for each source, one whose channels are the difference quotients of its total rate
// over some chords. All momenta get the same points, so that their noise cancels.
func (p *Problem) stencils(sources func(*Problem, float64) []source, chords ...chord) []source {
	var momenta []float64
	for _, c := range chords {
		momenta = append(momenta, c.from, c.to)
	}
	slices.Sort(momenta)
	momenta = slices.Compact(momenta)
	ends := make([][]source, len(momenta))
	for i, k := range momenta {
		ends[i] = sources(p, k)
	}
	stencils := sources(p, 1)
	for n, centre := range stencils {
		s, rates := &stencils[n], make([]float64, centre.channels*centre.sets(p.System))
		s.channels, s.draws, s.blur = len(chords), len(momenta)*max(centre.draws, 1), 0
		s.sampler = func(omega float64) kernel {
			var kernels []kernel
			for i, k := range momenta {
				if add := ends[i][n].sampler(omega); add != nil {
					kernels = append(kernels, func(b *batch, sums []float64) {
						clear(rates)
						add(b, rates)
						for component, rate := range rates {
							quotients := sums[component/centre.channels*len(chords):]
							for j, c := range chords {
								quotients[j] += c.weight(k) * rate
							}
						}
					})
				}
			}
			return join(kernels)
		}
	}
	return stencils
}

// weight returns the factor of the value at k in the chord's quotient.
func (c chord) weight(k float64) float64 {
	switch k {
	case c.to:
		return 1 / (c.to - c.from)
	case c.from:
		return -1 / (c.to - c.from)
	}
	return 0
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
	best, gain := 0, 0.0
	for i, c := range t.cells {
		f := &c.fits[0]
		miss := f.truncation.Size * math.Pow(f.truncation.Decay, curve.Order/2)
		verdicts[i].split = miss * c.reach() / (goal / 20)
		if g := f.noise * c.reach() / math.Sqrt(float64(c.points)); g > gain {
			best, gain = i, g
		}
	}
	verdicts[best].points = members.Estimate().Err / (goal * 3 / 4)
	return verdicts
}
