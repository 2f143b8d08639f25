package spectrum

import (
	"cmp"
	"math"
	"slices"

	"fermisea/stages/internal/quad"
)

// A maximum counts as a peak if the spectrum falls by leastProminence of its height, and
// by leastDrop, on both sides before it rises higher, and if it carries leastWeight.
// It is only a ripple on the way to a satellite that is mostOutweighed times as heavy.
const (
	leastProminence = 0.05
	leastDrop       = 1e-3
	leastWeight     = 1e-3
	mostOutweighed  = 5
)

// A Peak is a pole, or a maximum of the smooth part. NaN marks what it does not have:
// a pole has no height, and a shoulder has no half maximum on one side.
type Peak struct {
	Energy, Height, FWHM float64
	Weight               float64 // of the pole, or the smooth part's between the neighbouring minima

	pole        bool
	node        int       // of the maximum
	top, valley quad.Span // the nodes next to the maximum, and the minima
}

// Peaks returns the peaks of the spectrum of a state, in ascending order, and the index of
// the quasiparticle: the one nearest to the bare energy. It is −1 if there are none.
func Peaks(s Spectrum, bare float64) (peaks []Peak, qp int) {
	nodes := s.Nodes()
	values := make([]float64, len(nodes))
	for i, x := range nodes {
		values[i] = s.At(x)
	}
	var poles []Peak
	for _, p := range s.Poles() {
		poles = append(poles, Peak{Energy: p.Energy, pole: true}.In(s))
		// The wings of a pole belong to it.
		if i, _ := slices.BinarySearch(nodes, p.Energy); i < len(values) {
			values[i] = math.MaxFloat64
		}
	}
	// Maxima that do not count merge with their neighbours, which changes the weights of those.
	for tops := maxima(values); ; {
		peaks = slices.Clone(poles)
		for j, top := range tops {
			if values[top] == math.MaxFloat64 {
				continue
			}
			p := Peak{node: top, top: quad.Span{Lo: nodes[top-1], Hi: nodes[top+1]}, valley: quad.Span{Lo: nodes[0], Hi: nodes[len(nodes)-1]}}
			if j > 0 {
				p.valley.Lo = lowest(s, nodes[tops[j-1]:top+1], values[tops[j-1]:top+1])
			}
			if j+1 < len(tops) {
				p.valley.Hi = lowest(s, nodes[top:tops[j+1]+1], values[top:tops[j+1]+1])
			}
			peaks = append(peaks, p.In(s))
		}
		slices.SortFunc(peaks, func(a, b Peak) int { return cmp.Compare(a.Energy, b.Energy) })
		qp = nearest(peaks, bare, func(p Peak) float64 { return p.Energy })
		before := len(tops)
		for i, p := range peaks {
			outer := peaks[i+1:]
			if i < qp {
				outer = peaks[:i]
			}
			ripple := i != qp && slices.ContainsFunc(outer, func(o Peak) bool { return o.Weight > mostOutweighed*p.Weight })
			if !p.pole && (ripple || p.Weight < leastWeight) {
				tops = slices.DeleteFunc(tops, func(top int) bool { return top == p.node })
			}
		}
		if len(tops) == before {
			return peaks, qp
		}
	}
}

// maxima returns the places of the prominent maxima.
func maxima(values []float64) (tops []int) {
	apart := func(low, high float64) bool { return high-low > max(leastProminence*high, leastDrop) }
	high, low := -1, values[0] // high is the best candidate since the last valley
	for i, v := range values {
		switch {
		case high < 0 && v < low:
			low = v
		case high < 0 && v > 0 && apart(low, v), high >= 0 && v > values[high]:
			high = i
		case high >= 0 && apart(v, values[high]):
			tops, high, low = append(tops, high), -1, v
		}
	}
	return tops
}

// lowest returns the place of the least value, which is not at either end.
func lowest(s Spectrum, nodes, values []float64) float64 {
	i := min(max(slices.Index(values, slices.Min(values)), 1), len(nodes)-2)
	if i < 1 {
		return nodes[0]
	}
	return quad.Maximum(func(x float64) float64 { return -s.At(x) }, nodes[i-1], nodes[i+1], 1e-5*(nodes[i+1]-nodes[i-1]))
}

// In measures the peak in a spectrum that differs little from the one it was found in.
func (p Peak) In(s Spectrum) Peak {
	if p.pole {
		i := nearest(s.Poles(), p.Energy, func(p Pole) float64 { return p.Energy })
		if i < 0 {
			return Peak{Energy: math.NaN(), Height: math.NaN(), Weight: math.NaN()}
		}
		p.Energy, p.Height, p.Weight = s.Poles()[i].Energy, math.NaN(), s.Poles()[i].Weight
		return p
	}
	// Climb, since a narrow peak may have moved by more than its width.
	top, step := p.top, p.top.Hi-p.top.Lo
	for ; s.At(top.Lo) > s.At(top.Mid()) && top.Lo-step > p.valley.Lo; step *= 1.5 {
		top = quad.Span{Lo: top.Lo - step, Hi: top.Mid()}
	}
	for ; s.At(top.Hi) > s.At(top.Mid()) && top.Hi+step < p.valley.Hi; step *= 1.5 {
		top = quad.Span{Lo: top.Mid(), Hi: top.Hi + step}
	}
	precision := 1e-5 * (p.top.Hi - p.top.Lo)
	p.Energy = quad.Maximum(s.At, top.Lo, top.Hi, precision)
	p.Height = s.At(p.Energy)
	p.Weight = s.SmoothBelow(p.valley.Hi) - s.SmoothBelow(p.valley.Lo)
	halfWidth := func(end float64) float64 {
		excess := func(x float64) float64 { return s.At(x) - p.Height/2 }
		from := p.Energy
		for d := math.Copysign(p.top.Hi-p.top.Lo, end-from); from != end; d *= 2 {
			to := p.Energy + d
			if math.Abs(d) > math.Abs(end-p.Energy) {
				to = end
			}
			if x, ok := quad.Crossing(excess, from, to, precision); ok {
				return math.Abs(x - p.Energy)
			}
			from = to
		}
		return math.NaN()
	}
	p.FWHM = halfWidth(p.valley.Lo) + halfWidth(p.valley.Hi)
	return p
}
