package dressed

import (
	"math"
	"sort"
)

// A ruler finds a number among ascending points that are not negative. An event of psd does so a dozen times, and a
// binary search would take most of its time. The leading bits of a number say where to start.
type ruler struct {
	points []float64
	least  uint64  // the leading bits of the second point
	starts []int32 // the last point that is below all numbers with the leading bits least + i
}

func leadingBits(x float64) uint64 { return math.Float64bits(x) >> 43 }

func newRuler(points []float64) ruler {
	r := ruler{points: points, least: leadingBits(points[1])}
	for bits := r.least; bits <= leadingBits(points[len(points)-1]); bits++ {
		i, _ := locate(points, math.Float64frombits(bits<<43))
		r.starts = append(r.starts, int32(i))
	}
	return r
}

// locate returns the interval that holds x ≥ 0, and how far along it x is.
func (r *ruler) locate(x float64) (i int, t float64) {
	if bits := leadingBits(x); bits >= r.least {
		i = int(r.starts[min(bits-r.least, uint64(len(r.starts)-1))])
	}
	for i+2 < len(r.points) && r.points[i+1] < x {
		i++
	}
	return i, min((x-r.points[i])/(r.points[i+1]-r.points[i]), 1)
}

// locate returns the interval of ascending points that holds x, and how far along it x is. Beyond them, that is the end.
func locate(points []float64, x float64) (i int, t float64) {
	i = min(max(sort.SearchFloat64s(points, x)-1, 0), len(points)-2)
	return i, min(max((x-points[i])/(points[i+1]-points[i]), 0), 1)
}

// draws are outcomes to pick from by their weights. There are too many for the cache, so they are small, and a guide
// leads close to each.
type draws struct {
	total    float64
	guide    [guides + 1]uint16 // the outcome at each even step of the coordinate
	outcomes []outcome
}

const guides = 256

type outcome struct{ upTo, frequency float32 }

// newDraws takes the weight and the mean frequency of each outcome.
func newDraws(n int, of func(i int) (weight, frequency float64)) (d draws) {
	sums, last := make([]float64, n), 0
	d.outcomes = make([]outcome, n)
	for i := range n {
		weight, frequency := of(i)
		d.total += weight
		if weight > 0 {
			last = i
		}
		sums[i], d.outcomes[i].frequency = d.total, float32(frequency)
	}
	for i, sum := range sums {
		d.outcomes[i].upTo = float32(sum / d.total)
	}
	for g := range guides {
		d.guide[g] = uint16(sort.SearchFloat64s(sums, d.total*float64(g)/guides))
	}
	d.guide[guides] = uint16(last)
	return d
}

// pick returns the outcome that a coordinate between 0 and 1 falls on, and its frequency.
func (d *draws) pick(u float64) (int, float64) {
	g := min(int(u*guides), guides-1)
	from, to := int(d.guide[g]), int(d.guide[g+1])
	for from < to {
		if middle := (from + to) / 2; float64(d.outcomes[middle].upTo) < u {
			from = middle + 1
		} else {
			to = middle
		}
	}
	return from, float64(d.outcomes[from].frequency)
}
