package rate

import (
	"math"

	"fermisea/stages/internal/numeric/curve"
)

// accuracy returns the relative error aimed at.
func (t *rateTable) accuracy() float64 {
	switch {
	case t.Sampler != nil:
		return t.Tolerance / sampledMargin
	case t.Rough:
		return t.Tolerance / roughMargin
	}
	return t.Tolerance / quadratureMargin
}

// fermiWeight falls as ω² + ξ² + π²T² for a state close to the Fermi level, whose Z weighs the rate with 1/ω².
func (t *rateTable) fermiWeight(c *cell) float64 {
	if c.zeros > 0 || c.tail != 0 || t.Cusp || t.FiniteAtFermi {
		return 1
	}
	xi := t.W.Energy(1, t.k)
	return min(1, max(c.a*c.a, c.b*c.b)+xi*xi+t.matsubara2())
}

// matsubara2 returns the square of the first Matsubara frequency, πT, at which Z and the slope are taken.
func (e *Engine) matsubara2() float64 {
	first := math.Pi * e.W.Temperature
	return first * first
}

// floor returns the size below which the error of a cell is judged as absolute, not relative.
func (t *rateTable) floor(c *cell) float64 {
	floor := promisedFloor * t.W.Scale()
	if t.Sampler == nil && !t.Rough {
		floor /= quadratureFloor
	}
	floor = max(floor, t.corrected(c))
	if c.tail != 0 {
		return floor * min(1, tailFrom/math.Abs(c.tail))
	}
	return floor * t.fermiWeight(c) * min(1, farFrom/max(-c.a, c.b))
}

// corrected returns the least size on a cell of the rate that a source corrects, or zero.
func (t *rateTable) corrected(c *cell) float64 {
	if t.Corrects == nil || c.tail != 0 || c.zeros > 0 {
		return 0
	}
	nodes := c.nodes()
	return min(t.Corrects(nodes[0]), t.Corrects(nodes[curve.Order/2]), t.Corrects(nodes[curve.Order-1]))
}

// share returns how many times larger than a nested source the sum of the sizes of all sources is, throughout a cell.
func (t *rateTable) share(c *cell, floor float64) float64 {
	least := math.Inf(1)
	for _, omega := range c.nodes() {
		sum := 0.0
		for _, other := range t.all {
			for _, o := range other.cells {
				if o.tail == 0 && o.a <= omega && omega < o.b {
					sum += o.factor(omega) * math.Abs(o.totals[0].mean.At((2*omega-o.a-o.b)/(o.b-o.a)))
				}
			}
		}
		least = min(least, math.Abs(sum)/c.factor(omega))
	}
	return least / max(c.totals[0].mean.Smallest(), floor)
}

// setsLifetime reports whether the peak of the state can lie on a cell. Close to the Fermi level
// that is so only on the scale of its energy, where the rate is tiny.
func (t *rateTable) setsLifetime(c *cell) bool {
	xi := t.W.Energy(1, t.k)
	return c.tail == 0 && (c.a+c.b)*xi > 0 && max(c.a, -c.b) < peakReach*math.Abs(xi) && math.Abs(xi) > Resolution &&
		!t.Cusp && !t.FiniteAtFermi
}

// negligible returns the size of error that no longer matters on a narrow cell towards a singular point,
// because it carries no weight.
func (t *rateTable) negligible(c *cell) float64 {
	scale := t.W.Scale()
	if t.setsLifetime(c) {
		xi := max(math.Abs(t.W.Energy(1, t.k)), t.W.Temperature)
		scale = min(scale, xi*min(max(xi, narrowestDip), 1))
	}
	if t.Nested && c.tail == 0 && t.fromShell(c) > besideSingular {
		scale *= min(max(nestedReach*t.W.Scale()/t.fromSingular(c), 1), nestedSlack)
	}
	size := leastWeight * t.W.Scale() * scale * t.fermiWeight(c) / (c.b - c.a)
	switch c.zeros {
	case 1:
		return slackOnCusp * size
	case 2:
		return slackAtFermi * size
	}
	return size
}

