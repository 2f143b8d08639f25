package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/spectral"
)

// A dysonSpectrum is A = −Im G/π for G = 1/(ω − ξ + δμ − Σ).
type dysonSpectrum struct {
	self    *SelfEnergy
	roots   []spectral.Root
	fermiZ  float64
	poles   []spectral.Pole
	windows []float64 // of the poles
	smooth  curve.Curve
	values  []curve.Panel // of At, at the nodes of smooth
	below   curve.Primitive
}

// Dyson returns the spectrum A(ω) of the Dyson equation.
func (s *SelfEnergy) Dyson(tolerance float64) spectral.Function {
	return s.dyson(tolerance, spectral.Full)
}

func (s *SelfEnergy) dyson(tolerance float64, effort spectral.Effort) *dysonSpectrum {
	const poleWindow, undamped = spectral.PoleWindow, spectral.Undamped
	d := &dysonSpectrum{self: s, roots: s.Roots()}
	accuracy := tolerance * []float64{spectral.Full: 0.02, spectral.Control: 0.05, spectral.Draft: 0.1}[effort]
	breaks := slices.Concat(s.Rate.Grid, s.Shift.Grid)
	for _, root := range d.roots {
		if root.Z < spectral.LeastZ {
			continue
		}
		width := root.InverseLifetime() / 2
		panel, _, _ := s.Shift.Grid.Find(root.Energy)
		window := min(poleWindow, (s.Shift.Grid[panel+1]-s.Shift.Grid[panel])/100)
		if width < s.narrowest/2 {
			window = max(window, 1.01*width/undamped)
		}
		switch {
		case s.onFermiSurface() && root.Energy == 0:
			d.fermiZ, width = root.Z, s.core()
			d.poles, d.windows = append(d.poles, spectral.Pole{Weight: root.Z}), append(d.windows, 0)
		case -poleWindow < width && width < undamped*window:
			// The wings of the Lorentzian stay in the smooth part.
			window = max(window, -100*width)
			weight := root.Z * (1 - 2/math.Pi*math.Atan(width/window))
			d.poles = append(d.poles, spectral.Pole{Energy: root.Energy, Weight: weight, Damped: width > 0})
			d.windows, width = append(d.windows, window), window
		}
		for x := math.Abs(width); x < 0.1; x *= 3 {
			breaks = append(breaks, root.Energy-x, root.Energy+x)
		}
	}
	breaks = slices.DeleteFunc(breaks, func(omega float64) bool { return !s.knows(omega, omega) })
	type piece struct{ values, panel curve.Panel }
	grid, pieces := curve.Refine(curve.NewGrid(breaks...), nil, func(a, b float64) (piece, bool) {
		values := d.sample(a, b)
		p := curve.Through(values)
		miss := p.Truncation(nil).Size
		return piece{values, p}, !(miss*(b-a) > accuracy*1e-3 && miss > accuracy*p.Smallest())
	})
	d.smooth, d.values = curve.Curve{Grid: grid, Panels: make([]curve.Panel, len(pieces))}, make([]curve.Panel, len(pieces))
	for i, p := range pieces {
		d.smooth.Panels[i], d.values[i] = p.panel, p.values
	}
	d.below = d.smooth.Primitive()
	return d
}

// At returns Γ/(2π)/[(Re 1/G)² + Γ²/4].
func (d *dysonSpectrum) At(omega float64) float64 {
	if d.inCore(omega) {
		at := func(w float64) float64 { return d.self.Rate.At(w) * d.fermiZ * d.fermiZ / (2 * math.Pi * w * w) }
		if math.Abs(omega) < spectral.PoleWindow {
			return (at(-spectral.PoleWindow) + at(spectral.PoleWindow)) / 2
		}
		return at(omega)
	}
	return d.lorentzian(omega, d.self.Rate.At(omega), d.self.Shift.At(omega))
}

func (d *dysonSpectrum) lorentzian(omega, rate, shift float64) float64 {
	if rate == 0 || d.inWindow(omega) {
		return 0
	}
	if d.self.FiniteAtFermi {
		rate = math.Abs(rate)
	}
	re := omega - d.self.Bare - d.self.Static - shift
	return rate / (2 * math.Pi * (re*re + rate*rate/4))
}

// sample returns At on the Gauss nodes of an interval that holds no break of the self-energy, which saves the searches.
func (d *dysonSpectrum) sample(a, b float64) [curve.Order]float64 {
	s, values := d.self, curve.Points(a, b)
	i, _, hasRate := s.Rate.Grid.Find((a + b) / 2)
	j, _, hasShift := s.Shift.Grid.Find((a + b) / 2)
	for n, omega := range values {
		if !hasRate || !hasShift || d.inCore(omega) {
			values[n] = d.At(omega)
		} else {
			values[n] = d.lorentzian(omega, s.Rate.On(i, omega), s.Shift.On(j, omega))
		}
	}
	return values
}

func (d *dysonSpectrum) inWindow(omega float64) bool {
	for i, p := range d.poles {
		if math.Abs(omega-p.Energy) < d.windows[i] {
			return true
		}
	}
	return false
}

func (d *dysonSpectrum) SmoothBelow(omega float64) float64 { return d.below.At(omega) }

func (d *dysonSpectrum) AddSmoothBelow(out, frequencies []float64) { d.below.AddAt(out, frequencies) }

func (d *dysonSpectrum) AddAt(out, frequencies []float64) {
	rates, shifts := make([]float64, len(out)), make([]float64, len(out))
	d.self.Rate.AddAt(rates, frequencies)
	d.self.Shift.AddAt(shifts, frequencies)
	for i, omega := range frequencies {
		if d.inCore(omega) {
			out[i] += d.At(omega)
		} else {
			out[i] += d.lorentzian(omega, rates[i], shifts[i])
		}
	}
}

// inCore reports whether the state is that at k_F, and Z alone describes it there.
func (d *dysonSpectrum) inCore(omega float64) bool {
	return d.self.onFermiSurface() && math.Abs(omega) < d.self.core()
}

func (d *dysonSpectrum) Poles() []spectral.Pole { return d.poles }

func (d *dysonSpectrum) Nodes() []float64 {
	nodes, _ := d.Sample()
	return nodes
}

func (d *dysonSpectrum) Sample() (nodes, values []float64) {
	nodes, values = make([]float64, 0, curve.Order*len(d.values)), make([]float64, 0, curve.Order*len(d.values))
	for i := range d.values {
		for j, omega := range curve.Points(d.smooth.Grid[i], d.smooth.Grid[i+1]) {
			if !d.inWindow(omega) {
				nodes, values = append(nodes, omega), append(values, d.values[i][j])
			}
		}
	}
	return nodes, values
}
