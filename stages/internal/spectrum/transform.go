package spectrum

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A layered spectrum is the sum of the Fourier transforms of some levels.
type layered struct {
	layers []layer
	centre float64 // the energy of the quasiparticle, to first order
	poles  []Pole

	// At a distance x from the pole that is more than core, A holds wings/x².
	wings, core float64

	area    float64 // of the smooth part, all of which is in the first layer
	outside float64 // that of its self-energy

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

// transform returns A(ω) = Re ∫_0^∞ dt e^(iωt) G(t)/π for the propagator that the levels and their side bands
// hold. If it lasts, what is left of it on the last level is split off: as a pole, with the wings of its half width.
func transform(levels, sides []*level, tail curve.Curve, lasts bool, width float64) *layered {
	last := levels[len(levels)-1]
	s := &layered{centre: last.centre, tail: tail, tailBelow: tail.Primitive()}
	if lasts {
		weight := real(last.late()) * math.Exp(width*last.time(last.lateSample()))
		pole := Pole{s.centre, weight, width > 0}
		s.wings, s.core = weight*width/math.Pi, math.Abs(width)/undamped
		if s.wings != 0 {
			pole.Weight -= 2 * s.wings / s.core
		}
		s.poles = []Pole{pole}
		for _, l := range levels {
			for i := range l.samples {
				l.samples[i] -= cmplx.Rect(weight*math.Exp(-width*l.time(i)), (l.centre-s.centre)*l.time(i))
			}
		}
	}
	for depth, l := range slices.Concat(levels, sides) {
		n, dt := len(l.samples), l.time(1)
		for i := range l.samples {
			window := l.window[i]
			if depth > 0 && 4*i < n {
				window -= l.window[4*i]
			}
			l.samples[i] *= complex(window*l.sharpen[i]*dt/(2*math.Pi), 0)
		}
		if depth == 0 {
			s.area = real(l.samples[0]) * l.period()
		}
		s.layers = append(s.layers, l.layer())
	}
	return s
}

// layer transforms the samples, which have their window.
func (l *level) layer() layer {
	// One transform gives two real functions: the density, and its integral as the imaginary part.
	// It runs with the sign of the forward one, so time runs backwards in its input.
	m := len(l.work)
	clear(l.work)
	l.work[0] = complex(real(l.samples[0]), 0)
	for i := 1; i < len(l.samples); i++ {
		g, rate := l.samples[i], 1/l.time(i)
		l.work[m-i], l.work[i] = g*complex(1+rate, 0), cmplx.Conj(g)*complex(1-rate, 0)
	}
	l.fft.Transform(l.work)
	out := layer{l.centre, l.period(), 0, make([]float64, m), make([]float64, m)}
	for i, z := range l.work {
		out.density[i], out.integral[i] = real(z), imag(z)
	}
	out.origin = spline(out.integral, -0.5)
	return out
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
	if x := omega - s.centre; math.Abs(x) > s.core {
		sum += s.wings / (x * x)
	}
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
	if x := omega - s.centre; s.wings != 0 && x > s.core {
		sum += s.wings * (2/s.core - 1/x)
	} else if s.wings != 0 {
		sum += s.wings / max(-x, s.core)
	}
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
	spacing := func(l layer) float64 { return 2 * l.period / float64(len(l.density)) }
	var nodes []float64
	var covered []quad.Span
	finer := func(a, b layer) int { return cmp.Compare(spacing(a), spacing(b)) }
	for _, l := range slices.SortedStableFunc(slices.Values(s.layers), finer) {
		reach, step := quad.Span{Lo: l.centre - l.period/2, Hi: l.centre + l.period/2}, spacing(l)
		for x := reach.Lo + step/2; x < reach.Hi; x += step {
			if !slices.ContainsFunc(covered, func(c quad.Span) bool { return c.Lo < x && x < c.Hi }) {
				nodes = append(nodes, x)
			}
		}
		covered = append(slices.DeleteFunc(covered, func(c quad.Span) bool { return reach.Lo <= c.Lo && c.Hi <= reach.Hi }), reach)
	}
	slices.Sort(nodes)
	return slices.DeleteFunc(nodes, func(x float64) bool { return s.poles != nil && math.Abs(x-s.centre) <= poleWindow })
}