// pointwise judges each cell by the error of its own values.
func (t *rateTable) pointwise() []refinement {
	needs := make([]refinement, len(t.cells))
	closing := float64(t.Samples) > closingShare*float64(t.Budget)
	for i, c := range t.cells {
		if c.refinement == nil || c.refinement.closing != closing {
			floor := max(t.floor(c), t.negligible(c))
			if t.Sampler != nil && c.b-c.a < t.Blur {
				floor = max(floor, biasShare*t.bias(c)/(t.accuracy()*mostRelaxed))
			}
			c.refinement = &refinement{closing: closing}
			target := t.errorTarget(c)
			if t.Nested && c.tail == 0 {
				target = min(target*max(t.share(c, floor), 1), mostRelaxed)
			}
			c.refinement.include(t, c.totals[:len(t.W.Bands)], t.accuracy()*target, floor)
			// No later stage builds on single channels, so theirs need only meet the tolerance.
			c.refinement.include(t, c.fits[:t.results()], t.accuracy()*mostRelaxed, floor)
		}
		needs[i] = *c.refinement
	}
	return needs
}

// fromSingular returns how far a cell reaches from the nearest singular point.
func (t *rateTable) fromSingular(c *cell) float64 {
	least := math.Inf(1)
	for _, edge := range t.singular {
		least = min(least, max(math.Abs(c.a-edge), math.Abs(c.b-edge)))
	}
	return least
}

// fromShell returns the distance of a cell from the Fermi level or from the bare energy, whichever is nearer.
func (t *rateTable) fromShell(c *cell) float64 {
	xi := t.W.Energy(1, t.k)
	return min(max(c.a, -c.b), max(c.a-xi, xi-c.b))
}

// bias returns the mean error that the regulator surely leaves on a cell, in the channel that has least.
func (t *rateTable) bias(c *cell) float64 {
	least := math.Inf(1)
	for _, f := range c.fits[t.results():] {
		least = min(least, math.Abs(f.mean[0])-3*f.noise)
	}
	return least
}

// shortfall returns the largest error of a sampled rate in units of what the tolerance promises. It leaves
// out the cells next to a singular point.
func (t *rateTable) shortfall() (worst float64) {
	for _, c := range t.cells {
		if t.Sampler == nil || c.tail != 0 || t.fromSingular(c) < besideSingular*t.W.Scale() {
			continue
		}
		size := c.factor(max(-c.a, c.b))
		for i, f := range c.fits[:t.results()] {
			err := math.Hypot(f.noise, f.truncation.Size)
			if t.Biased {
				err = math.Hypot(err, c.fits[i+t.results()].mean[0])
			}
			worst = max(worst, size*err/(t.Tolerance*max(size*math.Abs(f.mean[0]), promisedFloor, t.corrected(c))))
		}
	}
	return worst
}

// errorTarget returns the factor by which a cell gives up the margin below the tolerance: step by step if it
// needs many points, and for an expensive source at once where that is far from the spectrum's peaks.
func (t *rateTable) errorTarget(c *cell) float64 {
	effort, nearest := float64(c.points)*t.Tolerance, min(math.Abs(c.frequency(c.a)), math.Abs(c.frequency(c.b)))
	switch {
	case t.Expensive && effort > farEffort && nearest >= farFromPeaks+t.W.Energy(1, t.k):
		return mostRelaxed
	case t.Nested:
		effort *= nestedEffort * float64(max(t.Draws, 1))
	case t.Expensive && len(t.W.Bands) > 1:
		effort *= marginEffort / expensiveEffort
	}
	return min(max(math.Sqrt(effort/marginEffort), 1), mostRelaxed)
}

func (v *refinement) include(t *rateTable, fits []fit, accuracy, floor float64) {
	likelyShare := gridShare
	if t.Expensive {
		likelyShare = dearGridShare
	}
	for i := range fits {
		f := &fits[i]
		allowed := accuracy * max(f.mean.Smallest(), floor)
		if f.replicas == nil {
			v.split = max(v.split, f.truncation.Size/allowed)
			continue
		}
		v.points = max(v.points, f.noise/allowed)
		noise := max(f.noise, allowed/leastNoise)
		// A truncation that is too large for the noise to come is cured before more points are drawn, which a split would lose.
		if coarse := f.certain / (min(noise, allowed) * gridShare); coarse > 1 {
			v.split = max(v.split, coarse, f.truncation.Size/(allowed*gridShare)) // so that a short budget goes by the errors
		}
		if f.noise <= allowed { // once, at the end, the likely truncation counts too
			room := allowed * t.Tolerance / accuracy
			v.split = max(v.split, f.truncation.Size/min(noise*likelyShare, math.Sqrt(room*room-f.noise*f.noise)))
		} else if v.closing {
			v.split = max(v.split, f.truncation.Size/(allowed*gridShare))
		}
	}
	if v.split > 1 {
		v.split, v.points = max(v.split, v.points), 0 // points drawn before a split are lost
	}
}
