package peaks

import (
	"math"

	"gonum.org/v1/gonum/floats"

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
	halves  quad.Span // where it has half its height
	valleys [2]valley // below and above it
}

// In measures the peak in a spectrum that differs little from the one it was found in.
func (p Peak) In(s spectral.Function) Peak {
	p.valleys[0].place, p.valleys[1].place = p.valleys[0].in(s), p.valleys[1].in(s)
	return p.measured(s)
}

// measured returns the peak as it is between the places of its valleys.
func (p Peak) measured(s spectral.Function) Peak {
	basin := quad.Span{Lo: p.valleys[0].place, Hi: p.valleys[1].place}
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
	p.halves = quad.Span{Lo: p.fallsTo(s, p.Height/2, basin.Lo), Hi: p.fallsTo(s, p.Height/2, basin.Hi)}
	p.FWHM = p.halves.Hi - p.halves.Lo
	return p
}

// Changes returns the first-order changes of the energy, the height, the width and the weight of a peak that is no pole. The
// maximum moves by −δA'/A”, and a point at half of its height by (δA(E)/2 − δA)/A'.
func (p Peak) Changes(s spectral.Function, v spectral.Variation) [4][]float64 {
	at := func(omega float64) []float64 { return spectral.Table(v, v.AddAt, omega) }
	step := (p.top.Hi - p.top.Lo) / 2
	energy, height, width := at(p.Energy+step), at(p.Energy), make([]float64, v.Columns())
	floats.Sub(energy, at(p.Energy-step))
	drop := 2*p.Height - s.At(p.Energy-step) - s.At(p.Energy+step)
	floats.Scale(step/(2*max(drop, 1e-12*p.Height)), energy)
	for _, half := range [2]float64{p.halves.Lo, p.halves.Hi} {
		if step := p.FWHM / 1000; step > 0 {
			run := 2 * step / max(math.Abs(s.At(half+step)-s.At(half-step)), 1e-12*p.Height)
			floats.AddScaled(width, -run/2, height)
			floats.AddScaled(width, run, at(half))
		}
	}
	weight := p.valleys[1].changes(s, v)
	floats.Sub(weight, p.valleys[0].changes(s, v))
	return [4][]float64{energy, height, width, weight}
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
