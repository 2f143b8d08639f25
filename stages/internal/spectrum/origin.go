package spectrum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The quasiparticle is what the bare state turns into as Σ is switched on. The two kinds of spectrum say where that is:
//
//	Dyson:     go from the bare energy ξ the way that Re Σ − δμ pushes, and take the first root
//	cumulant:  the line without a boson, at ξ + Re Σ(ξ) − δμ
//
// The quasiparticle is the peak at that energy. If no peak lies within its own width of it, the spectrum has none.

// An origin is where the bare state of a spectrum goes, before its peaks are known.
type origin struct {
	self   *SelfEnergy
	energy float64

	// Of a Dyson spectrum: its roots, and the one at that energy. Without that one the state runs out of the window.
	dyson bool
	roots []Root
	root  *Root
}

// originOf returns the origin of a spectrum of a self-energy.
func originOf(self *SelfEnergy, s Spectrum) origin {
	from := origin{self: self}
	switch s := s.(type) {
	case *layered:
		from.energy = s.centre
	case *dysonSpectrum:
		from.dyson, from.roots, from.root = true, s.roots, self.firstRoot(s.roots)
		from.energy = math.Copysign(farthest, -self.denominator(self.start()))
		if from.root != nil {
			from.energy = from.root.Energy
		}
	}
	return from
}

// start returns the bare energy, or for a table the nearest frequency to it that the window has.
func (s *SelfEnergy) start() float64 {
	if s.window == nil {
		return s.Bare
	}
	lo, hi := s.edges()
	return min(max(s.Bare, lo), math.Nextafter(hi, lo))
}

// firstRoot returns the first of some ascending roots on the way from the bare energy in the direction of Re Σ(ξ) − δμ,
// or nil. Re 1/G rises through it, so it attracts the state from either side.
func (s *SelfEnergy) firstRoot(roots []Root) *Root {
	const rounding = 1e-9
	i := slices.IndexFunc(roots, func(r Root) bool { return r.Energy >= s.Bare-rounding })
	switch {
	case i >= 0 && roots[i].Energy <= s.Bare+rounding: // nothing pushes, as at the Fermi level
	case s.denominator(s.start()) <= 0:
	case i < 0:
		i = len(roots) - 1
	default:
		i--
	}
	if i < 0 {
		return nil
	}
	return &roots[i]
}

// A quasiparticle is the place of that branch among the hills of a spectrum.
type quasiparticle struct {
	energy float64
	hill   int   // −1 if the spectrum has none
	root   *Root // nil if its peak has none
}

// quasiparticle finds it among the hills.
func (l *landscape) quasiparticle(hills []hill, from origin) quasiparticle {
	i := slices.IndexFunc(hills, func(h hill) bool { return l.holds(h, from.energy) })
	for n := range hills {
		passed := n
		if from.energy < from.self.Bare {
			passed = len(hills) - 1 - n
		}
		detail := i >= 0 && hills[i].excess > mostOutweighed*hills[passed].excess
		if from.dyson && !detail && l.nearMiss(hills[passed], from) {
			return quasiparticle{energy: l.nodes[hills[passed].top], hill: passed}
		}
	}
	if i < 0 || !l.withinWidth(hills[i], from.energy) {
		return quasiparticle{energy: from.energy, hill: -1}
	}
	if from.root != nil && from.root.Z < leastZ { // Re 1/G only jumps across zero, at an edge of the rate
		return quasiparticle{energy: from.energy, hill: i}
	}
	return quasiparticle{from.energy, i, from.root}
}

// nearMiss reports whether the state passes the top of a hill on its way to the first root, while Re 1/G turns back there
// short of zero, by less than the damping Γ/2. The state's own root has then merged with a falling one, and the root beyond
// is a satellite's. The steps are too coarse for the singular points of Σ, at which Re 1/G only jumps.
func (l *landscape) nearMiss(h hill, from origin) bool {
	const steps = 16
	s := from.self
	lo, hi := max(l.nodes[h.from], min(s.Bare, from.energy)), min(l.nodes[h.to], max(s.Bare, from.energy))
	if !(lo < l.nodes[h.top] && l.nodes[h.top] < hi) {
		return false
	}
	at := func(i int) float64 { return lo + (hi-lo)*(float64(i)+0.5)/steps }
	misses := make([]float64, steps)
	for i := range misses {
		misses[i] = math.Abs(s.denominator(at(i)))
	}
	turn := floats.MinIdx(misses)
	return 0 < turn && turn < steps-1 && misses[turn] < s.rate(at(turn))/2
}

// withinWidth reports whether an energy is no further from the top of a hill than that is wide at half its height.
func (l *landscape) withinWidth(h hill, energy float64) bool {
	if l.isPole(h) {
		return l.nodes[h.top-1] < energy && energy < l.nodes[h.top+1]
	}
	from, to := l.above(h, l.values[h.top]/2)
	return math.Abs(energy-l.nodes[h.top]) <= l.nodes[min(to+1, h.to)]-l.nodes[max(from-1, h.from)]
}
