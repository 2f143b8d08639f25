package screening

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A Peak is the plasmon at a temperature: the highest zero Ω of Re ε, with R = 1/(∂Re ε/∂ν) and the half width γ = R Im ε.
// All are in ε_F.
type Peak struct {
	Energy, Weight, Width float64

	pole, residue complex128 // of 1/ε, if the peak is narrow
	skew          float64    // |∂Im ε/∂ν| R, which is γ over the distance on which it changes
}

// PeakAt returns the plasmon's energy, weight and half width at q, in ε_F, if Re ε has a zero.
func (w *Screened) PeakAt(q float64) (Peak, bool) {
	energy, found := w.highestZero(q)
	if !found {
		return Peak{}, false
	}
	// Newton's form of the polynomial through ε around it continues ε off the real axis. Im ε falls too fast for that to
	// reach further than it must.
	smooth, damping := w.Thermal.Smooth(q, energy), imag(w.Epsilon(q, energy))
	rise := real(w.Epsilon(q, energy+smooth/100)) / (smooth / 100)
	reach := min(math.Hypot(smooth/50, 5*damping/rise), smooth/4)
	var differences [curve.Order]complex128
	for i, x := range curve.Nodes {
		differences[i] = w.Epsilon(q, energy+reach*x)
	}
	for order := 1; order < curve.Order; order++ {
		for i := curve.Order - 1; i >= order; i-- {
			differences[i] = (differences[i] - differences[i-1]) / complex(curve.Nodes[i]-curve.Nodes[i-order], 0)
		}
	}
	at := func(x complex128) (value, slope complex128) {
		for i := curve.Order - 1; i >= 0; i-- {
			factor := x - complex(curve.Nodes[i], 0)
			value, slope = value*factor+differences[i], slope*factor+value
		}
		return value, slope
	}
	_, slope := at(0)
	p := Peak{Energy: energy, Weight: reach / real(slope), skew: math.Abs(imag(slope) / real(slope))}
	p.Width = p.Weight * damping
	var x, value complex128
	for range 8 {
		value, slope = at(x)
		x -= value / slope
	}
	p.pole, p.residue = complex(energy, 0)+complex(reach, 0)*x, complex(reach, 0)/slope
	return p, p.Weight > 0
}

// highestZero steps down from above the plasmon to the top of the cold pairs within a band, and then on.
func (w *Screened) highestZero(q float64) (float64, bool) {
	re := func(nu float64) float64 { return real(w.Epsilon(q, nu)) }
	level := max(w.Thermal.Level, 0)
	edge, _ := w.Recoil(1, w.radius(level-w.Thermal.Level), q, -1)
	hot, _ := w.Recoil(1, w.radius(level-w.Thermal.Level+4*w.Temperature), q, -1)
	above := 1.5*w.PlasmaFrequency(q)*math.Sqrt(float64(1+w.Chirality)*(1+float64(w.Chirality)*w.Temperature)) + hot - edge/2
	nu, value := edge+above, re(edge+above)
	for above > 1e-7*edge && value < 0 { // as when a close gate has made the estimate too low
		above *= 2
		nu, value = edge+above, re(edge+above)
	}
	for nu > edge/2 {
		next := 0.95 * nu
		above *= 0.75
		switch {
		case above > 0.01*edge:
			next = edge + above
		case above > 1e-9*edge:
			above /= 3
			next = edge + above
		case w.Power == 1:
			return 0, false // the cone is a wall
		}
		here := re(next)
		if here < 0 {
			return quad.Root(re, next, nu, here, value, 1e-11*(next-edge)), true
		}
		nu, value = next, here
	}
	return 0, false
}

// A DampedMode is the plasmon at a temperature, for the rates. Up to End it is so narrow that no quadrature would find it, and
// they take its complex pole out of 1/ε. From there to Last they only split their integrals at its energy.
type DampedMode struct {
	// Parts holds Ω, γ, and the two parts of the residue, each over the plasma frequency. Its variable is √q.
	Parts curve.Family

	Start, End float64 // below Start, γ is lost in rounding and taken as zero
	system     *Screened
}

// NewDampedMode returns the damped plasmon from what [Screened.TabulateDamped] gave.
func (w *Screened) NewDampedMode(parts curve.Family, start, end float64) *DampedMode {
	return &DampedMode{parts, start, end, w}
}

// Last returns the momentum at which the table ends. It is zero if the plasmon is nowhere narrow.
func (m *DampedMode) Last() float64 {
	if grid := m.Parts.Grid; len(grid) > 0 {
		return grid[len(grid)-1] * grid[len(grid)-1]
	}
	return 0
}

