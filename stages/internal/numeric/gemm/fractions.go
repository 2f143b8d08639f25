package gemm

import "math"

// Fractions are several functions Σ_j w_j/(x − x_j) that share their poles. Those come in groups of [Lanes], each measured from a
// start of its own, so that a narrow group keeps its digits.
type Fractions struct {
	bunches []bunch
}

// A bunch is as many of the functions as a kernel keeps in registers.
type bunch struct {
	count  int
	groups []float64 // for each: its start, the places of its poles, and the weights by pole and function
}

func (b bunch) groupSize() int { return 1 + Lanes + Lanes*b.count }

// NewFractions returns so many functions, with room for some groups of poles.
func NewFractions(functions, groups int) *Fractions {
	const few, many = 3, 8
	f := new(Fractions)
	for ; functions > 0; functions -= many {
		b := bunch{count: many}
		if functions <= few {
			b.count = few
		}
		b.groups = make([]float64, 0, groups*b.groupSize())
		f.bunches = append(f.bunches, b)
	}
	return f
}

// Add appends a group of poles, with their weights in each function.
func (f *Fractions) Add(start float64, places *[Lanes]float64, weights [][Lanes]float64) {
	for i := range f.bunches {
		b := &f.bunches[i]
		b.groups = append(append(b.groups, start), places[:]...)
		first := len(b.groups)
		b.groups = append(b.groups, make([]float64, Lanes*b.count)...)
		own := min(b.count, len(weights))
		for function := range own {
			for pole, w := range &weights[function] {
				b.groups[first+pole*b.count+function] = w
			}
		}
		weights = weights[own:]
	}
}

// Sums returns zeros for [Fractions.Sum], whose first entries are those of the functions.
func (f *Fractions) Sums() [][Lanes]float64 {
	n := 0
	for _, b := range f.bunches {
		n += b.count
	}
	return make([][Lanes]float64, n)
}

// Sum adds the groups from one up to another to each function at some points, none of which may lie on their poles.
func (f *Fractions) Sum(sums [][Lanes]float64, x *[Lanes]float64, from, to int) {
	for _, b := range f.bunches {
		if from < to {
			fractions(sums[:b.count], x, b.groups[from*b.groupSize():to*b.groupSize()], to-from)
		}
		sums = sums[b.count:]
	}
}

// fractionsPortable takes two inverses from each division.
func fractionsPortable(sums [][Lanes]float64, x *[Lanes]float64, groups []float64, n int) {
	for size := len(groups) / n; len(groups) > 0; groups = groups[size:] {
		for j := 0; j < Lanes; j += 2 {
			weights := groups[1+Lanes+j*len(sums):]
			for p := range x {
				first, second := x[p]-groups[0]-groups[1+j], x[p]-groups[0]-groups[2+j]
				both := 1 / (first * second)
				for i := range sums {
					sums[i][p] = math.FMA(weights[len(sums)+i], both*first, math.FMA(weights[i], both*second, sums[i][p]))
				}
			}
		}
	}
}
