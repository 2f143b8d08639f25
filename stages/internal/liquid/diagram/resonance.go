package diagram

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// resonances say where a mode lives on as a narrow peak of the continuum: a plasmon above the energy at which it enters,
// and a phonon between ω_T and ω₀, with a width that vanishes with the coupling.
type resonances struct {
	energies []float64 // at which such a range begins or ends
	entries  []float64
	phonon   quad.Span
	turns    []float64 // the momenta at which the energy of the phonon's peak turns, ascending

	damped []*dampedPlasmon // one for each entry, unless there is a phonon
}

func resonancesOf(s *screening.Screened) *resonances {
	r := new(resonances)
	for _, mode := range s.Modes {
		if mode.Start() > 0 {
			r.entries = append(r.entries, mode.Omega(mode.Start()))
		}
		if mode.Branch != schemas.PhononBranch {
			r.entries = append(r.entries, mode.Omega(mode.End()))
		}
	}
	if r.energies = r.entries; s.Phonon != nil {
		r.phonon = quad.Span{Lo: s.Phonon.Softest(), Hi: s.Phonon.Energy}
		r.energies = append([]float64{r.phonon.Lo, r.phonon.Hi}, r.entries...)
		ridge := ridgeOf(s)
		for _, q := range ridge.extrema {
			r.turns, r.energies = append(r.turns, q), append(r.energies, ridge.f(q))
		}
		if !math.IsInf(s.Cutoff, 1) {
			r.energies = append(r.energies, ridge.f(s.Cutoff))
		}
		return r
	}
	for _, entry := range r.entries {
		r.damped = append(r.damped, &dampedPlasmon{sys: s, entry: entry})
	}
	return r
}

// ridgeOf returns the energy of the phonon's peak against q. Where it has left the continuum, or its range, that is ω₀.
func ridgeOf(s *screening.Screened) locus {
	var nodes []float64
	for q := 1e-3 * min(s.Phonon.Softest(), s.Scale()); q < min(s.Cutoff, 4+2*math.Sqrt(s.Phonon.Energy)); q *= 1.04 {
		nodes = append(nodes, q)
	}
	peak := func(q float64) (float64, bool) {
		nu, found := quad.Crossing(func(nu float64) float64 { return real(s.Resonance(q, nu)) }, s.Phonon.Transverse(q),
			1.01*s.Phonon.Energy, 0)
		return nu, found && s.InContinuum(q, nu)
	}
	ridge := newLocus(func(q float64) float64 {
		if nu, found := peak(q); found {
			return nu
		}
		return s.Phonon.Energy
	}, nodes)
	ridge.extrema = slices.DeleteFunc(ridge.extrema, func(q float64) bool {
		_, before := peak(q * 0.999)
		_, after := peak(q * 1.001)
		// Within its own width of the pole it has no weight, and within that of ω₀ its turns are rounding.
		return !before || !after || min(ridge.f(q)-s.Phonon.Transverse(q), math.Abs(ridge.f(q)-s.Phonon.Energy)) < 1e-7*s.Phonon.Energy
	})
	return ridge
}

// narrow reports whether Re ε may have a zero at the energy ν that an integral must be told of.
func (r *resonances) narrow(nu float64) bool {
	return r.phonon.Lo < nu && nu < 1.01*r.phonon.Hi ||
		slices.ContainsFunc(r.entries, func(entry float64) bool { return entry < nu && nu < dampedReach*entry })
}

// breaks returns the energies at which the integral over k₁ is split. Two fence in a peak that is too narrow to be seen
// from afar.
func (r *resonances) breaks() []float64 {
	if r.phonon.Hi == 0 {
		return r.energies
	}
	return append([]float64{0.997 * r.phonon.Hi, 1.003 * r.phonon.Hi}, r.energies...)
}