func (m *DampedMode) find(q float64) (panel int, t, unit float64) {
	panel, t, _ = m.Parts.Grid.Find(min(math.Sqrt(q), m.Parts.Grid[len(m.Parts.Grid)-1]))
	return panel, t, m.system.PlasmaFrequency(max(q, 1e-300))
}

// Omega returns Ω(q).
func (m *DampedMode) Omega(q float64) float64 {
	i, t, unit := m.find(q)
	return unit * m.Parts.Members[0][i].At(t)
}

// At returns Ω, γ and the residue R of the pole R/(ν − Ω + iγ), for q up to End.
func (m *DampedMode) At(q float64) (energy, width float64, residue complex128) {
	i, t, unit := m.find(q)
	parts := m.Parts.Members
	energy, re := curve.AtBoth(&parts[0][i], &parts[2][i], t)
	if q < m.Start {
		return unit * energy, 0, complex(unit*re, 0)
	}
	width, im := curve.AtBoth(&parts[1][i], &parts[3][i], t)
	return unit * energy, unit * max(width, 1e-11*energy), complex(unit*re, unit*im)
}

// TabulateDamped solves for the damped plasmon at all momenta at which it is narrow.
func (w *Screened) TabulateDamped() *DampedMode {
	// upTo returns the momentum up to which the peak has a property, which it has at q.
	upTo := func(q, most float64, has func(Peak) bool) float64 {
		holds := func(q float64) bool { p, found := w.PeakAt(q); return found && has(p) }
		if !holds(q) {
			return 0
		}
		for q < most && holds(min(2*q, most)) {
			q = min(2*q, most)
		}
		for step := math.Sqrt2; q < most && step > 1+1e-2*min(w.Temperature, 0.3); step = math.Sqrt(step) {
			if q*step < most && holds(q*step) {
				q *= step
			}
		}
		return q
	}
	// The pole must keep clear of those of the Fermi function, and of where the continuation of ε ends.
	least := 1e-6 * w.Scale()
	m := &DampedMode{system: w, End: upTo(least, w.Cutoff, func(p Peak) bool {
		return p.skew < 0.2 && p.Width < min(0.05*p.Energy, w.Temperature) && p.Weight > 1e-6*p.Energy
	})}
	if m.End == 0 {
		return m
	}
	m.Start = upTo(least, m.End, func(p Peak) bool { return p.Width < 1e-9*p.Energy })
	last := max(upTo(m.End, min(4*m.End, w.Cutoff), func(p Peak) bool { return p.Width < 0.2*p.Energy }), m.End)
	end := math.Sqrt(m.End)
	grid, pieces := curve.Refine(curve.NewGrid(0, end/2, math.Sqrt(m.Start), end, math.Sqrt(last)), nil,
		func(a, b float64) ([4]curve.Panel, bool) {
			return w.fitDamped(a, b, b <= end, end)
		})
	m.Parts = curve.NewFamily(grid, 4)
	for i, piece := range pieces {
		for part := range piece {
			m.Parts.Members[part][i] = piece[part]
		}
	}
	return m
}

// fitDamped returns the parts on a panel. Whatever the pole lacks stays in the rest of 1/ε, where it counts as long as the
// quadrature sees it. So it need only be exact while it is narrow.
func (w *Screened) fitDamped(a, b float64, narrow bool, end float64) (parts [4]curve.Panel, good bool) {
	var values [4][curve.Order]float64
	for i, x := range curve.Points(a, b) {
		p, _ := w.PeakAt(x * x)
		if !narrow {
			p.pole, p.residue = complex(p.Energy, 0), 0
		}
		unit := complex(w.PlasmaFrequency(x*x), 0)
		pole, residue := cmplx.Conj(p.pole)/unit, p.residue/unit
		values[0][i], values[1][i], values[2][i], values[3][i] = real(pole), imag(pole), real(residue), imag(residue)
	}
	for i := range parts {
		parts[i] = curve.Through(values[i])
	}
	miss := func(part int) float64 { return parts[part].Truncation(nil).Size }
	if !narrow {
		return parts, b-a < 0.02*end || miss(0) < 1e-3*parts[0][0]
	}
	slack := 1e-2 * parts[1].Smallest()
	return parts, b-a < 1e-4*end || miss(0) < 100*response.Accuracy*parts[0][0]+slack/10 &&
		miss(1) < response.Accuracy*parts[0][0]+slack/100 && max(miss(2), miss(3)) < 1e-6*parts[0][0]+slack
}
