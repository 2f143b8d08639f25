package planewave

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/xc"
)

// Potential is the exchange-correlation potential of the valence density. It lies on pw.x's own grid, since another
// grid would alias it differently. It serves one goroutine at a time.
type Potential struct {
	frame  *espresso.Frame
	ffts   [3]*fourier.CmplxFFT
	values []float64
	box    []complex128 // work space
}

// NewPotential returns v_xc = ∂e/∂n − ∇·(2 ∂e/∂|∇n|² ∇n), with both gradients taken in the density's plane waves.
func NewPotential(f xc.Functional, density espresso.Waves, frame *espresso.Frame) *Potential {
	size := frame.FFT[0] * frame.FFT[1] * frame.FFT[2]
	p := &Potential{frame: frame, box: make([]complex128, size)}
	for axis, n := range frame.FFT {
		p.ffts[axis] = fourier.NewCmplxFFT(n)
	}
	field := func(coefficient func(i int) complex128) []float64 {
		clear(p.box)
		for i, m := range density.Basis {
			p.box[frame.Index(m)] = coefficient(i)
		}
		values := make([]float64, size)
		for i, x := range p.toRealSpace() {
			values[i] = real(x)
		}
		return values
	}
	nabla := func(i, axis int) complex128 {
		g := frame.Wave(density.Basis[i])
		return complex(0, [3]float64{g.X, g.Y, g.Z}[axis])
	}

	n := density.Coefficients[0]
	var flux [3][]float64 // ∇n, and then 2 ∂e/∂|∇n|² ∇n
	for axis := range flux {
		flux[axis] = field(func(i int) complex128 { return nabla(i, axis) * n[i] })
	}
	p.values = field(func(i int) complex128 { return n[i] })
	for r, n := range p.values {
		dn, dsigma := f.Potential(n, flux[0][r]*flux[0][r]+flux[1][r]*flux[1][r]+flux[2][r]*flux[2][r])
		p.values[r] = dn
		for axis := range flux {
			flux[axis][r] *= 2 * dsigma
		}
	}
	divergence := make([]complex128, len(n))
	for axis := range flux {
		for r, x := range flux[axis] {
			p.box[r] = complex(x/float64(size), 0)
		}
		transform := p.toRealSpace() // of a real field, this is the conjugate of the inverse transform
		for i, m := range density.Basis {
			divergence[i] += nabla(i, axis) * cmplx.Conj(transform[frame.Index(m)])
		}
	}
	for r, x := range field(func(i int) complex128 { return divergence[i] }) {
		p.values[r] -= x
	}
	return p
}

// toRealSpace transforms the box in place.
func (p *Potential) toRealSpace() []complex128 {
	size := p.frame.FFT
	for axis, stride := 2, 1; axis >= 0; axis, stride = axis-1, stride*size[axis] {
		line := make([]complex128, size[axis])
		for i := range len(p.box) / len(line) {
			at, empty := p.box[i/stride*stride*len(line)+i%stride:], true
			for j := range line {
				line[j] = at[j*stride]
				empty = empty && line[j] == 0
			}
			if !empty {
				for j, x := range p.ffts[axis].Sequence(line, line) {
					at[j*stride] = x
				}
			}
		}
	}
	return p.box
}

// Mean returns ⟨V_xc⟩ in one band of graphene.
func (p *Potential) Mean(o *Orbitals, band int) float64 {
	var basis []espresso.Miller
	var orbital []complex128
	for i, c := range o.band(band) {
		if m := o.Basis[i]; m[2] == 0 {
			basis, orbital = append(basis, m), append(orbital, complex(c, 0))
		} else {
			basis = append(basis, m, espresso.Miller{m[0], m[1], -m[2]})
			orbital = append(orbital, complex(c/math.Sqrt2, 0), complex(float64(1-2*o.Parities[band])*c/math.Sqrt2, 0))
		}
	}
	return p.MeanOf(basis, orbital)
}

// MeanOf returns ⟨V_xc⟩ in any orbital.
func (p *Potential) MeanOf(basis []espresso.Miller, orbital []complex128) float64 {
	clear(p.box)
	for i, m := range basis {
		native, phase := p.frame.Native(m)
		p.box[p.frame.Index(native)] = phase * orbital[i]
	}
	var sum float64
	for i, u := range p.toRealSpace() {
		sum += real(u*cmplx.Conj(u)) * p.values[i]
	}
	return sum / float64(len(p.box))
}
