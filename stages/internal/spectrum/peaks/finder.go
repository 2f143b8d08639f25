// Package peaks finds the peaks of a spectrum, measures them, and names them as the quasiparticle and its satellites.
// A hill is a maximum with the minima beside it, and a peak is a hill that counts.
package peaks

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum/spectral"
)

// A maximum stands out if the spectrum falls by LeastProminence of its height, and by leastDrop, on both
// sides before it rises higher. It is more than noise or the edge of a continuum if it holds leastWeight
// above the higher of its two minima. Beyond farFeatures the spectrum is as much lower as its features are wider, and so is
// the drop that is asked for.
const (
	leastDrop   = 1e-3
	leastWeight = 1e-3
	farFeatures = 30
)

// LeastProminence is the share of its height by which the spectrum must fall on both sides of a maximum.
const LeastProminence = 0.05

// A Finder holds a spectrum on its nodes. A pole is a node of infinite height, so its wings belong to it.
type Finder struct {
	spectral.Function
	nodes, values []float64

	// bounded is set for a spectrum whose tails have no area. A peak at E then ends where A turns
	// negative, and at most |E| away.
	bounded bool

	// The spectrum is named several times over, mostly with the same hills. These are kept by their nodes.
	valleys map[[3]int]valley
	peaks   map[[5]int]Peak
}

// NewFinder prepares the search in a spectrum, which has unit area or else tails without any.
func NewFinder(s spectral.Function, unitArea bool) *Finder {
	f := &Finder{Function: s, bounded: !unitArea, valleys: map[[3]int]valley{}, peaks: map[[5]int]Peak{}}
	f.nodes, f.values = s.Sample()
	for _, p := range s.Poles() {
		if p.Weight >= leastWeight {
			i, _ := slices.BinarySearch(f.nodes, p.Energy)
			f.nodes, f.values = slices.Insert(f.nodes, i, p.Energy), slices.Insert(f.values, i, math.Inf(1))
		}
	}
	return f
}

// maxima returns the nodes of the maxima that stand out, if the spectrum is deeper between them by the share margin.
func (f *Finder) maxima(margin float64) (tops []int) {
	var drop float64
	apart := func(low, high float64) bool {
		return high-low*(1-margin) > max(LeastProminence*min(high, math.MaxFloat64), drop)
	}
	high, low := -1, f.values[0] // high is the best candidate since the last valley
	for i, v := range f.values {
		drop = leastDrop * min(farFeatures/math.Abs(f.nodes[i]), 1)
		switch {
		case high < 0 && v < low:
			low = v
		case high < 0 && v > 0 && apart(low, v), high >= 0 && v > f.values[high]:
			high = i
		case high >= 0 && apart(v, f.values[high]):
			tops, high, low = append(tops, high), -1, v
		}
	}
	return tops
}

// A hill is a maximum and the minima beside it, as nodes.
type hill struct {
	from, top, to     int
	weight            float64
	topWeight, excess float64         // see Finder.prominence
	roots             []spectral.Root // those that count, once the hills are settled
}

// standsOut returns the weight of a hill above the higher of its minima, if it is higher by the share margin.
func (h hill) standsOut(margin float64) float64 { return h.excess + margin*h.topWeight }

// hills cuts the axis at the lowest node between each two tops.
func (f *Finder) hills(tops []int) []hill {
	hills := make([]hill, len(tops))
	for i, top := range tops {
		hills[i] = hill{top: top, to: len(f.nodes) - 1}
		if i > 0 {
			between := f.values[tops[i-1]:top]
			hills[i].from = tops[i-1] + slices.Index(between, slices.Min(between))
			hills[i-1].to = hills[i].from
		}
	}
	for i := range hills {
		h := &hills[i]
		h.topWeight, h.excess = f.prominence(*h)
		basin := f.basin(*h)
		h.weight = f.SmoothBelow(basin.Hi) - f.SmoothBelow(basin.Lo)
		if f.isPole(*h) {
			h.weight += spectral.PoleNear(f, f.nodes[h.top]).Weight
		}
	}
	return hills
}

func (f *Finder) isPole(h hill) bool { return math.IsInf(f.values[h.top], 1) }

