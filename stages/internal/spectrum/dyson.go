package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/curve"
)

const (
	// A peak whose half width is below this is a delta function. So is one whose width
	// is negative by less than poleWindow, which is the error of a rate near its onset.
	undamped = 1e-8

	// The pole stands for all the weight this close to it.
	poleWindow = 1e-5
)

// A dysonSpectrum is A = −Im G/π for G = 1/(ω − ξ + δμ − Σ).
type dysonSpectrum struct {
	self   *SelfEnergy
	fermiZ float64
	poles  []Pole
	smooth curve.Curve
	below  func(float64) float64
}

func dyson(s *SelfEnergy, accuracy float64) *dysonSpectrum {
	d := &dysonSpectrum{self: s}
	breaks := slices.Concat(s.Rate.Grid, s.Shift.Grid)
	for _, root := range s.Roots() {
		width := root.InverseLifetime() / 2
		switch {
		case s.onFermiSurface() && root.Energy == 0:
			d.fermiZ, width = root.Z, fermiCore
			d.poles = append(d.poles, Pole{0, root.Z})
		case -poleWindow < width && width < undamped:
			// The wings of the Lorentzian stay in the smooth part.
			d.poles = append(d.poles, Pole{root.Energy, root.Z * (1 - 2/math.Pi*math.Atan(width/poleWindow))})
			width = poleWindow
		}
		for x := math.Abs(width); x < 0.1; x *= 3 {
			breaks = append(breaks, root.Energy-x, root.Energy+x)
		}
	}
	d.smooth.Grid, d.smooth.Panels = curve.Refine(curve.NewGrid(breaks...), nil, func(a, b float64) (curve.Panel, bool) {
		p := curve.Sample(d.At, a, b)
		miss := p.Truncation(nil).Size
		return p, !(miss > accuracy*p.Smallest() && miss*(b-a) > accuracy*1e-3)
	})
	d.below = d.smooth.Primitive()
	return d
}

// At returns Γ/(2π)/[(Re 1/G)² + Γ²/4].
func (d *dysonSpectrum) At(omega float64) float64 {
	if d.self.onFermiSurface() && math.Abs(omega) < fermiCore {
		at := func(w float64) float64 { return d.self.Rate.At(w) * d.fermiZ * d.fermiZ / (2 * math.Pi * w * w) }
		if math.Abs(omega) < poleWindow {
			return (at(-poleWindow) + at(poleWindow)) / 2
		}
		return at(omega)
	}
	rate := d.self.rate(omega)
	if rate == 0 || slices.ContainsFunc(d.poles, func(p Pole) bool { return math.Abs(omega-p.Energy) < poleWindow }) {
		return 0
	}
	re := d.self.denominator(omega)
	return rate / (2 * math.Pi * (re*re + rate*rate/4))
}

func (d *dysonSpectrum) SmoothBelow(omega float64) float64 { return d.below(omega) }

func (d *dysonSpectrum) Poles() []Pole { return d.poles }

func (d *dysonSpectrum) Nodes() []float64 {
	nodes := make([]float64, 0, curve.Order*len(d.smooth.Panels))
	for i := range d.smooth.Panels {
		points := curve.Points(d.smooth.Grid[i], d.smooth.Grid[i+1])
		nodes = append(nodes, points[:]...)
	}
	return nodes
}