// edges returns the frequencies at which the peaks leave their mark on a rate: where the state that emits one lands on the
// Fermi surface, and for a phonon also where it lands at rest or does not recoil.
func (r *resonances) edges(s *screening.Screened, k float64) (edges []float64) {
	for _, energy := range r.energies {
		edges = append(edges, -energy, energy)
	}
	for _, xi := range append(rate.Shells(s, k), -1) {
		if s.Phonon != nil && xi < 0 {
			edges = append(edges, xi-r.phonon.Hi)
		} else if s.Phonon != nil {
			edges = append(edges, xi+r.phonon.Hi)
		}
	}
	return edges
}

// phononFocus returns how a collision samples the phonon's resonance. Its factors change only the variance, and that
// little over a factor of two in each.
func phononFocus(s *screening.Screened, c integrand.Collision) integrand.Focus {
	landing := func(nu float64) float64 {
		if band, k1 := s.State(c.Omega - c.Side()*nu); band == c.Band {
			return k1
		}
		return 0
	}
	// The electrons pull the resonance from ω₀ towards ω_T, and widen it about as much.
	bare, gap := s.Phonon.Energy, s.Phonon.Energy-s.Phonon.Softest()
	pull := cmplx.Abs(s.Continuum(math.Hypot(max(c.K, 0.3), landing(bare)), bare) - 1)
	width := gap * pull / (1 + pull)
	energy, length := bare-0.8*width, c.Landing.Hi-c.Landing.Lo
	core := (landing(energy+width/2) - landing(energy-width/2)) / length
	f := integrand.NewFocus((landing(energy)-c.Landing.Lo)/length, 0.7*math.Cbrt(core*core)+1e-4)
	f.Energy, f.Reach, f.Core = energy, 6*gap, 0.35*width+1e-12*bare
	return f
}

// appendMomenta adds the peaks at the energy ν on a span of the continuum, in ascending order.
func (r *resonances) appendMomenta(breaks []float64, s *screening.Screened, span quad.Span, nu float64) []float64 {
	if !r.narrow(nu) {
		return breaks
	}
	for _, table := range r.damped {
		if !table.holds(nu) {
			continue
		}
		if all, known := table.appendZeros(breaks, span, nu); known {
			return all
		}
	}
	return r.appendPeaks(breaks, span, r.turns, func(q float64) complex128 { return s.Resonance(q, nu) })
}

// appendPeaks adds, in ascending order, the zeros that the real part of f has on a span: at most one between two of the
// ascending turns. A phonon's peak is fenced in at every scale above its width, since a rule could miss it whole.
func (r *resonances) appendPeaks(breaks []float64, s quad.Span, turns []float64, f func(float64) complex128) []float64 {
	margin, re := 1e-7*(s.Hi-s.Lo), func(x float64) float64 { return real(f(x)) }
	within := 100 * margin
	if r.phonon.Hi > 0 {
		within = margin / 1e4
	}
	a, end := s.Lo+margin, s.Hi-margin
	for i := 0; a < end; i++ {
		b := end
		if i < len(turns) {
			b = min(turns[i], end)
		}
		if b <= a {
			continue
		}
		if x, found := quad.Crossing(re, a, b, within); found && r.phonon.Hi == 0 {
			breaks = append(breaks, x)
		} else if found {
			here := f(x)
			width := math.Abs(imag(here) * margin / (re(x+margin) - real(here)))
			breaks = appendFence(breaks, x, max(width, within), a, b)
		}
		a = b
	}
	return breaks
}

// turnOf returns where the real part of f comes closest to changing its sign, if there is a phonon. A state can then
// meet its peak twice on a span.
func (r *resonances) turnOf(s quad.Span, f func(float64) complex128) []float64 {
	if r.phonon.Hi == 0 {
		return nil
	}
	margin := 1e-7 * (s.Hi - s.Lo)
	sign := math.Copysign(1, real(f(s.Lo+margin)))
	if sign*real(f(s.Hi-margin)) < 0 {
		return nil
	}
	return []float64{quad.Maximum(func(x float64) float64 { return -sign * real(f(x)) }, s.Lo, s.Hi, 1e3*margin)}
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
