package poles

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/numeric/cmath"
)

// gonum factorises real matrices only, and allocates for each; these two serve millions of small complex ones.

// solve sets x from the square system whose rows, each followed by its right-hand side, are in a, and destroys a.
// An unknown that the system leaves free is 0.
func solve(a, x []complex128) {
	n := len(x)
	row := func(i int) []complex128 { return a[i*(n+1) : (i+1)*(n+1)] }
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if cmath.Abs2(row(i)[k]) > cmath.Abs2(row(best)[k]) {
				best = i
			}
		}
		pivot, other := row(k)[k:], row(best)[k:]
		for j := range pivot {
			pivot[j], other[j] = other[j], pivot[j]
		}
		if cmath.Abs2(pivot[0]) == 0 {
			clear(pivot)
			continue
		}
		factor := cmath.Inv(pivot[0])
		for j := range pivot {
			pivot[j] *= factor
		}
		for i := k + 1; i < n; i++ {
			subtract(row(i)[k:], row(i)[k], pivot)
		}
	}
	for k := n - 1; k >= 0; k-- {
		r := row(k)
		x[k] = r[n]
		for j := k + 1; j < n; j++ {
			x[k] -= r[j] * x[j]
		}
	}
}

// rankCut is the length below which what is left of a unit column depends on the others.
const rankCut = 1e-12

// leastSquares minimises |A x − b| by Householder reflections with column pivoting. a holds the columns of A, each
// of unit length, and then b; it is destroyed. A column that depends on the others gets x = 0.
func leastSquares(a []complex128, rows int, x []complex128, order []int) {
	n := len(x)
	column := func(j int) []complex128 { return a[j*rows : (j+1)*rows] }
	for j := range order {
		order[j] = j
	}
	rank := 0
	for k := range n {
		best, length := k, 0.0
		for j := k; j < n; j++ {
			v := column(order[j])[k:]
			if l := math.Sqrt(real(dot(v, v))); l > length {
				best, length = j, l
			}
		}
		if length < rankCut {
			break
		}
		order[k], order[best] = order[best], order[k]
		v := column(order[k])[k:]
		head, diagonal := cmplx.Abs(v[0]), complex(-length, 0)
		if head > 0 {
			diagonal = cmath.Scale(-length/head, v[0])
		}
		v[0] -= diagonal
		reflect := func(w []complex128) { subtract(w, cmath.Scale(1/(length*(length+head)), dot(v, w)), v) }
		for _, j := range order[k+1:] {
			reflect(column(j)[k:])
		}
		reflect(column(n)[k:])
		v[0] = diagonal
		rank++
	}
	clear(x)
	b := column(n)
	for k := rank - 1; k >= 0; k-- {
		r := column(order[k])
		x[order[k]] = b[k] * cmath.Inv(r[k])
		subtract(b[:k], x[order[k]], r[:k])
	}
}

// dot is Σ conj(v) w.
func dot(v, w []complex128) complex128 {
	var sum complex128
	for i, x := range v {
		sum += cmplx.Conj(x) * w[i]
	}
	return sum
}

// subtract takes c v from w.
func subtract(w []complex128, c complex128, v []complex128) {
	for i, x := range v {
		w[i] -= c * x
	}
}
