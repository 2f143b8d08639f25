package peaks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/spectrum/spectral"
)

// The quasiparticle is what the bare state turns into as Σ is switched on. The two kinds of spectrum say where that is:
//
//	Dyson:     go from the bare energy ξ the way that Re Σ − δμ pushes, and take the first root
//	cumulant:  the line without a boson, at ξ + Re Σ(ξ) − δμ
//
// The quasiparticle is the peak at that energy. If no peak lies within its own width of it, the spectrum has none.

// An Origin is where the bare state of a spectrum goes, before its peaks are known.
type Origin struct {
	Bare, Energy float64 // where it starts, and where it ends
	Side         float64 // +1 for a particle and −1 for a hole

	// Only a Dyson spectrum has the rest. Root is the one of its Roots at that energy; without it the state runs out of the window.
	Roots []spectral.Root
	Root  *spectral.Root

	// Inverse returns Re 1/G and the rate Γ at a frequency.
	Inverse func(omega float64) (re, rate float64)

	// SharpEdges is set if each edge of the rate leaves a distinct maximum in the spectrum.
	SharpEdges bool
}

// A quasiparticle is the place of that branch among the hills of a spectrum.
type quasiparticle struct {
	energy float64
	hill   int            // −1 if the spectrum has none
	root   *spectral.Root // nil if its peak has none
}

// quasiparticle finds the peak that the bare state turns into.
func (f *Finder) quasiparticle(hills []hill, from Origin) quasiparticle {
	i := slices.IndexFunc(hills, func(h hill) bool { return f.holds(h, from.Energy) })
	for n := range hills {
		passed := n
		if from.Energy < from.Bare {
			passed = len(hills) - 1 - n
		}
		detail := i >= 0 && hills[i].excess > mostOutweighed*hills[passed].excess
		if from.Inverse != nil && !detail && f.nearMiss(hills[passed], from) {
			return quasiparticle{energy: f.nodes[hills[passed].top], hill: passed}
		}
	}
	if i < 0 || !f.withinWidth(hills[i], from.Energy) {
		return quasiparticle{energy: from.Energy, hill: -1}
	}
	if from.Root != nil && from.Root.Z < spectral.LeastZ { // Re 1/G only jumps across zero, at an edge of the rate
		return quasiparticle{energy: from.Energy, hill: i}
	}
	return quasiparticle{from.Energy, i, from.Root}
}

// nearMiss reports whether the state passes the top of a hill on its way to the first root, while Re 1/G turns back there
// short of zero, by less than the damping Γ/2. The state's own root has then merged with a falling one, and the root beyond
// is a satellite's. The steps are too coarse for the singular points of Σ, at which Re 1/G only jumps.
func (f *Finder) nearMiss(h hill, from Origin) bool {
	const steps = 16
	lo, hi := max(f.nodes[h.from], min(from.Bare, from.Energy)), min(f.nodes[h.to], max(from.Bare, from.Energy))
	if !(lo < f.nodes[h.top] && f.nodes[h.top] < hi) {
		return false
	}
	at := func(i int) float64 { return lo + (hi-lo)*(float64(i)+0.5)/steps }
	misses, rates := make([]float64, steps), make([]float64, steps)
	for i := range misses {
		misses[i], rates[i] = from.Inverse(at(i))
		misses[i] = math.Abs(misses[i])
	}
	turn := floats.MinIdx(misses)
	return 0 < turn && turn < steps-1 && misses[turn] < rates[turn]/2
}

// withinWidth reports whether an energy is no further from the top of a hill than that is wide at half its height.
func (f *Finder) withinWidth(h hill, energy float64) bool {
	if f.isPole(h) {
		return f.nodes[h.top-1] < energy && energy < f.nodes[h.top+1]
	}
	from, to := f.above(h, f.values[h.top]/2)
	return math.Abs(energy-f.nodes[h.top]) <= f.nodes[min(to+1, h.to)]-f.nodes[max(from-1, h.from)]
}
