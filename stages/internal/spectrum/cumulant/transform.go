package cumulant

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum/spectral"
)

// A Spectrum is a [spectral.Function] that is the sum of the Fourier transforms of some levels.
type Spectrum struct {
	Centre  float64 // the energy of the quasiparticle, to first order
	Outside float64 // the coupling a that its rate lacks, so that its area is e^(−a)

	layers []layer
	poles  []spectral.Pole

	// At a distance x from the pole that is more than core, A holds wings/x².
	wings, core float64

	// Outside the first band the spectrum is its first order, β/x².
	tail      curve.Curve
	tailBelow curve.Primitive
}

// A layer is the transform of one level over one period, as the coefficients of quintic splines.
type layer struct {
	centre, period    float64
	area              float64   // all of which is in the first layer
	density, integral []float64 // with splineMargin more at each end
}

// transform returns A(ω) = Re ∫_0^∞ dt e^(iωt) G(t)/π for the propagator that the levels and their side bands
// hold. If it lasts, what is left of it on the last level is split off: as a pole, with the wings of its half width.
func transform(levels, sides []*level, tail curve.Curve, lasts bool, width float64) *Spectrum {
	last := levels[len(levels)-1]
	s := &Spectrum{Centre: last.centre, tail: tail, tailBelow: tail.Primitive()}
	if lasts {
		weight := real(last.late()) * math.Exp(width*last.time(last.lateSample()))
		pole := spectral.Pole{Energy: s.Centre, Weight: weight, Damped: width > 0}
		s.wings, s.core = weight*width/math.Pi, math.Abs(width)/spectral.Undamped
		if s.wings != 0 {
			pole.Weight -= 2 * s.wings / s.core
		}
		s.poles = []spectral.Pole{pole}
		for _, l := range levels {
			for i := range l.samples {
				l.samples[i] -= cmplx.Rect(weight*math.Exp(-width*l.time(i)), (l.centre-s.Centre)*l.time(i))
			}
		}
	}
	for depth, l := range slices.Concat(levels, sides) {
		s.layers = append(s.layers, l.layer(depth == 0, make([]float64, l.layerSize())))
	}
	return s
}

func (l *level) layerSize() int { return 2 * (len(l.work) + 2*splineMargin) }

// layer gives the samples their window, and transforms them into some memory. All levels but the first leave the early times to
// the one before.
func (l *level) layer(first bool, memory []float64) layer {
	// One transform gives two real functions: the density, and its integral as the imaginary part.
	// It runs with the sign of the forward one, so time runs backwards in its input.
	n, m, dt := len(l.samples), len(l.work), l.time(1)
	out := layer{centre: l.centre, period: l.period(), density: memory[:len(memory)/2], integral: memory[len(memory)/2:]}
	clear(l.work[n : m-n+1])
	for i, g := range l.samples {
		window := l.window[i]
		if !first && 4*i < n {
			window -= l.window[4*i]
		}
		g = cmath.Scale(window*l.sharpen[i]*dt*(1/(2*math.Pi)), g)
		if i == 0 {
			l.work[0], out.area = complex(real(g), 0), real(g)*out.period
			continue
		}
		rate := 1 / (float64(i) * dt)
		l.work[m-i], l.work[i] = cmath.Scale(1+rate, g), cmath.Scale(1-rate, cmplx.Conj(g))
	}
	l.fft.Transform(l.work)
	for i := range out.density {
		z := l.work[(i+m/2-splineMargin)&(m-1)]
		out.density[i], out.integral[i] = real(z), imag(z)
	}
	if first { // the integral is periodic but for the area, which is a straight line in a spline too
		origin, rise := spline(out.integral, splineMargin), out.area/float64(m)
		for i := range out.integral {
			out.integral[i] += rise*float64(i-splineMargin) - origin
		}
	}
	return out
}

// splineMargin is how many coefficients a layer repeats beyond its period.
const splineMargin = 4

// piece returns the powers of the quintic spline with the given coefficients, from j to j + 1.
func piece(coefficients []float64, j int) (p0, p1, p2, p3, p4, p5 float64) {
	c := (*[6]float64)(coefficients[j-2:])
	outer, inner, far, near := c[0]+c[4], c[1]+c[3], c[4]-c[0], c[3]-c[1]
	return (outer + 26*inner + 66*c[2]) * (1.0 / 120), (far + 10*near) * (1.0 / 24), (outer + 2*inner - 6*c[2]) * (1.0 / 12),
		(far - 2*near) * (1.0 / 12), (outer - 4*inner + 6*c[2]) * (1.0 / 24),
		(c[5] - c[0] + 5*(c[1]-c[4]) + 10*(c[3]-c[2])) * (1.0 / 120)
}

