package curve

import (
	"math"

	"gonum.org/v1/gonum/interp"

	"fermisea/stages/internal/numeric/quad"
)

// Monotone returns the cubic of Fritsch and Butland through values at two or more ascending points. It has no kinks, and
// overshoots no value, so that a rate stays positive.
func Monotone(x, y []float64) Curve {
	var cubic interp.FritschButland
	_ = cubic.Fit(x, y) // it has no errors to return
	c := Curve{Grid: x, Panels: make([]Panel, len(x)-1)}
	slope := cubic.PredictDerivative(x[0])
	for i := range c.Panels {
		half := (x[i+1] - x[i]) / 2
		left := half * slope
		slope = cubic.PredictDerivative(x[i+1])
		right := half * slope
		rise := (y[i+1] - y[i]) / 2
		second, third := (right-left)/6, ((right+left)/2-rise)/5
		c.Panels[i] = Panel{(y[i]+y[i+1])/2 - second, rise - third, second, third}
	}
	return c
}

// MonotoneAt returns the monotone cubic between the middle two of four points, at no cost of memory. An outer point may repeat
// its neighbour.
func MonotoneAt(x, y [4]float64, at float64) float64 {
	h := x[2] - x[1]
	chord := (y[2] - y[1]) / h
	slope := func(step, rise float64) float64 {
		switch other := rise / step; {
		case step == 0:
			return chord
		case other*chord > 0:
			return 3 * (h + step) / ((h+2*step)/chord + (2*h+step)/other)
		}
		return 0
	}
	left, right, t := slope(x[1]-x[0], y[1]-y[0]), slope(x[3]-x[2], y[3]-y[2]), (at-x[1])/h
	return y[1] + h*t*(chord+(1-t)*((left-chord)*(1-t)-(right-chord)*t))
}

// Merged returns the curve with each run of so many panels as one, which has their first moments, wherever that
// stays within a relative accuracy of it. The panels about one point are kept.
func (c Curve) Merged(run int, accuracy, kept float64) Curve {
	merged := Curve{Grid: Grid{c.Grid[0]}}
	for first := 0; first < len(c.Panels); first += run {
		end := min(first+run, len(c.Panels))
		a, b := c.Grid[first], c.Grid[end]
		one := Curve{Grid{a, b}, []Panel{c.Project(a, b)}}
		near := kept < 2*a-b || 2*b-a < kept
		for i := first; i < end && near; i++ {
			for _, x := range [2]float64{c.Grid[i], c.Grid[i+1]} {
				near = near && math.Abs(one.On(0, x)-c.On(i, x)) <= accuracy*math.Abs(c.On(i, x))
			}
		}
		if !near {
			one = Curve{c.Grid[first : end+1], c.Panels[first:end]}
		}
		merged.Grid, merged.Panels = append(merged.Grid, one.Grid[1:]...), append(merged.Panels, one.Panels...)
	}
	return merged
}

// Capped returns a curve that is monotone on each panel, cut off at a level between two points.
func (c Curve) Capped(level, from, to float64) Curve {
	capped, flat := Curve{append(make(Grid, 0, len(c.Grid)+2), c.Grid[0]), make([]Panel, 0, len(c.Grid)+1)}, Panel{level}
	for i, panel := range c.Panels {
		a, b := c.Grid[i], c.Grid[i+1]
		if b <= from || to <= a {
			capped.Grid, capped.Panels = append(capped.Grid, b), append(capped.Panels, panel)
			continue
		}
		on := func(x float64) float64 { return c.On(i, x) }
		cuts := []float64{a, min(max(from, a), b), min(max(to, a), b), b}
		if x, crosses := quad.Crossing(func(x float64) float64 { return on(x) - level }, cuts[1], cuts[2], 0); crosses {
			cuts = append(cuts, x)
		}
		pieces := NewGrid(cuts...)
		for j := range pieces.Panels() {
			piece, middle := panel, (pieces[j]+pieces[j+1])/2
			if from < middle && middle < to && on(middle) >= level {
				piece = flat
			} else if pieces.Panels() > 1 {
				piece = Sample(on, pieces[j], pieces[j+1])
			}
			if n := len(capped.Panels); n > 0 && piece == flat && capped.Panels[n-1] == flat {
				capped.Grid[n] = pieces[j+1]
			} else {
				capped.Grid, capped.Panels = append(capped.Grid, pieces[j+1]), append(capped.Panels, piece)
			}
		}
	}
	return capped
}

// Project returns the polynomial that has the same first moments as the curve between a and b, which lie on its grid.
func (c Curve) Project(a, b float64) (p Panel) {
	first, _, _ := c.Grid.Find(a)
	for i := first; i < len(c.Panels) && c.Grid[i] < b; i++ {
		from, to := max(a, c.Grid[i]), min(b, c.Grid[i+1])
		for j, x := range Points(from, to) {
			basis := legendre((2*x - a - b) / (b - a))
			p.AddScaled(Weights[j]*c.On(i, x)*(to-from)/(b-a), &basis)
		}
	}
	for n := range p {
		p[n] *= float64(n) + 0.5
	}
	return p
}