// summit returns the place of the maximum next to a node.
func (f *Finder) summit(top int) float64 {
	if math.IsInf(f.values[top], 1) {
		return f.nodes[top]
	}
	return quad.Maximum(f.At, f.nodes[top-1], f.nodes[top+1], 1e-5*(f.nodes[top+1]-f.nodes[top-1]))
}

func (f *Finder) holds(h hill, omega float64) bool {
	return f.nodes[h.from] <= omega && omega < f.nodes[h.to]
}

// above returns the outermost nodes about the top of a hill at which the spectrum is still above a level.
func (f *Finder) above(h hill, level float64) (from, to int) {
	for from = h.top; from > h.from && f.values[from-1] > level; {
		from--
	}
	for to = h.top; to < h.to && f.values[to+1] > level; {
		to++
	}
	return from, to
}

// basin returns the frequencies whose smooth weight belongs to a hill. An undamped pole has none.
func (f *Finder) basin(h hill) quad.Span {
	basin, e := quad.Span{Lo: f.nodes[h.from], Hi: f.nodes[h.to]}, f.nodes[h.top]
	switch {
	case f.isPole(h) && !spectral.PoleNear(f, e).Damped:
		return quad.Span{Lo: e, Hi: e}
	case !f.bounded:
		return basin
	}
	from, to := f.above(h, 0)
	if from > h.from && from < h.top {
		basin.Lo = quad.Root(f.At, f.nodes[from-1], f.nodes[from], f.values[from-1], f.values[from], 0)
	}
	if to < h.to && to > h.top {
		basin.Hi = quad.Root(f.At, f.nodes[to], f.nodes[to+1], f.values[to], f.values[to+1], 0)
	}
	e = f.summit(h.top)
	return quad.Span{Lo: max(basin.Lo, e-math.Abs(e)), Hi: min(basin.Hi, e+math.Abs(e))}
}

// saddle returns the higher of the two minima beside a hill. Towards the edge of a window the spectrum may rise again.
func (f *Finder) saddle(h hill) float64 {
	return max(slices.Min(f.values[h.from:h.top+1]), slices.Min(f.values[h.top:h.to+1]), 0)
}

// prominence returns the weight of the part of a hill that is higher than both of its minima, and how much of that
// lies above the higher one.
func (f *Finder) prominence(h hill) (weight, excess float64) {
	saddle := f.saddle(h)
	from, to := f.above(h, saddle)
	lo, hi := (f.nodes[max(from-1, 0)]+f.nodes[from])/2, (f.nodes[to]+f.nodes[min(to+1, len(f.nodes)-1)])/2
	weight = f.SmoothBelow(hi) - f.SmoothBelow(lo)
	excess = weight - saddle*(hi-lo)
	if f.isPole(h) {
		excess = max(excess, 0) + spectral.PoleNear(f, f.nodes[h.top]).Weight
	}
	return weight, excess
}

// peak measures hill i.
func (f *Finder) peak(hills []hill, i int) Peak {
	h := hills[i]
	nodes := [5]int{hills[max(i-1, 0)].top, h.from, h.top, h.to, hills[min(i+1, len(hills)-1)].top}
	if p, known := f.peaks[nodes]; known {
		return p
	}
	whole, basin := quad.Span{Lo: f.nodes[h.from], Hi: f.nodes[h.to]}, f.basin(h)
	p := Peak{Energy: f.nodes[h.top], pole: f.isPole(h), top: quad.Span{Lo: f.nodes[h.top-1], Hi: f.nodes[h.top+1]}}
	p.valleys = [2]valley{pointValley(basin.Lo), pointValley(basin.Hi)}
	switch {
	case basin.Lo != whole.Lo:
	case i > 0:
		p.valleys[0] = f.valley(hills[i-1].top, h.from, h.top)
	default:
		p.valleys[0] = pointValley(-spectral.Farthest)
	}
	switch {
	case basin.Hi != whole.Hi:
	case i+1 < len(hills):
		p.valleys[1] = f.valley(h.top, h.to, hills[i+1].top)
	default:
		p.valleys[1] = pointValley(spectral.Farthest)
	}
	f.peaks[nodes] = p.measured(f)
	return f.peaks[nodes]
}
