package poles

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/numeric/cmath"
)

// monicRoots returns the roots of yⁿ + Σ_j c_j yʲ other than 0, in the memory of dst, by the simultaneous iteration
// of Aberth and Ehrlich. It needs no deflation, so roots that differ by many orders of magnitude all come out to
// rounding level.
func monicRoots(dst, c []complex128) []complex128 {
	for len(c) > 0 && c[0] == 0 {
		c = c[1:]
	}
	y := firstGuesses(dst[:0], c)
	settled := 0 // roots before this one are final
	for sweep := 0; sweep < 100 && settled < len(y); sweep++ {
		for i := settled; i < len(y); i++ {
			value, slope, noise := horner(c, y[i])
			var repulsion complex128
			for j := range y {
				if j != i {
					repulsion += cmath.Inv(y[i] - y[j])
				}
			}
			if step := value * cmath.Inv(slope-value*repulsion); cmath.Abs2(step) < math.MaxFloat64 {
				y[i] -= step
			}
			if cmath.Abs2(value) <= noise*noise {
				y[i], y[settled] = y[settled], y[i]
				settled++
			}
		}
	}
	return y
}

// horner returns the polynomial, its derivative, and the size of the rounding error of the first.
func horner(c []complex128, y complex128) (value, slope complex128, noise float64) {
	value, noise = 1, 1
	radius := math.Sqrt(cmath.Abs2(y))
	for _, c := range slices.Backward(c) {
		slope = slope*y + value
		value = value*y + c
		noise = noise*radius + math.Abs(real(c)) + math.Abs(imag(c))
	}
	return value, slope, 1e-15 * noise
}

// firstGuesses puts points on the circles that the Newton polygon gives: an edge of the upper hull of ln|c_j| that
// spans m powers stands for m roots of one modulus.
func firstGuesses(dst, c []complex128) []complex128 {
	n := len(c)
	for from := 0; from < n; {
		low := math.Log(cmath.Abs2(c[from])) / 2
		to, steepest := n, -low/float64(n-from)
		for j := from + 1; j < n; j++ {
			if slope := (math.Log(cmath.Abs2(c[j]))/2 - low) / float64(j-from); slope > steepest {
				to, steepest = j, slope
			}
		}
		for j := from; j < to; j++ {
			// The offset keeps the points off the symmetry axes of a real polynomial, which they could never leave.
			angle := 2*math.Pi*float64(j-from)/float64(to-from) + 0.4 + 0.7*float64(from)
			dst = append(dst, cmplx.Rect(math.Exp(-steepest), angle))
		}
		from = to
	}
	return dst
}
