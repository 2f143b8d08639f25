package peaks

import "math"

// Near k_F in a sheet the satellites close in on the quasiparticle until they are a flat wing with no maximum, and no
// minimum ends the line. On a logarithmic scale of the distance x from its top there is one all the same: the weight
// x A(x) falls as 1/x along the line, and has a hump of its own on the wing.

// withoutWings returns the peak of a hill, ended on each side at that minimum if the wing beyond is more than a detail.
func (f *Finder) withoutWings(p Peak, h hill) Peak {
	basin := f.basin(h)
	if f.bounded || basin.Lo == basin.Hi {
		return p
	}
	from, to := h.top-1, h.top+1
	if !f.isPole(h) {
		from, to = f.above(h, f.values[h.top]/2)
	}
	starts := [2]float64{f.wingStart(h.top, from, h.from), f.wingStart(h.top, to, h.to)}
	wings := [2]float64{f.SmoothBelow(starts[0]) - f.SmoothBelow(basin.Lo), f.SmoothBelow(basin.Hi) - f.SmoothBelow(starts[1])}
	cut := false
	for side, start := range starts {
		if mostOutweighed*wings[side] > h.weight-wings[0]-wings[1] {
			p.valleys[side], cut = pointValley(start), true
		}
	}
	if !cut {
		return p
	}
	return p.measured(f)
}

// wingStart returns the frequency, among the nodes from inner to outer, beyond which x A(x) rises by the largest factor to
// such a hump. It is that of the outer node if x A nowhere doubles, or does so only on the way to the next maximum.
func (f *Finder) wingStart(top, inner, outer int) float64 {
	inward := 1
	if outer > top {
		inward = -1
	}
	distance := func(i int) float64 { return math.Abs(f.nodes[i] - f.nodes[top]) }
	weight := func(i int) float64 { return max(distance(i)*f.values[i], leastWeight) }
	start, hump, rise := outer, outer, 2.0
	for i := outer; i != inner && i != top; i += inward {
		if math.IsInf(f.values[i], 1) {
			continue
		}
		if weight(i) > weight(hump) {
			hump = i
		}
		if 2*distance(hump) < distance(outer) && weight(hump) >= rise*weight(i) {
			start, rise = i, weight(hump)/weight(i)
		}
	}
	return f.nodes[start]
}
