package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/quad"
)

// A maximum stands out if the spectrum falls by leastProminence of its height, and by leastDrop, on both
// sides before it rises higher. It is more than noise or the edge of a continuum if it holds leastWeight
// above the higher of its two minima. Beyond farFeatures the spectrum is as much lower as its features are wider, and so is
// the drop that is asked for.
const (
	leastProminence = 0.05
	leastDrop       = 1e-3
	leastWeight     = 1e-3
	farFeatures     = 30
)

// A landscape is a spectrum on its nodes. A pole is a node of infinite height, so its wings belong to it.
type landscape struct {
	Spectrum
	nodes, values []float64

	// bounded is set for a spectrum whose tails have no area. A peak at E then ends where A turns
	// negative, and at most |E| away.
	bounded bool
}

func newLandscape(s Spectrum, bounded bool) *landscape {
	l := &landscape{Spectrum: s, bounded: bounded}
	if d, isDyson := s.(*dysonSpectrum); isDyson {
		l.nodes, l.values = d.onNodes()
	} else {
		l.nodes = s.Nodes()
		l.values = make([]float64, len(l.nodes))
		s.AddAt(l.values, l.nodes)
	}
	for _, p := range s.Poles() {
		if p.Weight >= leastWeight {
			i, _ := slices.BinarySearch(l.nodes, p.Energy)
			l.nodes, l.values = slices.Insert(l.nodes, i, p.Energy), slices.Insert(l.values, i, math.Inf(1))
		}
	}
	return l
}

// maxima returns the nodes of the maxima that stand out, if the spectrum is deeper between them by the share doubt.
func (l *landscape) maxima(doubt float64) (tops []int) {
	var drop float64
	apart := func(low, high float64) bool {
		return high-low*(1-doubt) > max(leastProminence*min(high, math.MaxFloat64), drop)
	}
	high, low := -1, l.values[0] // high is the best candidate since the last valley
	for i, v := range l.values {
		drop = leastDrop * min(farFeatures/math.Abs(l.nodes[i]), 1)
		switch {
		case high < 0 && v < low:
			low = v
		case high < 0 && v > 0 && apart(low, v), high >= 0 && v > l.values[high]:
			high = i
		case high >= 0 && apart(v, l.values[high]):
			tops, high, low = append(tops, high), -1, v
		}
	}
	return tops
}

// A hill is a maximum and the minima beside it, as nodes.
type hill struct {
	from, top, to int
	weight        float64
	crown, excess float64 // see landscape.crown
	roots         []Root  // those that count, once the hills are settled
}

// standsOut returns the weight of a hill above the higher of its minima, if it is higher by the share doubt.
func (h hill) standsOut(doubt float64) float64 { return h.excess + doubt*h.crown }

// hills cuts the axis at the lowest node between each two tops.
func (l *landscape) hills(tops []int) []hill {
	hills := make([]hill, len(tops))
	for i, top := range tops {
		hills[i] = hill{top: top, to: len(l.nodes) - 1}
		if i > 0 {
			between := l.values[tops[i-1]:top]
			hills[i].from = tops[i-1] + slices.Index(between, slices.Min(between))
			hills[i-1].to = hills[i].from
		}
	}
	for i := range hills {
		h := &hills[i]
		h.crown, h.excess = l.crown(*h)
		basin := l.basin(*h)
		if h.weight = l.SmoothBelow(basin.Hi) - l.SmoothBelow(basin.Lo); l.isPole(*h) {
			h.weight += poleNear(l, l.nodes[h.top]).Weight
		}
	}
	return hills
}

func (l *landscape) isPole(h hill) bool { return math.IsInf(l.values[h.top], 1) }

// summit returns the place of the maximum next to a node.
func (l *landscape) summit(top int) float64 {
	if math.IsInf(l.values[top], 1) {
		return l.nodes[top]
	}
	return quad.Maximum(l.At, l.nodes[top-1], l.nodes[top+1], 1e-5*(l.nodes[top+1]-l.nodes[top-1]))
}

func (l *landscape) holds(h hill, omega float64) bool {
	return l.nodes[h.from] <= omega && omega < l.nodes[h.to]
}

// above returns the outermost nodes about the top of a hill at which the spectrum is still above a level.
func (l *landscape) above(h hill, level float64) (from, to int) {
	for from = h.top; from > h.from && l.values[from-1] > level; {
		from--
	}
	for to = h.top; to < h.to && l.values[to+1] > level; {
		to++
	}
	return from, to
}

