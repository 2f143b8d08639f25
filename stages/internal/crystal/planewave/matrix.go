package planewave

import "gonum.org/v1/gonum/cmplxs"

// square is a dense complex matrix, by rows.
type square [][]complex128

func newSquare(n int) square {
	m, values := make(square, n), make([]complex128, n*n)
	for i := range m {
		m[i] = values[i*n : (i+1)*n]
	}
	return m
}

// unpack returns the symmetric n × n matrix with the given elements, at one of their frequencies.
func unpack(elements [][]complex128, n, frequency int) square {
	m := newSquare(n)
	m.set(elements, frequency)
	return m
}

// set fills a symmetric matrix with the given elements, at one of their frequencies.
func (m square) set(elements [][]complex128, frequency int) {
	for i := range m {
		for j := range i + 1 {
			x := elements[i*(i+1)/2+j][frequency]
			m[i][j], m[j][i] = x, x
		}
	}
}

// addTo adds weight times a symmetric matrix to the given elements, at one of their frequencies.
func (m square) addTo(elements [][]complex128, frequency int, weight float64) {
	for i, row := range m {
		for j, x := range row[:i+1] {
			elements[i*(i+1)/2+j][frequency] += complex(weight, 0) * x
		}
	}
}

// pack returns the elements of a symmetric matrix that is given at many frequencies, at the chosen ones.
func pack(matrices []square, chosen []int) (elements [][]complex128) {
	for i := range matrices[0] {
		for j := range i + 1 {
			samples := make([]complex128, len(chosen))
			for n, frequency := range chosen {
				samples[n] = matrices[frequency][i][j]
			}
			elements = append(elements, samples)
		}
	}
	return elements
}

// screen replaces χ by (1 − χv)⁻¹χ, for a diagonal v.
//
// It switches on one v_k at a time, which adds χ_ik v_k χ_kj/(1 − v_k χ_kk) to χ_ij. The denominator is the dielectric
// function of a passive medium, which has no zeros above the real axis; so nothing needs pivoting.
func (m square) screen(v []float64) {
	for k, vk := range v {
		if vk == 0 {
			continue
		}
		pivot := m[k]
		inverse := 1 / (1 - complex(vk, 0)*pivot[k])
		for i, row := range m {
			if i != k {
				cmplxs.AddScaled(row, row[k]*complex(vk, 0)*inverse, pivot)
			}
		}
		for j := range pivot {
			pivot[j] *= inverse
		}
	}
}

// induce replaces χ by W − v = v (1 − χv)⁻¹ χ v.
func (m square) induce(v []float64) {
	m.screen(v)
	m.sandwich(v)
}

// sandwich replaces χ by v χ v.
func (m square) sandwich(v []float64) {
	for i, row := range m {
		for j := range row {
			row[j] *= complex(v[i]*v[j], 0)
		}
	}
}

// add adds weight times the leading block of another matrix.
func (m square) add(weight complex128, other square) {
	for i, row := range m {
		for j := range row {
			row[j] += weight * other[i][j]
		}
	}
}

// setHermitian fills the matrix S + iA from the elements of the [hermitian] form, at one of their frequencies.
func (m square) setHermitian(elements [][]complex128, frequency int) {
	for i, row := range m {
		for j := range row {
			own, other := elements[i*len(m)+j][frequency], elements[j*len(m)+i][frequency]
			row[j] = own*(0.5+0.5i) + other*(0.5-0.5i)
		}
	}
}

// element returns the element (i, j) of the matrix in its [hermitian] form.
func (m square) element(i, j int) complex128 { return m[i][j]*(0.5-0.5i) + m[j][i]*(0.5+0.5i) }
