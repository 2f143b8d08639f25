package spectrum

import (
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/cumulant"
	"fermisea/stages/internal/spectrum/spectral"
)

// LeastCoupling is the coupling outside a window below which the real and imaginary parts contradict each other.
const LeastCoupling = -0.1

// shell returns the energy c about which the cumulants of a table expand, or NaN if that is not well inside its window.
func (s *reading) shell() float64 {
	c, grid := s.Bare, s.Rate.Grid
	if s.atRoot {
		c = math.NaN()
		if root := s.firstRoot(s.Roots()); root != nil {
			c = root.Energy
		}
	}
	if grid[s.margin] < c && c < grid[len(grid)-1-s.margin] {
		return c
	}
	return math.NaN()
}

// forIntegrals returns a rate on fewer panels away from the shell c. What that drops is far less than the error of the
// cubics, and has no moments.
func forIntegrals(rate curve.Curve, c float64) curve.Curve { return rate.Merged(8, 2e-4, c) }

// couplingOutside returns a = ∫ dx β/x² beyond the window, which the slope of Re Σ still knows:
//
//	R(ω) = Re Σ(ω) − P∫_window dω' Γ(ω')/(2π (ω − ω')),   a = −R'(c)
//
// It is the median of nine secants, for short ones see noise and long ones the plasmon.
func (s *reading) couplingOutside(rate curve.Curve, c float64) float64 {
	lo, hi := s.edges()
	inside := rate.Principal()
	rest := func(omega float64) float64 { return s.Shift.At(omega) - inside(omega) }
	var secants [9]float64
	for j := range secants {
		d := float64(j+1) * min(c-lo, hi-c) / 36
		secants[j] = (rest(c-d) - rest(c+d)) / (2 * d)
	}
	slices.Sort(secants[:])
	return secants[len(secants)/2]
}

// CouplingOutside returns the coupling a that lies beyond the window of a table. It is missing if the cumulants have no shell.
func (s *Tabulated) CouplingOutside() estimate.Result {
	of := func(self *reading) float64 {
		c := self.shell()
		if math.IsNaN(c) {
			return c
		}
		return self.couplingOutside(forIntegrals(self.Rate, c), c)
	}
	r := *s
	r.narrow = nil // it is meant to depend on the window
	if !s.whole.atRoot {
		r.realigned = nil
	}
	return repeated(of(s.whole), r.groups(), of)
}

// spectrum returns A(ω) by the solver's method. A cumulant is the spectrum of
//
//	G(t) ∝ exp[−i E_c t − a + P∫ dx β(x) (e^(−ixt) − 1)/x²],   β(x) = Γ(c + x)/(2π),   E_c = ξ + Re Σ(c) − δμ
//
// in eV. That is the cumulant of the window's rate, but placed by the table's own Re Σ, which holds the tails that a
// Hilbert transform of the window misses. Its area is e^(−a).
func (s *reading) spectrum(v *Solver) (spectral.Function, error) {
	if v.method == schemas.Dyson {
		return s.Dyson(v.tolerance), nil
	}
	c := s.shell()
	if math.IsNaN(c) {
		return nil, &NoSpectrumError{"its window does not hold its shell"}
	}
	rate := forIntegrals(s.Rate, c)
	outside := s.couplingOutside(rate, c)
	if outside < LeastCoupling && s.margin > 0 {
		return nil, &NoSpectrumError{"the two parts of its self-energy contradict each other"}
	}
	outside = max(outside, 0)
	if v.method == schemas.CumulantTimeOrdered {
		rate, outside = forIntegrals(s.cappedBeyondFermi(), c), min(outside, s.timeOrderedTails(c))
	}
	width := (&SelfEnergy{Rate: rate, Bare: c, FiniteAtFermi: true}).rateOnShell() / 2
	lifespan := 1 / narrowestPeak
	if width >= narrowestPeak/2 { // the rate may be far larger than the window, and then does not tell when the peak is gone
		lifespan = max(1e3/width, lifespan)
	}
	static := s.Bare + s.Shift.At(c) + s.Static - c - rate.Principal()(c)
	a, exists := v.fourier.Exponential(
		cumulant.Coupling{Rate: rate, Shell: c, Width: width, Lifespan: lifespan, CentralRate: rate, CentralWidth: width,
			Bounded: true},
		spectral.Full, outside, func(shift float64) float64 { return c + static + shift })
	if !exists {
		return nil, errGrows
	}
	return a, nil
}

// timeOrderedTails returns the part of a that the time-ordered cumulant keeps. A tail β ∝ |x|^(−p) beyond an edge holds
// β/((1 + p)|x|). On the state's own side p is that of the outer half of the window, between the 0 of impurities and the 3/2 of
// an electron gas. On the other side the capped rate is flat.
func (s *reading) timeOrderedTails(c float64) float64 {
	own, other := s.edges()
	if s.side() > 0 {
		own, other = other, own
	}
	power := 1.5
	if outer, inner := s.rate(own), s.rate((own+c)/2); outer > 0 {
		power = min(max(math.Log2(inner/outer), 0), power)
	}
	return (s.rate(own)/((1+power)*math.Abs(own-c)) + min(s.rate(other), s.rate(0))/math.Abs(other-c)) / (2 * math.Pi)
}

// cappedBeyondFermi returns the rate of the time-ordered cumulant: at most Γ(0) on the other side of the Fermi level.
// A sharp cut would diverge for a state at that level.
func (s *reading) cappedBeyondFermi() curve.Curve {
	lo, hi := s.edges()
	if s.side() > 0 {
		return s.Rate.Capped(s.rate(0), lo, 0)
	}
	return s.Rate.Capped(s.rate(0), 0, hi)
}
