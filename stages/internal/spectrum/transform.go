package spectrum

import (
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
	tailBelow curve.Primitive
}

// A layer is the transform of one level over one period, as the coefficients of quintic splines.
type layer struct {
	centre, period    float64
	origin            float64   // the integral at the start of the period
	density, integral []float64 // with splineMargin more at each end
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
	size := m + 2*splineMargin
	both := make([]float64, 2*size)
	out := layer{l.centre, l.period(), 0, both[:size], both[size:]}
	for i := range size {
		z := l.work[(i+m/2-splineMargin)&(m-1)]
		out.density[i], out.integral[i] = real(z), imag(z)
	}
	out.origin = spline(out.integral, splineMargin)
	return out
}

// splineMargin is how many coefficients a layer repeats beyond its period.
const splineMargin = 4

// spline returns the quintic spline with the given coefficients at x, which counts them.
func spline(coefficients []float64, x float64) float64 {
	j := int(x)
	u, c := x-float64(j), (*[6]float64)(coefficients[j-2:])
	v := 1 - u
	uu, vv := u*u, v*v
	return (c[2]*(66+uu*(-60+uu*(30-10*u))) + c[3]*(66+vv*(-60+vv*(30-10*v))) +
		(c[1]*(26-50*u+uu*(20+20*u+uu*(-20+5*u))) + c[4]*(26-50*v+vv*(20+20*v+vv*(-20+5*v)))) +
		(c[0]*vv*vv*v + c[5]*uu*uu*u)) * (1.0 / 120)
}

func (l *layer) points() float64 { return float64(len(l.density) - 2*splineMargin) }

// add adds one of its splines at those of some ascending frequencies that lie in its period.
func (l *layer) add(out, coefficients, frequencies []float64) {
	start, scale := l.centre-l.period/2, l.points()/l.period
	from, _ := slices.BinarySearch(frequencies, start)
	for i := from; i < len(frequencies); i++ {
		x := (frequencies[i]-l.centre)*scale + l.points()/2
		if x >= l.points() {
			return
		}
		if x > 0 {
			out[i] += spline(coefficients, x+splineMargin)
		}
	}
}

func (s *layered) At(omega float64) float64 {
	sum := s.tail.At(omega) + s.wingsAt(omega)
	for i := range s.layers {
		if l := &s.layers[i]; math.Abs(omega-l.centre) < l.period/2 {
			sum += spline(l.density, ((omega-l.centre)/l.period+0.5)*l.points()+splineMargin)
		}
	}
	return sum
}

func (s *layered) wingsAt(omega float64) float64 {
	if x := omega - s.centre; s.wings != 0 && math.Abs(x) > s.core {
		return s.wings / (x * x)
	}
	return 0
}

func (s *layered) AddAt(out, frequencies []float64) {
	s.tail.AddAt(out, frequencies)
	for i := 0; i < len(out) && s.wings != 0; i++ {
		out[i] += s.wingsAt(frequencies[i])
	}
	for i := range s.layers {
		s.layers[i].add(out, s.layers[i].density, frequencies)
	}
}

func (s *layered) SmoothBelow(omega float64) float64 {
	out := [1]float64{s.tailBelow.At(omega)}
	s.addLayersBelow(out[:], []float64{omega})
	return out[0]
}

func (s *layered) AddSmoothBelow(out, frequencies []float64) {
	s.tailBelow.AddAt(out, frequencies)
	s.addLayersBelow(out, frequencies)
}

func (s *layered) addLayersBelow(out, frequencies []float64) {
	first := &s.layers[0]
	for i, omega := range frequencies {
		x := min(max((omega-first.centre)/first.period, -0.5), 0.5) + 0.5
		out[i] += s.area*x + spline(first.integral, x*first.points()+splineMargin) - first.origin
		if x := omega - s.centre; s.wings != 0 && x > s.core {
			out[i] += s.wings * (2/s.core - 1/x)
		} else if s.wings != 0 {
			out[i] += s.wings / max(-x, s.core)
		}
	}
	for i := 1; i < len(s.layers); i++ {
		s.layers[i].add(out, s.layers[i].integral, frequencies)
	}
}

func (s *layered) Poles() []Pole { return s.poles }

// Nodes gives each frequency the spacing of the finest layer that reaches it.
func (s *layered) Nodes() (nodes []float64) {
	var ends []float64
	for _, l := range s.layers {
		ends = append(ends, l.centre-l.period/2, l.centre+l.period/2)
	}
	slices.Sort(ends)
	for _, span := range quad.Spans(nil, ends...) {
		start, step := 0.0, math.Inf(1)
		for _, l := range s.layers {
			if spacing := 2 * l.period / l.points(); math.Abs(span.Mid()-l.centre) < l.period/2 && spacing < step {
				start, step = l.centre-l.period/2+spacing/2, spacing
			}
		}
		for i := math.Ceil((span.Lo - start) / step); start+i*step < span.Hi; i++ {
			x := start + i*step
			if (s.poles == nil || math.Abs(x-s.centre) > poleWindow) && (nodes == nil || x > nodes[len(nodes)-1]) {
				nodes = append(nodes, x)
			}
		}
	}
	return nodes
}
