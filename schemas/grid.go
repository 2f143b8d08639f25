package schemas

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

var (
	rangeKeys = []string{"from", "to", "points", "spacing"}
	spacings  = []string{"linear", "log"}
)

// numbers reads one number, a list or a range, and returns at most `most` values, sorted and distinct.
func (f field) numbers(within interval, most int) []float64 {
	if _, isRange := f.raw.(map[string]any); isRange {
		return f.numberRange(within, most)
	}
	items := f.someItems()
	if len(items) > most {
		f.failf("got %d values; the limit is %d", len(items), most)
	}
	var values []float64
	for _, item := range items {
		if f.failed() {
			return nil
		}
		if text, isText := item.raw.(string); isText {
			if remedy, isRange := rangeRemedy(strings.ToLower(strings.TrimSpace(text))); isRange {
				item.refuse("%s", remedy)
			}
		}
		values = append(values, item.number(within))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func (f field) numberRange(within interval, most int) []float64 {
	f.mapping(rangeKeys)
	r := numberRange{
		from:   f.child("from").number(within),
		to:     f.child("to").number(within),
		points: int(f.child("points").integer(1, uint64(most))),
	}
	if spacing := f.child("spacing"); !spacing.absent() {
		r.log = choose(spacing, spacings) == "log"
	}
	if r.points == 1 && r.from != r.to {
		f.child("points").refuse("a range between different ends needs at least 2")
	}
	if r.log && !r.oneSided() {
		f.child("spacing").refuse("a logarithmic range cannot reach or cross 0; list the values instead")
	}
	if f.failed() {
		return nil
	}
	nodes := r.nodes()
	if len(nodes) < r.points {
		f.child("points").refuse("neighbours agree to 12 digits; use fewer points or a wider range")
	}
	return nodes
}

type numberRange struct {
	from, to float64
	points   int
	log      bool
}

func (r numberRange) oneSided() bool { return min(r.from, r.to) > 0 || max(r.from, r.to) < 0 }

// nodes returns the values in ascending order, rounded to 12 significant digits so that 0.15 is 0.15.
func (r numberRange) nodes() []float64 {
	r.from, r.to = roundTo(min(r.from, r.to), 12), roundTo(max(r.from, r.to), 12)
	nodes := make([]float64, r.points)
	for i := range nodes {
		nodes[i] = r.node(i)
	}
	return slices.Compact(nodes)
}

func (r numberRange) node(i int) float64 {
	last := r.points - 1
	switch {
	case i == 0:
		return r.from
	case i == last:
		return r.to
	case r.log:
		lo, hi := math.Log(math.Abs(r.from)), math.Log(math.Abs(r.to))
		return roundTo(math.Copysign(steadyExp(lo+(hi-lo)*float64(i)/float64(last)), r.from), 12)
	}
	// The conversions forbid a fused multiply-add, which only some processors would use.
	v := (float64(r.from*float64(last-i)) + float64(r.to*float64(i))) / float64(last)
	// Where the range crosses 0 the terms cancel, and digits below 1e-14 of its ends are rounding noise.
	lost := math.Log10(max(math.Abs(r.from), math.Abs(r.to)) / math.Abs(v))
	if v == 0 || lost > 13 {
		return 0
	}
	return roundTo(v, min(12, 14-int(lost)))
}

func roundTo(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // FormatFloat wrote it
	return rounded
}

// asRange returns the range whose nodes are exactly the values, if there is one.
func asRange(values []float64) (numberRange, bool) {
	r := numberRange{from: values[0], to: values[len(values)-1], points: len(values)}
	if slices.Equal(r.nodes(), values) {
		return r, true
	}
	r.log = true
	return r, r.oneSided() && slices.Equal(r.nodes(), values)
}

// loneCell is the width of the cell of a grid with only one frequency.
const loneCell = 0.01

// CellEdges returns the edges of the cells of ascending frequencies: halfway between
// neighbours, and as far again beyond the ends.
func CellEdges(frequencies []float64) []float64 {
	n := len(frequencies)
	if n == 1 {
		return []float64{frequencies[0] - loneCell/2, frequencies[0] + loneCell/2}
	}
	edges := make([]float64, n+1)
	for i := 1; i < n; i++ {
		edges[i] = (frequencies[i-1] + frequencies[i]) / 2
	}
	edges[0], edges[n] = 2*frequencies[0]-edges[1], 2*frequencies[n-1]-edges[n-1]
	return edges
}