// spline returns the quintic spline at x, which counts the coefficients.
func spline(coefficients []float64, x float64) float64 {
	j := int(x)
	u := x - float64(j)
	p0, p1, p2, p3, p4, p5 := piece(coefficients, j)
	return p0 + u*(p1+u*(p2+u*(p3+u*(p4+u*p5))))
}

func (l *layer) points() float64 { return float64(len(l.density) - 2*splineMargin) }

// add adds one of the layer's splines at some ascending frequencies, as far as they lie in its period. It returns their range.
func (l *layer) add(out, coefficients, frequencies []float64) (from, to int) {
	centre, scale, middle := l.centre, l.points()/l.period, l.points()/2+splineMargin
	place := func(i int) float64 { return (frequencies[i]-centre)*scale + middle }
	from = sort.Search(len(frequencies), func(i int) bool { return place(i) > splineMargin })
	to = sort.Search(len(frequencies), func(i int) bool { return place(i) >= l.points()+splineMargin })
	for i := from; i < to; {
		j := int(place(i))
		p0, p1, p2, p3, p4, p5 := piece(coefficients, j) // which in a coarse layer serves many frequencies
		for start := float64(j); i < to; i++ {
			u := place(i) - start
			if u >= 1 {
				break
			}
			out[i] += p0 + u*(p1+u*(p2+u*(p3+u*(p4+u*p5))))
		}
	}
	return from, to
}

// At implements [spectral.Function].
func (s *Spectrum) At(omega float64) float64 {
	sum := s.tail.At(omega) + s.wingsAt(omega)
	for i := range s.layers {
		if l := &s.layers[i]; math.Abs(omega-l.centre) < l.period/2 {
			sum += spline(l.density, ((omega-l.centre)/l.period+0.5)*l.points()+splineMargin)
		}
	}
	return sum
}

func (s *Spectrum) wingsAt(omega float64) float64 {
	if x := omega - s.Centre; s.wings != 0 && math.Abs(x) > s.core {
		return s.wings / (x * x)
	}
	return 0
}

// AddAt implements [spectral.Function].
func (s *Spectrum) AddAt(out, frequencies []float64) {
	s.tail.AddAt(out, frequencies)
	for i := 0; i < len(out) && s.wings != 0; i++ {
		out[i] += s.wingsAt(frequencies[i])
	}
	for i := range s.layers {
		s.layers[i].add(out, s.layers[i].density, frequencies)
	}
}

// SmoothBelow implements [spectral.Function].
func (s *Spectrum) SmoothBelow(omega float64) float64 {
	out := [1]float64{s.tailBelow.At(omega)}
	s.addLayersBelow(out[:], []float64{omega})
	return out[0]
}

// AddSmoothBelow implements [spectral.Function].
func (s *Spectrum) AddSmoothBelow(out, frequencies []float64) {
	s.tailBelow.AddAt(out, frequencies)
	s.addLayersBelow(out, frequencies)
}

func (s *Spectrum) addLayersBelow(out, frequencies []float64) {
	// Outside its period the first integral keeps the values of the ends.
	first := &s.layers[0]
	_, to := first.add(out, first.integral, frequencies)
	for i, omega := range frequencies {
		if i >= to {
			out[i] += first.area
		}
		if x := omega - s.Centre; s.wings != 0 && x > s.core {
			out[i] += s.wings * (2/s.core - 1/x)
		} else if s.wings != 0 {
			out[i] += s.wings / max(-x, s.core)
		}
	}
	for i := 1; i < len(s.layers); i++ {
		s.layers[i].add(out, s.layers[i].integral, frequencies)
	}
}

// Poles implements [spectral.Function].
func (s *Spectrum) Poles() []spectral.Pole { return s.poles }

// Sample implements [spectral.Function].
func (s *Spectrum) Sample() (nodes, values []float64) {
	nodes = s.Nodes()
	values = make([]float64, len(nodes))
	s.AddAt(values, nodes)
	return nodes, values
}

// Nodes gives each frequency the spacing of the finest layer that reaches it.
func (s *Spectrum) Nodes() (nodes []float64) {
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
			if (s.poles == nil || math.Abs(x-s.Centre) > spectral.PoleWindow) && (nodes == nil || x > nodes[len(nodes)-1]) {
				nodes = append(nodes, x)
			}
		}
	}
	return nodes
}
