package peaks

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum/spectral"
)

// A Peak is a pole, or a maximum of the smooth part. NaN marks what it does not have:
// a pole has no height, and a shoulder has no half maximum on one side.
type Peak struct {
	Energy, Height, FWHM float64
	Weight               float64 // between the neighbouring minima; of an undamped pole, its own

	pole    bool
	top     quad.Span // the nodes next to the maximum
	valleys [2]valley // below and above it
}

// A valley is the floor of a minimum between two peaks.
type valley struct {
	quad.Span
	tops  quad.Span // the maxima beside it
	depth float64   // the least level
}

// level returns A, but bridges a cleft that is far narrower than the distance to the next maximum. The rate's
// singular points leave such clefts, which are as deep as the grid is fine.
func (v valley) level(s spectral.Function, omega float64) float64 {
	half := min(omega-v.tops.Lo, v.tops.Hi-omega) / 200
	return max(s.At(omega-half), s.At(omega+half))
}

// flatness is the share of its depth by which A must rise for a point to stop counting as the floor of a valley.
const flatness = 0.01

// in returns the place of the minimum: the middle of its floor. The very lowest point of a flat
// floor would wander with the noise, and take the weight of both peaks along.
func (v valley) in(s spectral.Function) float64 {
	if v.Lo == v.Hi {
		return v.Lo
	}
	var sum, moment float64
	places, levels := v.survey(s)
	least := slices.Min(levels[:])
	for i, level := range levels {
		w := math.Exp((least - level) / (flatness*math.Abs(v.depth) + 1e-12))
		sum, moment = sum+w, moment+w*places[i]
	}
	return moment / sum
}

// survey returns the levels at evenly spaced places of the floor.
func (v valley) survey(s spectral.Function) (places, levels [48]float64) {
	for i := range places {
		places[i] = v.Lo + (v.Hi-v.Lo)*(float64(i)+0.5)/float64(len(places))
		levels[i] = v.level(s, places[i])
	}
	return places, levels
}

// rim returns the level above which a point has no say in the place of the minimum.
func (v valley) rim() float64 { return v.depth + 12*flatness*math.Abs(v.depth) }

// narrowed returns the valley with a floor that its survey resolves.
func (v valley) narrowed(s spectral.Function) valley {
	for range 4 {
		places, levels := v.survey(s)
		v.depth = slices.Min(levels[:])
		first, last := 0, len(levels)-1
		for levels[first] > v.rim() {
			first++
		}
		for levels[last] > v.rim() {
			last--
		}
		if last-first > len(levels)/2 {
			break
		}
		step := places[1] - places[0]
		v.Span = quad.Span{Lo: max(places[first]-step, v.Lo), Hi: min(places[last]+step, v.Hi)}
	}
	return v
}

// In measures the peak in a spectrum that differs little from the one it was found in.
func (p Peak) In(s spectral.Function) Peak {
	basin := quad.Span{Lo: p.valleys[0].in(s), Hi: p.valleys[1].in(s)}
	if p.pole {
		pole := spectral.PoleNear(s, p.Energy)
		p.Energy, p.Height, p.Weight = pole.Energy, math.NaN(), pole.Weight+s.SmoothBelow(basin.Hi)-s.SmoothBelow(basin.Lo)
		return p
	}
	// Climb, since a narrow peak may have moved by more than its width.
	top, step := p.top, p.top.Hi-p.top.Lo
	for ; s.At(top.Lo) > s.At(top.Mid()) && top.Lo-step > basin.Lo; step *= 1.5 {
		top = quad.Span{Lo: top.Lo - step, Hi: top.Mid()}
	}
	for ; s.At(top.Hi) > s.At(top.Mid()) && top.Hi+step < basin.Hi; step *= 1.5 {
		top = quad.Span{Lo: top.Mid(), Hi: top.Hi + step}
	}
	p.Energy = quad.Maximum(s.At, top.Lo, top.Hi, p.Precision())
	p.Height = s.At(p.Energy)
	p.Weight = s.SmoothBelow(basin.Hi) - s.SmoothBelow(basin.Lo)
	p.FWHM = p.fallsTo(s, p.Height/2, basin.Hi) - p.fallsTo(s, p.Height/2, basin.Lo)
	return p
}

// Precision returns the distance to which places on the peak are found.
func (p Peak) Precision() float64 { return 1e-5 * (p.top.Hi - p.top.Lo) }

// fallsTo returns where the spectrum first has a level on the way from the maximum to an end, or NaN.
func (p Peak) fallsTo(s spectral.Function, level, end float64) float64 {
	from := p.Energy
	for d := math.Copysign(p.top.Hi-p.top.Lo, end-from); from != end; d *= 2 {
		to := p.Energy + d
		if math.Abs(d) > math.Abs(end-p.Energy) {
			to = end
		}
		if x, ok := quad.Crossing(func(x float64) float64 { return s.At(x) - level }, from, to, p.Precision()); ok {
			return x
		}
		from = to
	}
	return math.NaN()
}

// Slack returns how far the maximum is from the middle of the top that is level with it to within an error.
// A small step between two panels holds a flat maximum fast in every member, so the jackknife cannot see this.
func (p Peak) Slack(s spectral.Function, heightErr float64) float64 {
	if p.pole {
		return 0
	}
	level := p.Height - min(max(3*heightErr, 1e-9*p.Height), LeastProminence*p.Height/2)
	middle := (p.fallsTo(s, level, p.valleys[0].Lo) + p.fallsTo(s, level, p.valleys[1].Hi)) / 2
	if math.IsNaN(middle) {
		return p.top.Hi - p.top.Lo
	}
	return math.Hypot(middle-p.Energy, p.Precision())
}
