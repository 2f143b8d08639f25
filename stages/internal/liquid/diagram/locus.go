package diagram

import (
	"math"
	"slices"
	"sort"

	"fermisea/stages/internal/numeric/quad"
)

// A locus is a function of the plasmon's momentum, tabulated so that it is monotonic between its nodes.
type locus struct {
	f       func(q float64) float64
	q, at   []float64
	extrema []float64
	runs    []int // the nodes between which it only rises or only falls
}

// newLocus scans f at the sorted nodes, and adds its extrema to them.
func newLocus(f func(float64) float64, nodes []float64) locus {
	l := locus{f: f}
	values := make([]float64, len(nodes))
	for i, q := range nodes {
		values[i] = f(q)
	}
	for i, q := range nodes {
		at := values[i]
		l.q, l.at = append(l.q, q), append(l.at, at)
		if i == 0 || i+1 == len(nodes) {
			continue
		}
		if rise, fall := at-values[i-1], at-values[i+1]; rise*fall > 0 && math.Abs(rise+fall) > 1e-13 {
			sign := math.Copysign(1, rise)
			l.extrema = append(l.extrema, quad.Maximum(func(q float64) float64 { return sign * f(q) }, nodes[i-1], nodes[i+1], 0))
		}
	}
	for _, q := range l.extrema {
		i, _ := slices.BinarySearch(l.q, q)
		l.q, l.at = slices.Insert(l.q, i, q), slices.Insert(l.at, i, f(q))
	}
	for i := range l.q {
		if i == 0 || i+1 == len(l.q) || (l.at[i] > l.at[i-1]) != (l.at[i+1] > l.at[i]) {
			l.runs = append(l.runs, i)
		}
	}
	return l
}

// appendSigned appends every q at which the locus takes a value.
func (l *locus) appendSigned(dst []float64, value float64) []float64 {
	for n := 1; n < len(l.runs); n++ {
		first, last := l.runs[n-1], l.runs[n]
		if below := l.at[first] < value; below != (l.at[last] < value) {
			i := first + sort.Search(last-first, func(i int) bool { return l.at[first+i] < value != below })
			excess := func(q float64) float64 { return l.f(q) - value }
			dst = append(dst, quad.Polish(excess, l.q[i-1], l.q[i], l.at[i-1]-value, l.at[i]-value))
		}
	}
	return dst
}

// appendRoots appends the size |q| of each such momentum.
func (l *locus) appendRoots(dst []float64, value float64) []float64 {
	first := len(dst)
	dst = l.appendSigned(dst, value)
	for i := first; i < len(dst); i++ {
		dst[i] = math.Abs(dst[i])
	}
	return dst
}
