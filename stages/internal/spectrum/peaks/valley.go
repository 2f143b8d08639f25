package peaks

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum/spectral"
)

// A valley is the floor of a minimum between two peaks.
type valley struct {
	quad.Span
	tops  quad.Span // the maxima beside it
	depth float64   // the least level
	place float64   // of the minimum, in the spectrum that it was found in
}

// pointValley returns a valley whose place no spectrum moves.
func pointValley(omega float64) valley {
	return valley{Span: quad.Span{Lo: omega, Hi: omega}, place: omega}
}

// levels returns A at ascending places, but bridges a cleft that is far narrower than the distance to the next maximum. The
// rate's singular points leave such clefts, which are as deep as the grid is fine. It also returns where each level was taken.
func (v valley) levels(s spectral.Function, places []float64) (levels, taken []float64) {
	n := len(places)
	all := make([]float64, 4*n)
	levels, taken, beyond, further := all[:n], all[n:2*n], all[2*n:3*n], all[3*n:]
	for i, omega := range places {
		half := min(omega-v.tops.Lo, v.tops.Hi-omega) / 200
		taken[i], further[i] = omega-half, omega+half
	}
	s.AddAt(levels, taken)
	s.AddAt(beyond, further)
	for i, level := range beyond {
		if level > levels[i] {
			levels[i], taken[i] = level, further[i]
		}
	}
	return levels, taken
}

// flatness is the share of its depth by which A must rise for a point to stop counting as the floor of a valley.
const flatness = 0.01

// softness returns the rise of A over which the say of a point falls by a factor e.
func (v valley) softness() float64 { return flatness*math.Abs(v.depth) + 1e-12 }

// rim returns the level above which a point has no say in the place of the minimum.
func (v valley) rim() float64 { return v.depth + 12*flatness*math.Abs(v.depth) }

// places returns evenly spaced places of the floor.
func (v valley) places() []float64 {
	places := make([]float64, 48)
	for i := range places {
		places[i] = v.Lo + (v.Hi-v.Lo)*(float64(i)+0.5)/float64(len(places))
	}
	return places
}

// shares turns the levels at the places into their shares in the place of the minimum, and returns that: the middle of its floor.
// The very lowest point of a flat floor would wander with the noise, and take the weight of both peaks along.
func (v valley) shares(places, levels []float64) (middle float64) {
	least, sum := slices.Min(levels), 0.0
	for i, level := range levels {
		levels[i] = math.Exp((least - level) / v.softness())
		sum += levels[i]
	}
	for i := range levels {
		levels[i] /= sum
		middle += levels[i] * places[i]
	}
	return middle
}

// in returns the place of the minimum in a spectrum.
func (v valley) in(s spectral.Function) float64 {
	if v.Lo == v.Hi {
		return v.Lo
	}
	places := v.places()
	levels, _ := v.levels(s, places)
	return v.shares(places, levels)
}

// changes returns the first-order changes of the weight below the minimum, which moves too.
func (v valley) changes(s spectral.Function, variation spectral.Variation) []float64 {
	changes := spectral.Table(variation, variation.AddSmoothBelow, v.place)
	if v.Lo == v.Hi {
		return changes
	}
	places := v.places()
	shares, taken := v.levels(s, places)
	v.shares(places, shares)
	table, pull := spectral.Table(variation, variation.AddAt, taken...), s.At(v.place)/v.softness()
	for i, change := range table {
		row := i / len(changes)
		changes[i%len(changes)] -= pull * shares[row] * (places[row] - v.place) * change
	}
	return changes
}

// narrowed returns the valley with a floor that its places resolve, and with its minimum.
func (v valley) narrowed(s spectral.Function) valley {
	for range 4 {
		places := v.places()
		levels, _ := v.levels(s, places)
		v.depth = slices.Min(levels)
		first, last := 0, len(levels)-1
		for levels[first] > v.rim() {
			first++
		}
		for levels[last] > v.rim() {
			last--
		}
		if last-first > len(levels)/2 {
			v.place = v.shares(places, levels)
			return v
		}
		step := places[1] - places[0]
		v.Span = quad.Span{Lo: max(places[first]-step, v.Lo), Hi: min(places[last]+step, v.Hi)}
	}
	v.place = v.in(s)
	return v
}

// valley returns the floor about the lowest node between two tops.
func (f *Finder) valley(left, lowest, right int) valley {
	if v, known := f.valleys[[3]int{left, lowest, right}]; known {
		return v
	}
	v := valley{tops: quad.Span{Lo: f.summit(left), Hi: f.summit(right)}}
	bottom, _ := v.levels(f, f.nodes[lowest:lowest+1])
	v.depth = bottom[0]
	var low []int
	var places []float64
	for i := left + 1; i < right; i++ {
		if i == lowest || f.values[i] <= v.rim() {
			low, places = append(low, i), append(places, f.nodes[i])
		}
	}
	levels, _ := v.levels(f, places)
	v.depth = slices.Min(append(levels[:len(places):len(places)], v.depth))
	from, to := lowest, lowest
	if first := slices.IndexFunc(levels, func(level float64) bool { return level <= v.rim() }); first >= 0 {
		from = low[first]
		for i, level := range levels {
			if level <= v.rim() {
				to = low[i]
			}
		}
	}
	v.Span = quad.Span{Lo: f.nodes[max(from-1, left)], Hi: f.nodes[min(to+1, right)]}
	v = v.narrowed(f)
	f.valleys[[3]int{left, lowest, right}] = v
	return v
}
