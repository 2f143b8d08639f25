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

func (t *table) tallySize() int { return curve.Replicas*mostNodes*t.components + mostNodes + 1 }

func asTally(entry []float64) tally {
	last := len(entry) - 1
	return tally{entry[:last-mostNodes], entry[last-mostNodes : last], &entry[last]}
}

// sample takes a cell to n points in each replica.
func (t *table) sample(c *cell, n int) {
	var integrands []Integrand
	open := 0
	for _, x := range c.nodes() {
		add := t.Sampler(c.frequency(x))
		if integrands = append(integrands, add); add != nil {
			open++
		}
	}
	if c.sums == nil {
		c.sums = make([]float64, curve.Replicas*mostNodes*t.components)
	}
	t.Samples += t.cost((n-c.points)*open, t.Draws)
	for ; c.points < n && open > 0; c.points = min(n, c.points+stepPoints) {
		step := asTally(t.Journal.Step(t.tallySize(), func(entry []float64) {
			t.draw(integrands, c.points, min(n, c.points+stepPoints), asTally(entry))
		}))
		floats.Add(c.sums, step.sums)
		floats.Add(c.missing[:], step.missing)
		t.Lost += int64(*step.lost)
	}
	c.points = n
	c.fitSamples(t.components, t.Channels)
}

// draw sums the points from first to last.
func (t *table) draw(integrands []Integrand, first, last int, out tally) {
	sums := make([]float64, t.components)
	for r, replica := range t.replicas {
		for from := first; from < last && !t.Journal.Stopped(); from += simd.Width {
			b := replica.batch(from, min(simd.Width, last-from))
			for node, add := range integrands {
				if add == nil {
					continue
				}
				clear(sums)
				if add(b, sums); !finite(sums) {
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
	one, sample, kept := &Batch{1, make([]simd.Column, len(b.U))}, make([]float64, len(sums)), make([]float64, len(sums))
	for i := range b.N {
		for d := range b.U {
			one.U[d][0] = b.U[d][i]
		}
		clear(sample)
		if add(one, sample); !finite(sample) {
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
