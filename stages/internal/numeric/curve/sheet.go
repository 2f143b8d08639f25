package curve

import "fermisea/stages/internal/numeric/gemm"

// A Sheet holds two functions on the square from −1 to 1, as polynomials on patches that come from halving it. It is a flat
// list, which a checkpoint can hold. A split is its axis and the distance to its upper half, and is followed by the lower.
// A patch is −1, and then Order panels in y for each function, one for each degree in x.
type Sheet []float64

// A Patch describes a part of the square to the judge of [FitSheet].
type Patch struct {
	Centre, Half [2]float64 // by axis
	Size         [2]float64 // the largest magnitude of each function
}

// FitSheet halves the square until the truncation of each function along each axis is below what allowed gives.
func FitSheet(f func(x, y float64) [2]float64, allowed func(p Patch, axis, function int) float64) Sheet {
	return Sheet(nil).fit(Patch{Half: [2]float64{1, 1}}, f, allowed)
}

func (s Sheet) fit(p Patch, f func(x, y float64) [2]float64, allowed func(p Patch, axis, function int) float64) Sheet {
	var values [2][Order][Order]float64
	p.Size = [2]float64{}
	for i, x := range Nodes {
		for j, y := range Nodes {
			for n, v := range f(p.Centre[0]+p.Half[0]*x, p.Centre[1]+p.Half[1]*y) {
				values[n][i][j], p.Size[n] = v, max(p.Size[n], v, -v)
			}
		}
	}
	var need [2]float64
	var coefficients [2][Order]Panel
	for n := range values {
		for i := range Order {
			var column [Order]float64
			for j := range column {
				column[j] = values[n][j][i]
			}
			for axis, line := range [2]Panel{Through(column), Through(values[n][i])} {
				need[axis] = max(need[axis], line.Truncation(nil).Size/allowed(p, axis, n))
			}
			row := Through(values[n][i])
			for degree := range Order {
				coefficients[n][degree].AddScaled(Weights[i]*atNodes[i][degree]*(float64(degree)+0.5), &row)
			}
		}
	}
	if !(max(need[0], need[1]) > 1) {
		s = append(s, -1)
		for n := range coefficients {
			for _, row := range coefficients[n] {
				s = append(s, row[:]...)
			}
		}
		return s
	}
	axis, at := 0, len(s)
	if need[1] > need[0] {
		axis = 1
	}
	p.Half[axis] /= 2
	p.Centre[axis] -= p.Half[axis]
	s = append(s, float64(axis), 0).fit(p, f, allowed)
	s[at+1] = float64(len(s) - at)
	p.Centre[axis] += 2 * p.Half[axis]
	return s.fit(p, f, allowed)
}

// find returns the coefficients of the patch that holds a point, the place on it, and its half width in y.
func (s Sheet) find(x, y float64) (patch *[2 * Order * Order]float64, across, along, half float64) {
	i, half := 0, 1.0
	for s[i] >= 0 {
		t := &x
		if s[i] > 0 {
			t, half = &y, half/2
		}
		if *t > 0 {
			*t, i = 2**t-1, i+int(s[i+1])
		} else {
			*t, i = 2**t+1, i+2
		}
	}
	return (*[2 * Order * Order]float64)(s[i+1:]), x, y, half
}

// At returns both functions.
func (s Sheet) At(x, y float64) (first, second float64) {
	patch, x, y, _ := s.find(x, y)
	across, along := legendre(x), legendre(y)
	for degree, weight := range across {
		first += weight * dot((*Panel)(patch[Order*degree:]), &along)
		second += weight * dot((*Panel)(patch[Order*(Order+degree):]), &along)
	}
	return first, second
}

// A Trace is one patch of a sheet at a fixed x.
type Trace struct {
	Centre, Scale float64 // the place on it is (y − Centre)·Scale
	First, Second Powers
}

// Trace sets t to the patch that holds a point.
func (s Sheet) Trace(t *Trace, x, y float64) {
	patch, x, along, half := s.find(x, y)
	across := legendre(x)
	var sums [2]Panel
	gemm.Combine((*[Order]float64)(&sums[0]), (*[Order]float64)(&across), (*[Order * Order]float64)(patch[:]))
	gemm.Combine((*[Order]float64)(&sums[1]), (*[Order]float64)(&across), (*[Order * Order]float64)(patch[Order*Order:]))
	t.Centre, t.Scale, t.First, t.Second = y-along*half, 1/half, sums[0].Powers(1), sums[1].Powers(1)
}
