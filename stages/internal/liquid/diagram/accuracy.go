package diagram

import (
	"cmp"
	"math"
	"slices"
)

// accuracy returns the relative error aimed at. A standard error of a quarter of the
// tolerance keeps the true error within it. Quadrature converges so fast that it
// can afford the margin that derivatives such as Z need.
func (t *table) accuracy() float64 {
	switch {
	case t.sampler != nil:
		return t.Tolerance / 4
	case t.rough:
		return t.Tolerance / 10
	}
	return t.Tolerance / 30
}

// nearness falls as ω² + ξ² for a state close to the Fermi level, whose Z weighs the rate with 1/ω².
func (t *table) nearness(c *cell) float64 {
	if c.zeros > 0 || c.tail != 0 || t.Diagram.Cusp || t.Diagram.Leaky {
		return 1
	}
	xi := t.System.Energy(1, t.k)
	return min(1, max(c.a*c.a, c.b*c.b)+xi*xi)
}

// floor returns the size below which the error of a cell is judged as absolute, not
// relative. It falls off in the tail, so that the errors there sum to a finite shift.
func (t *table) floor(c *cell) float64 {
	floor := 0.1 * t.System.Scale()
	if t.sampler == nil && !t.rough {
		floor /= 10
	}
	if c.tail != 0 {
		return floor * min(1, 100/math.Abs(c.tail))
	}
	return floor * t.nearness(c) * min(1, 1000/max(-c.a, c.b))
}

// setsLifetime reports whether the peak of the state can lie on a cell. Close to the Fermi level
// that is so only on the scale of its energy, where the rate is tiny.
func (t *table) setsLifetime(c *cell) bool {
	xi := t.System.Energy(1, t.k)
	return c.tail == 0 && (c.a+c.b)*xi > 0 && max(c.a, -c.b) < 3*math.Abs(xi) && math.Abs(xi) > Resolution &&
		!t.Diagram.Cusp && !t.Diagram.Leaky
}

// weightless returns the size of error that no longer matters on a narrow cell towards a singular point,
// because it carries no weight.
func (t *table) weightless(c *cell) float64 {
	scale := t.System.Scale()
	if t.setsLifetime(c) {
		xi := math.Abs(t.System.Energy(1, t.k))
		scale = min(scale, xi*min(max(xi, 0.03), 1)) // the dip on shell is about ξ² wide
	}
	size := 1e-3 * t.System.Scale() * scale * t.nearness(c) / (c.b - c.a)
	switch c.zeros {
	case 1:
		return 300 * size // no Z hangs on it
	case 2:
		return 3 * size
	}
	return size
}

// pointwise judges each cell by the error of its own values.
func (t *table) pointwise() []verdict {
	verdicts := make([]verdict, len(t.cells))
	for i, c := range t.cells {
		if c.verdict == nil {
			floor := max(t.floor(c), t.weightless(c))
			c.verdict = &verdict{}
			c.verdict.include(c.totals[:len(t.System.Bands)], t.accuracy()*t.leeway(c), floor)
			// No later stage builds on single channels, so theirs need only meet the tolerance.
			c.verdict.include(c.fits[:t.results()], t.accuracy()*mostLeeway, floor)
		}
		verdicts[i] = *c.verdict
	}
	return verdicts
}

// shortfall returns the largest error of a sampled rate in units of what the tolerance promises. It leaves
// out the cells next to a singular point.
func (t *table) shortfall() (worst float64) {
	const promisedFloor = 0.1
	near := 0.1 * t.System.Scale()
	for _, c := range t.cells {
		beside := func(edge float64) bool { return edge-near < c.a && c.b < edge+near }
		if t.sampler == nil || c.tail != 0 || slices.ContainsFunc(t.singular, beside) {
			continue
		}
		size := c.factor(max(-c.a, c.b))
		for i, f := range c.fits[:t.results()] {
			err := math.Hypot(f.noise, f.truncation.Size)
			if t.biased {
				err = math.Hypot(err, c.fits[i+t.results()].mean[0])
			}
			worst = max(worst, size*err/(t.Tolerance*max(size*math.Abs(f.mean[0]), promisedFloor)))
		}
	}
	return worst
}

// mostLeeway takes a Monte Carlo error from a quarter of the tolerance to nearly all of it.
const mostLeeway = 3.5

// leeway gives up the margin below the tolerance where it is dear: step by step on a cell that
// needs many points, and for a dear source at once where that is far from the spectrum's peaks.
func (t *table) leeway(c *cell) float64 {
	effort := float64(c.points) * t.Tolerance
	if t.dear && effort > 0.5 && min(math.Abs(c.frequency(c.a)), math.Abs(c.frequency(c.b))) >= 8+t.System.Energy(1, t.k) {
		return mostLeeway
	}
	return min(max(math.Sqrt(effort/cmp.Or(t.patience, 16)), 1), mostLeeway)
}

func (v *verdict) include(fits []fit, accuracy, floor float64) {
	for i := range fits {
		f := &fits[i]
		allowed := accuracy * max(f.mean.Smallest(), floor)
		if f.replicas != nil {
			v.points = max(v.points, f.noise/allowed)
			// The grid stays finer than the noise, so that the error is a statistical one.
			allowed = min(max(f.noise, allowed/20), allowed) * 0.6
		}
		v.split = max(v.split, f.truncation.Size/allowed)
	}
	if v.split > 1 {
		v.split, v.points = max(v.split, v.points), 0 // points drawn before a split are lost
	}
}
