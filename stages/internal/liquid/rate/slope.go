package rate

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

// A chord is the two momenta of a difference quotient.
type chord struct{ from, to float64 }

// chords returns a chord for the slope at k, and one four times as long that takes it to the right length:
// the slope is near + share·(near − far), with an error of doubt·(near − far).
// No chord is shorter than the diagram's step, below which the grid
// would miss how the edges of the rate move.
func (e *Engine) chords(k float64) (near, far chord, share, doubt float64) {
	h := e.Step
	if x := math.Abs(k - 1); e.Soft && e.W.Dimensions == 2 && e.W.Radial(0) != 0 && x < h {
		// The error is a series in √h, whose first term is taken out.
		near, far = chord{1 - h, 1 + h}, chord{1 - 4*h, 1 + 4*h}
		if step := math.Copysign(h, k-1); x > 0 {
			near, far = chord{1, 1 + step}, chord{1, 1 + 4*step}
		}
		return near, far, 1 - math.Sqrt(x/h), math.Sqrt(h) - math.Sqrt(x)
	}
	switch x := k - 1; {
	case e.W.Temperature > 0: // Σ(k, iπT) is smooth on the scale of T, so the error is quadratic
		h = min(h, e.W.Temperature/32)
		return chord{1 - h, 1 + h}, chord{1 - 4*h, 1 + 4*h}, 1.0 / 15, 1.0 / 15
	case x == 0:
		return chord{1 - h, 1 + h}, chord{1 - 4*h, 1 + 4*h}, 1.0 / 3, 1.0 / 3
	case math.Abs(x) < h:
		h = math.Copysign(h, x)
		return chord{1, 1 + h}, chord{1, 1 + 4*h}, (h - x) / (3 * h), (h - x) / (3 * h)
	}
	return chord{1, k}, chord{1, k}, 0, 0
}

// Differences returns, to an error, the slope at k_F or the secant from there to k of the shift of some sources.
func (e *Engine) Differences(k, goal float64, sources func(k float64) []Source) (sum curve.Values) {
	near, far, share, doubt := e.chords(k)
	stencils := e.stencils(sources, near, far)
	tables, goal := e.newTables(stencils, 1), goal/math.Sqrt(float64(len(stencils)))
	e.refine(tables, func(t *rateTable) []refinement { return t.integrated(goal) })
	for _, t := range tables {
		near, far := t.shift(0), t.shift(1)
		// In two dimensions the error of a difference is linear in its step, and
		// it may hold a logarithm: the correction for it counts as an error too.
		for m := range sum {
			sum[m] += near[m] + share*(near[m]-far[m])
		}
		sum[1] += doubt * (near[0] - far[0])
	}
	return sum
}

// stencils returns, for each source, one whose channels are the difference quotients of its total rate
// over some chords. All momenta get the same points, so that their noise cancels.
func (e *Engine) stencils(sources func(k float64) []Source, chords ...chord) []Source {
	var momenta []float64
	for _, c := range chords {
		momenta = append(momenta, c.from, c.to)
	}
	slices.Sort(momenta)
	momenta = slices.Compact(momenta)
	ends := make([][]Source, len(momenta))
	for i, k := range momenta {
		ends[i] = sources(k)
	}
	stencils := sources(1)
	for n, centre := range stencils {
		s, rates := &stencils[n], make([]float64, centre.Channels*centre.sets(e.W))
		bySet := slices.Collect(slices.Chunk(rates, centre.Channels))
		s.traced = centre.Channels * len(e.W.Bands)
		s.Channels, s.Draws, s.Blur = len(chords), len(momenta)*max(centre.Draws, 1), 0
		for i := 0; s.Corrects != nil && i < len(ends); i++ { // it diverges at edges that move with k
			s.Edges = slices.Concat(s.Edges, ends[i][n].Edges)
		}
		s.Sampler = func(omega float64) Integrand {
			var integrands []Integrand
			for i, k := range momenta {
				if add := ends[i][n].Sampler(omega); add != nil {
					integrands = append(integrands, func(b *Batch, sums []float64) {
						clear(rates)
						b.factor = chords[0].weight(k)
						add(b, rates)
						for set, channels := range bySet {
							for j, c := range chords {
								for _, rate := range channels {
									sums[set*len(chords)+j] += c.weight(k) * rate
								}
							}
						}
					})
				}
			}
			return Join(integrands)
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
func (t *rateTable) reach(c *cell) float64 {
	switch {
	case c.tail != 0:
		return (c.b*c.b - c.a*c.a) / (2 * math.Pi)
	case c.zeros > 0:
		return c.factor(c.b-c.a) / float64(c.zeros) / (2 * math.Pi)
	}
	if softening := t.matsubara2(); softening > 0 {
		return math.Abs(math.Log((c.b*c.b+softening)/(c.a*c.a+softening))) / (4 * math.Pi)
	}
	return math.Abs(math.Log(c.b/c.a)) / (2 * math.Pi)
}

// shift returns the part −∫ Γ dω/(2πω) of one component in Re Σ at the Fermi level, for each member. At a
// temperature it is that at iπT.
func (t *rateTable) shift(component int) (members curve.Values) {
	for _, c := range t.cells {
		// The integral is linear in the coefficients.
		var kernel [curve.Order]float64
		for i, x := range curve.Points(c.a, c.b) {
			kernel[i] = -c.factor(x) / (2 * math.Pi * x)
			if c.tail != 0 {
				kernel[i] *= math.Copysign(2, c.tail)
			}
			kernel[i] /= 1 + t.matsubara2()/(c.frequency(x)*c.frequency(x))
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
func (t *rateTable) integrated(goal float64) []refinement {
	needs := make([]refinement, len(t.cells))
	members := t.shift(0)
	members[1], members[2] = members[0], members[0]
	best, gain := 0, 0.0
	for i, c := range t.cells {
		f := &c.fits[0]
		miss := f.truncation.Size * math.Pow(f.truncation.Decay, curve.Order/2)
		needs[i].split = miss * t.reach(c) / (goal / slopeCellShare)
		if g := f.noise * t.reach(c) / math.Sqrt(float64(c.points)); g > gain {
			best, gain = i, g
		}
	}
	needs[best].points = members.Estimate().Err / (goal * slopeNoiseShare)
	return needs
}
