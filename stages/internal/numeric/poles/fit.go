package poles

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/numeric/cmath"
)

const (
	closest  = 1e-5 // poles nearer to each other than this, in units of the far line's height, are one
	furthest = 3    // poles beyond this multiple of the largest sampled |z| are not supported by the samples
)

// Quality says how far a fit can be trusted.
type Quality struct {
	// Misfit is the root mean square of fit − X over the samples, divided by the largest |X|.
	Misfit float64
	// Repaired is the share of Σ|R| in poles that the samples put in an unphysical place.
	Repaired float64
}

// Fitter turns samples into poles. It keeps its work space between fits, so it serves one goroutine at a time.
type Fitter struct {
	points      []complex128
	far         float64
	largest     float64 // |z|
	plasmonPole bool

	matrix, x, roots []complex128
	lengths          []float64
	order            []int
	repaired         []bool
}

// NewPlasmonPole returns the fit of Godby and Needs: one real pole from X(0) and X(iE).
func NewPlasmonPole(energy float64) *Fitter {
	return &Fitter{points: []complex128{0, complex(0, energy)}, far: energy, plasmonPole: true}
}

// NewMultipole returns the fit of s.Poles complex poles.
func NewMultipole(s Sampling) *Fitter {
	n := s.Poles
	f := &Fitter{
		points: s.Points(), far: s.Far,
		matrix: make([]complex128, 2*n*(2*n+1)), x: make([]complex128, 2*n), roots: make([]complex128, n),
		lengths: make([]float64, n), order: make([]int, n), repaired: make([]bool, n),
	}
	f.largest = largestModulus(f.points)
	return f
}

// Points returns the frequencies at which Fit needs X. The first is 0. The caller must not change them.
func (f *Fitter) Points() []complex128 { return f.points }

// Poles returns the most poles that a fit has.
func (f *Fitter) Poles() int { return len(f.points) / 2 }

// Fit returns the poles of the function that has the given finite values at Points, in the memory of dst if that
// is large enough. There may be fewer than were asked for, and a function that is zero has none.
func (f *Fitter) Fit(dst Model, samples []complex128) (Model, Quality) {
	size := largestModulus(samples)
	if size == 0 {
		return dst[:0], Quality{}
	}
	var quality Quality
	if f.plasmonPole {
		dst, quality.Repaired = f.godbyNeeds(dst[:0], samples)
	} else {
		dst = f.repair(dst[:0], f.squaredEnergies(samples, size))
		f.refit(dst, samples, size)
		quality.Repaired = f.repairedShare(dst)
	}
	for i, z := range f.points {
		quality.Misfit += cmath.Abs2(cmath.Scale(1/size, dst.At(z)-samples[i]))
	}
	quality.Misfit = math.Sqrt(quality.Misfit / float64(len(f.points)-1))
	return dst, quality
}

// godbyNeeds keeps X(0) exactly. Where no real pole gives X(iE) as well, it puts the pole at E.
func (f *Fitter) godbyNeeds(dst Model, x []complex128) (model Model, repaired float64) {
	s := real(x[1] / (x[0] - x[1]))
	if !(s > 0) || math.IsInf(s, 0) {
		s, repaired = 1, 1
	}
	energy := f.far * math.Sqrt(s)
	return append(dst, Pole{complex(energy, 0), cmath.Scale(-energy/2, x[0])}), repaired
}

// squaredEnergies returns each Ω², over the largest |z|², of the rational function through all the samples. With
// y = z² that function is N(y)/D(y), and N(y_i) − X_i D(y_i) = 0 is linear in the coefficients of both.
func (f *Fitter) squaredEnergies(samples []complex128, size float64) []complex128 {
	n := f.Poles()
	for i, z := range f.points {
		row := f.matrix[i*(2*n+1):]
		y, x, power := cmath.Scale(1/(f.largest*f.largest), z*z), cmath.Scale(1/size, samples[i]), complex(1, 0)
		for j := range n {
			row[j], row[n+j] = power, -x*power
			power *= y
		}
		row[2*n] = x * power
	}
	solve(f.matrix, f.x)
	return monicRoots(f.roots, f.x[n:])
}

// repair appends the poles at their nearest physical place: below the real axis, and with a width smaller than
// their energy. It drops those that the samples cannot support.
func (f *Fitter) repair(dst Model, squares []complex128) Model {
	for _, y := range squares {
		root := cmath.Scale(f.largest, cmplx.Sqrt(y))
		a, b := math.Abs(real(root)), math.Abs(imag(root))
		energy := complex(max(a, b), -min(a, b))
		supported := real(energy) > 0 && real(energy) <= furthest*f.largest
		if !supported || slices.ContainsFunc(dst, func(p Pole) bool { return cmplx.Abs(p.Energy-energy) < closest*f.far }) {
			continue
		}
		f.repaired[len(dst)] = cmplx.Abs(energy-root) > closest*f.far
		dst = append(dst, Pole{Energy: energy})
	}
	return dst
}

// refit sets the residues by least squares on all the samples.
func (f *Fitter) refit(model Model, samples []complex128, size float64) {
	rows := len(f.points)
	for p, pole := range model {
		column, length := f.matrix[p*rows:(p+1)*rows], 0.0
		for i, z := range f.points {
			column[i] = 2 * pole.Energy * cmath.Inv(z*z-pole.Energy*pole.Energy)
			length += cmath.Abs2(column[i])
		}
		f.lengths[p] = math.Sqrt(length)
		for i := range column {
			column[i] = cmath.Scale(1/f.lengths[p], column[i])
		}
	}
	for i, x := range samples {
		f.matrix[len(model)*rows+i] = cmath.Scale(1/size, x)
	}
	leastSquares(f.matrix, rows, f.x[:len(model)], f.order[:len(model)])
	for p := range model {
		model[p].Residue = cmath.Scale(size/f.lengths[p], f.x[p])
	}
}

func (f *Fitter) repairedShare(model Model) float64 {
	var part, all float64
	for p, pole := range model {
		r := cmplx.Abs(pole.Residue)
		all += r
		if f.repaired[p] {
			part += r
		}
	}
	if all == 0 {
		return 0
	}
	return part / all
}

func largestModulus(list []complex128) float64 {
	var largest float64
	for _, z := range list {
		largest = max(largest, cmplx.Abs(z))
	}
	return largest
}