// basin returns the frequencies whose smooth weight belongs to a hill. An undamped pole has none.
func (l *landscape) basin(h hill) quad.Span {
	basin, e := quad.Span{Lo: l.nodes[h.from], Hi: l.nodes[h.to]}, l.nodes[h.top]
	switch {
	case l.isPole(h) && !poleNear(l, e).Damped:
		return quad.Span{Lo: e, Hi: e}
	case !l.bounded:
		return basin
	}
	from, to := l.above(h, 0)
	if from > h.from && from < h.top {
		basin.Lo = quad.Root(l.At, l.nodes[from-1], l.nodes[from], l.values[from-1], l.values[from], 0)
	}
	if to < h.to && to > h.top {
		basin.Hi = quad.Root(l.At, l.nodes[to], l.nodes[to+1], l.values[to], l.values[to+1], 0)
	}
	e = l.summit(h.top)
	return quad.Span{Lo: max(basin.Lo, e-math.Abs(e)), Hi: min(basin.Hi, e+math.Abs(e))}
}

// saddle returns the higher of the two minima beside a hill. Towards the edge of a window the spectrum may rise again.
func (l *landscape) saddle(h hill) float64 {
	return max(slices.Min(l.values[h.from:h.top+1]), slices.Min(l.values[h.top:h.to+1]), 0)
}

// crown returns the weight of the part of a hill that is higher than both of its minima, and how much of that
// lies above the higher one.
func (l *landscape) crown(h hill) (weight, excess float64) {
	saddle := l.saddle(h)
	from, to := l.above(h, saddle)
	lo, hi := (l.nodes[max(from-1, 0)]+l.nodes[from])/2, (l.nodes[to]+l.nodes[min(to+1, len(l.nodes)-1)])/2
	weight = l.SmoothBelow(hi) - l.SmoothBelow(lo)
	excess = weight - saddle*(hi-lo)
	if l.isPole(h) {
		excess = max(excess, 0) + poleNear(l, l.nodes[h.top]).Weight
	}
	return weight, excess
}

// peak measures hill i.
func (l *landscape) peak(hills []hill, i int) Peak {
	h := hills[i]
	whole, basin := quad.Span{Lo: l.nodes[h.from], Hi: l.nodes[h.to]}, l.basin(h)
	p := Peak{Energy: l.nodes[h.top], pole: l.isPole(h), top: quad.Span{Lo: l.nodes[h.top-1], Hi: l.nodes[h.top+1]}}
	p.valleys[0].Span, p.valleys[1].Span = quad.Span{Lo: basin.Lo, Hi: basin.Lo}, quad.Span{Lo: basin.Hi, Hi: basin.Hi}
	switch {
	case basin.Lo != whole.Lo:
	case i > 0:
		p.valleys[0] = l.valley(hills[i-1].top, h.from, h.top)
	default:
		p.valleys[0].Span = quad.Span{Lo: -farthest, Hi: -farthest}
	}
	switch {
	case basin.Hi != whole.Hi:
	case i+1 < len(hills):
		p.valleys[1] = l.valley(h.top, h.to, hills[i+1].top)
	default:
		p.valleys[1].Span = quad.Span{Lo: farthest, Hi: farthest}
	}
	return p.In(l)
}

// farthest is where the outermost peaks end, beyond all weight.
const farthest = 1e12

// valley returns the floor about the lowest node between two tops.
func (l *landscape) valley(left, lowest, right int) valley {
	v := valley{tops: quad.Span{Lo: l.summit(left), Hi: l.summit(right)}}
	v.depth = v.level(l, l.nodes[lowest])
	levels := slices.Repeat([]float64{math.Inf(1)}, right-left+1)
	levels[lowest-left] = v.depth
	for i := left + 1; i < right; i++ {
		if l.values[i] <= v.rim() {
			levels[i-left] = v.level(l, l.nodes[i])
			v.depth = min(v.depth, levels[i-left])
		}
	}
	from, to := right, left
	for i, level := range levels {
		if level <= v.rim() {
			from, to = min(from, left+i), max(to, left+i)
		}
	}
	v.Span = quad.Span{Lo: l.nodes[max(from-1, left)], Hi: l.nodes[min(to+1, right)]}
	return v.narrowed(l)
}
