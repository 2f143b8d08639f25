package rate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/curve"
)

// A tally is what some points of every replica add to a cell. It is one entry of the journal.
type tally struct {
	sums    []float64 // by replica, node and component
	missing []float64 // by node: a bound on what the lost samples would have added
	lost    *float64  // the samples that were not finite
}

func (t *rateTable) tallySize() int { return curve.Replicas*mostNodes*t.components + mostNodes + 1 }

func asTally(entry []float64) tally {
	last := len(entry) - 1
	return tally{entry[:last-mostNodes], entry[last-mostNodes : last], &entry[last]}
}

// integrands returns the integrands at the nodes of a cell, and how many are not nil.
func (t *rateTable) integrands(c *cell) (all []Integrand, open int) {
	for _, x := range c.nodes() {
		add := t.Sampler(c.frequency(x))
		all = append(all, add)
		if add != nil {
			open++
		}
	}
	return all, open
}

// through returns the images of some points, which are good until the next call.
func (t *rateTable) through(w warp, b *Batch) *Batch {
	if w == nil {
		return b
	}
	w.apply(b, t.warped, t.drawn)
	return t.warped
}

// learn gives a cell a new warp, from a pilot of so many points through its present one. Its samples are then void.
func (t *rateTable) learn(c *cell, points int) {
	integrands, open := t.integrands(c)
	t.Samples += t.cost(points*open, t.Draws) / curve.Replicas
	c.warp = t.Journal.Step(rampLength*firstRamp(t.Dimensions), func(out []float64) {
		p, sums, trace := newPilot(t.Dimensions), make([]float64, t.components), make([]simd.Column, t.traced)
		for from := 0; from < points && !t.Journal.Stopped(); from += simd.Width {
			b, squares := *t.through(c.warp, t.scout.batch(from, simd.Width)), simd.Column{}
			for _, add := range slices.DeleteFunc(slices.Clone(integrands), func(add Integrand) bool { return add == nil }) {
				clear(trace)
				b.trace, b.factor = trace, 1
				add(&b, sums)
				for component := range trace {
					for i, v := range &trace[component] {
						squares[i] += v * v
					}
				}
			}
			p.add(&b, &squares)
		}
		p.fit(out)
	})
	c.points, c.sums, c.missing = 0, nil, atNodes{}
}

// sample takes a cell to n points in each replica.
func (t *rateTable) sample(c *cell, n int) {
	integrands, open := t.integrands(c)
	if c.sums == nil {
		c.sums = make([]float64, curve.Replicas*mostNodes*t.components)
	}
	t.Samples += t.cost((n-c.points)*open, t.Draws)
	for ; c.points < n && open > 0; c.points = min(n, c.points+stepPoints) {
		step := asTally(t.Journal.Step(t.tallySize(), func(entry []float64) {
			t.draw(integrands, c.warp, c.points, min(n, c.points+stepPoints), asTally(entry))
		}))
		floats.Add(c.sums, step.sums)
		floats.Add(c.missing[:], step.missing)
		t.Lost += int64(*step.lost)
	}
	c.points = n
	c.fitSamples(t.components, t.Channels)
}

// draw sums the points from first to last.
func (t *rateTable) draw(integrands []Integrand, w warp, first, last int, out tally) {
	sums := make([]float64, t.components)
	for r, replica := range t.replicas {
		for from := first; from < last && !t.Journal.Stopped(); from += simd.Width {
			b := t.through(w, replica.batch(from, min(simd.Width, last-from)))
			for node, add := range integrands {
				if add == nil {
					continue
				}
				clear(sums)
				add(b, sums)
				if !finite(sums) {
					lost, largest := salvage(add, b, sums)
					*out.lost += lost
					out.missing[node] += lost * largest
				}
				floats.Add(out.sums[(r*mostNodes+node)*t.components:][:t.components], sums)
			}
		}
	}
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x-x != 0 })
}

// salvage sums a batch again, without the samples that are not finite. It returns their number, and
// the largest of the others as a bound on each. If that is no rare accident, the sums stay as they are.
func salvage(add Integrand, b *Batch, sums []float64) (lost, largest float64) {
	one, sample, kept := NewBatch(1, len(b.U)), make([]float64, len(sums)), make([]float64, len(sums))
	one.weight = new(simd.Column)
	for i := range b.N {
		for d := range b.U {
			one.U[d][0] = b.U[d][i]
		}
		one.weight[0] = b.weight[i]
		clear(sample)
		add(one, sample)
		if !finite(sample) {
			lost++
			continue
		}
		floats.Add(kept, sample)
		largest = max(largest, floats.Norm(sample, math.Inf(1)))
	}
	if 4*lost <= float64(b.N) {
		copy(sums, kept)
	}
	return lost, largest
}

// lostAtMost returns the error that the lost samples may have left in the polynomials of a cell.
func (c *cell) lostAtMost() (bound float64) {
	for i, x := range c.nodes() {
		bound = max(bound, c.missing[i]/c.factor(x)/float64(c.points*curve.Replicas))
	}
	return bound
}
