package spectrum

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/curve"
)

// A layered spectrum is the sum of the Fourier transforms of some levels.
type layered struct {
	layers []layer
	poles  []Pole
	area   float64 // of the smooth part, all of which is in the first layer

	// Outside the first band the spectrum is its first order, β/x².
	tail      curve.Curve
	tailBelow func(float64) float64
}

// A layer is the transform of one level over one period, as the coefficients of quintic splines.
type layer struct {
	centre, period    float64
	origin            float64 // the integral at the start of the period
	density, integral []float64
}

// transform returns A(ω) = Re ∫_0^∞ dt e^(iωt) G(t)/π for the propagator that the levels hold.
// If it lasts, what is left of it on the last level is split off as a pole.
func transform(levels []*level, tail curve.Curve, lasts bool) *layered {
	s, last := &layered{tail: tail, tailBelow: tail.Primitive()}, levels[len(levels)-1]
	pole := Pole{Energy: last.centre}
	if lasts {
		pole.Weight = real(last.late())
		s.poles = []Pole{pole}
	}
	for depth, l := range levels {
		n, dt := len(l.samples), l.time(1)
		for i := range l.samples {
			if lasts {
				l.samples[i] -= cmplx.Rect(pole.Weight, (l.centre-pole.Energy)*l.time(i))
			}
			window := l.window[i]
			if depth > 0 && 4*i < n {
				window -= l.window[4*i]
			}
			l.samples[i] *= complex(window*l.sharpen[i]*dt/(2*math.Pi), 0)
		}
		if depth == 0 {
			s.area = real(l.samples[0]) * l.period()
		}
		// One transform gives two real functions: the density, and its integral as the imaginary part.
		// It runs with the sign of the forward one, so time runs backwards in its input.
		m := len(l.work)
		clear(l.work)
		l.work[0] = complex(real(l.samples[0]), 0)
		for i := 1; i < n; i++ {
			g, rate := l.samples[i], 1/l.time(i)
			l.work[m-i], l.work[i] = g*complex(1+rate, 0), cmplx.Conj(g)*complex(1-rate, 0)
		}
		l.fft.transform(l.work)
		out := layer{l.centre, l.period(), 0, make([]float64, m), make([]float64, m)}
		for i, z := range l.work {
			out.density[i], out.integral[i] = real(z), imag(z)
		}
		out.origin = spline(out.integral, -0.5)
		s.layers = append(s.layers, out)
	}
	return s
}

// spline returns the periodic quintic spline with the given coefficients at x, in periods.
func spline(c []float64, x float64) float64 {
	x *= float64(len(c))
	cell := math.Floor(x)
	u, v, j, wrap := x-cell, cell+1-x, int(cell), len(c)-1
	half := func(u, v, near, middle, far float64) float64 {
		s := u * u
		return near*(66+s*(-60+s*(30-10*u))) + middle*(26+u*(-50+u*(20+u*(20+u*(-20+5*u))))) + far*v*v*v*v*v
	}
	return (half(u, v, c[j&wrap], c[(j-1)&wrap], c[(j-2)&wrap]) + half(v, u, c[(j+1)&wrap], c[(j+2)&wrap], c[(j+3)&wrap])) / 120
}

func (s *layered) At(omega float64) float64 {
	sum := s.tail.At(omega)
	for i := range s.layers {
		l := &s.layers[i]
		if x := (omega - l.centre) / l.period; math.Abs(x) < 0.5 {
			sum += spline(l.density, x)
		}
	}
	return sum
}

func (s *layered) SmoothBelow(omega float64) float64 {
	first := &s.layers[0]
	x := min(max((omega-first.centre)/first.period, -0.5), 0.5)
	sum := s.tailBelow(omega) + s.area*(x+0.5) + spline(first.integral, x) - first.origin
	for i := 1; i < len(s.layers); i++ {
		l := &s.layers[i]
		if x := (omega - l.centre) / l.period; math.Abs(x) < 0.5 {
			sum += spline(l.integral, x)
		}
	}
	return sum
}

func (s *layered) Poles() []Pole { return s.poles }

// Nodes gives each frequency the spacing of the finest layer that reaches it.
func (s *layered) Nodes() []float64 {
	var nodes []float64
	covered := 0.0
	for _, l := range slices.Backward(s.layers) {
		step := 2 * l.period / float64(len(l.density))
		for x := covered + step/2; x < l.period/2; x += step {
			nodes = append(nodes, l.centre-x, l.centre+x)
		}
		covered = l.period / 2
	}
	slices.Sort(nodes)
	return nodes
}
