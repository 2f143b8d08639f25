package diagram

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// phononPeaks are the resonances of a polar medium: the phonon between ω_T and ω₀, with a width that vanishes with the
// coupling, and the coupled modes where they have entered the continuum.
type phononPeaks struct {
	sys      *screening.Screened
	phonon   quad.Span
	entries  entries
	energies []float64 // at which the range of a peak begins or ends
	turns    []float64 // the momenta at which the energy of the phonon's peak turns, ascending
}

func newPhononPeaks(s *screening.Screened, p *screening.Polar) *phononPeaks {
	r := &phononPeaks{sys: s, phonon: p.Phonons(), entries: entriesOf(s)}
	r.energies = append([]float64{r.phonon.Lo, r.phonon.Hi}, r.entries...)
	ridge := ridgeOf(s, p)
	for _, q := range ridge.extrema {
		r.turns, r.energies = append(r.turns, q), append(r.energies, ridge.f(q))
	}
	if !math.IsInf(s.Cutoff, 1) {
		r.energies = append(r.energies, ridge.f(s.Cutoff))
	}
	return r
}

// ridgeOf returns the energy of the phonon's peak against q. Where it has left the continuum, or its range, that is ω₀.
func ridgeOf(s *screening.Screened, p *screening.Polar) locus {
	var nodes []float64
	for q := 1e-3 * min(p.MinTransverse(), s.Scale()); q < min(s.Cutoff, 4+2*math.Sqrt(p.Energy)); q *= 1.04 {
		nodes = append(nodes, q)
	}
	peak := func(q float64) (float64, bool) {
		nu, found := quad.Crossing(func(nu float64) float64 { return real(s.Resonance(q, nu)) }, p.Transverse(q), 1.01*p.Energy, 0)
		return nu, found && s.InContinuum(q, nu)
	}
	ridge := newLocus(func(q float64) float64 {
		if nu, found := peak(q); found {
			return nu
		}
		return p.Energy
	}, nodes)
	ridge.extrema = slices.DeleteFunc(ridge.extrema, func(q float64) bool {
		_, before := peak(q * 0.999)
		_, after := peak(q * 1.001)
		// Within its own width of the pole it has no weight, and within that of ω₀ its turns are rounding.
		return !before || !after || min(ridge.f(q)-p.Transverse(q), math.Abs(ridge.f(q)-p.Energy)) < 1e-7*p.Energy
	})
	return ridge
}

func (r *phononPeaks) narrow(nu float64) bool {
	return r.phonon.Lo < nu && nu < 1.01*r.phonon.Hi || r.entries.narrow(nu)
}

func (r *phononPeaks) ranges() []quad.Span {
	return append(r.entries.ranges(), quad.Span{Lo: r.phonon.Lo, Hi: 1.01 * r.phonon.Hi})
}

func (*phononPeaks) undampedInLimit() bool { return true }

// breaks has two more than the energies, to fence in a peak that is too narrow to be seen from afar.
func (r *phononPeaks) breaks() []float64 {
	return append([]float64{0.997 * r.phonon.Hi, 1.003 * r.phonon.Hi}, r.energies...)
}

// edges also has the frequencies at which the state that emits a phonon lands at rest or does not recoil.
func (r *phononPeaks) edges(k float64) []float64 {
	edges := bothSides(r.energies)
	for _, xi := range append(rate.Shells(r.sys, k), -1) {
		if xi < 0 {
			edges = append(edges, xi-r.phonon.Hi)
		} else {
			edges = append(edges, xi+r.phonon.Hi)
		}
	}
	return edges
}

func (r *phononPeaks) exchangeEdges(k float64) []float64 { return r.edges(k) }

// focus crowds the samples about the resonance. Its numbers change only the variance, and that little over a factor of two
// in each.
func (r *phononPeaks) focus(c integrand.Collision) *integrand.Focus {
	const (
		leastTransfer = 0.3  // the typical q of a state at rest
		pulled        = 0.8  // the shift of the peak, in its widths
		coreOfLanding = 0.7  // the factor of the crowded range of k₁, which goes as the width to the power 2/3
		coreOfEnergy  = 0.35 // the crowded range of ν, in widths
		reach         = 6    // how far the favoured ν go, in gaps ω₀ − ω_T
	)
	landing := func(nu float64) float64 {
		if band, k1 := r.sys.State(c.Omega - c.Side()*nu); band == c.Band {
			return k1
		}
		return 0
	}
	// The electrons pull the resonance from ω₀ towards ω_T, and widen it about as much.
	bare, gap := r.phonon.Hi, r.phonon.Hi-r.phonon.Lo
	pull := cmplx.Abs(r.sys.Continuum(math.Hypot(max(c.K, leastTransfer), landing(bare)), bare) - 1)
	width := gap * pull / (1 + pull)
	energy, length := bare-pulled*width, c.Landing.Hi-c.Landing.Lo
	core := (landing(energy+width/2) - landing(energy-width/2)) / length
	f := integrand.NewFocus((landing(energy)-c.Landing.Lo)/length, coreOfLanding*math.Cbrt(core*core)+1e-4)
	f.Energy, f.Reach, f.Core = energy, reach*gap, coreOfEnergy*width+1e-12*bare
	return &f
}

func (r *phononPeaks) appendMomenta(breaks []float64, span quad.Span, nu float64) []float64 {
	if !r.narrow(nu) {
		return breaks
	}
	return appendFenced(breaks, span, r.turns, func(q float64) complex128 { return r.sys.Resonance(q, nu) })
}

// appendCrossings also looks on both sides of where Re ε comes closest to changing its sign, since a state can meet the
// peak twice on a span.
func (*phononPeaks) appendCrossings(breaks []float64, s quad.Span, f func(float64) complex128) []float64 {
	margin := spanMargin * (s.Hi - s.Lo)
	sign := math.Copysign(1, real(f(s.Lo+margin)))
	if sign*real(f(s.Hi-margin)) < 0 {
		return appendFenced(breaks, s, nil, f)
	}
	turn := quad.Maximum(func(x float64) float64 { return -sign * real(f(x)) }, s.Lo, s.Hi, 1e3*margin)
	return appendFenced(breaks, s, []float64{turn}, f)
}

// appendFenced adds, in ascending order, the zeros that the real part of f has on a span: at most one between two of the
// ascending turns. Each is fenced in at every scale above its width, since a rule could miss it whole.
func appendFenced(breaks []float64, s quad.Span, turns []float64, f func(float64) complex128) []float64 {
	margin, re := spanMargin*(s.Hi-s.Lo), func(x float64) float64 { return real(f(x)) }
	a, end, within := s.Lo+margin, s.Hi-margin, margin/1e4
	for i := 0; a < end; i++ {
		b := end
		if i < len(turns) {
			b = min(turns[i], end)
		}
		if b <= a {
			continue
		}
		if x, found := quad.Crossing(re, a, b, within); found {
			here := f(x)
			width := math.Abs(imag(here) * margin / (re(x+margin) - real(here)))
			breaks = appendFence(breaks, x, max(width, within), a, b)
		}
		a = b
	}
	return breaks
}

// appendFence adds a centre, and points on either side whose distances from it grow from a width up to the ends a and b.
func appendFence(breaks []float64, centre, width, a, b float64) []float64 {
	const growth = 100
	first := len(breaks)
	breaks = append(breaks, centre)
	for d := growth * width / 4; d < (b-a)/16; d *= growth {
		for _, x := range [2]float64{centre - d, centre + d} {
			if a < x && x < b {
				breaks = append(breaks, x)
			}
		}
	}
	slices.Sort(breaks[first:])
	return breaks
}
