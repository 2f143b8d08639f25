package peaks

import (
	"cmp"
	"slices"

	"fermisea/stages/internal/spectrum/spectral"
)

// A maximum or a root is only a detail of a neighbour that is this many times as heavy.
const mostOutweighed = 5

// A Branch is the quasiparticle or a satellite. It has a peak, a root of the Dyson equation, or both.
type Branch struct {
	Number int // counted outward from the quasiparticle, and negative below it
	Peak   *Peak
	Root   *spectral.Root
}

// Branches names the peaks and roots of a spectrum, in ascending order. One of them has the number 0, even if the
// spectrum has no quasiparticle. Each decision on a maximum is made as if the minima beside it were deeper by the
// share margin.
func (f *Finder) Branches(from Origin, margin float64) []Branch {
	tops := f.maxima(margin)
	hills := f.hills(tops)
	for len(hills) > 1 {
		// Noise merges with its neighbours, the slightest first, since that changes what they hold.
		slightest := slices.MinFunc(hills, func(a, b hill) int { return cmp.Compare(a.standsOut(margin), b.standsOut(margin)) })
		if slightest.standsOut(margin) >= leastWeight {
			break
		}
		tops = slices.DeleteFunc(tops, func(top int) bool { return top == slightest.top })
		hills = f.hills(tops)
	}
	return f.number(hills, f.quasiparticle(hills, from), from, margin)
}

func (f *Finder) rootsOn(h hill, roots []spectral.Root) []spectral.Root {
	return slices.DeleteFunc(slices.Clone(roots), func(r spectral.Root) bool { return !f.holds(h, r.Energy) })
}

// isDistinct reports whether a hill is a satellite whatever lies beyond it. That is so if the spectrum falls to half its height
// on both sides. So it is too if the hill stands out against the quasiparticle, as the rungs of a ladder do at strong coupling.
func (f *Finder) isDistinct(hills []hill, i int, qp quasiparticle, margin float64) bool {
	h := hills[i]
	return 2*f.saddle(h)*(1-margin) < f.values[h.top] ||
		qp.hill < 0 || mostOutweighed*mostOutweighed*h.standsOut(margin) > hills[qp.hill].weight
}

// ripple reports whether satellite i is only a detail: on the way to others, or on the wing between the quasiparticle and the
// Fermi level, on whose side the state is. A hill without a root yields to any satellite of some weight that has one: it is the
// edge of the continuum from which that has split off.
func (f *Finder) ripple(hills []hill, i int, qp quasiparticle, from Origin, margin float64) bool {
	h, outer, side := hills[i], hills[i+1:], from.Side
	energy := f.nodes[h.top]
	if energy < qp.energy {
		outer = hills[:i]
	}
	beyond := 0.0
	for _, rival := range outer {
		beyond += rival.weight
	}
	size := h.standsOut(margin)
	if h.roots != nil {
		size = h.weight * (1 + margin)
	}
	outweighs := func(rival hill) bool { return rival.standsOut(-margin) > mostOutweighed*size }
	splitOff := func(rival hill) bool {
		return h.roots == nil && rival.roots != nil && mostOutweighed*rival.weight > h.weight*(1+margin)
	}
	onWing := qp.hill >= 0 && side*(qp.energy-energy) > 0 && side*energy > 0
	slight := slices.ContainsFunc(outer, outweighs) || slices.ContainsFunc(outer, splitOff) || onWing && outweighs(hills[qp.hill])
	if from.SharpEdges {
		return slight
	}
	return (slight || beyond > 2*h.weight*(1+margin)) && !f.isDistinct(hills, i, qp, margin)
}

// number makes a branch of each hill with its root, but not of a ripple. A further root on a hill is
// a branch of its own. One with little of the hill's weight sits on an edge of the rate, and is none.
func (f *Finder) number(hills []hill, qp quasiparticle, from Origin, margin float64) (branches []Branch) {
	for i, h := range hills {
		for _, r := range f.rootsOn(h, from.Roots) {
			if qp.root != nil && r == *qp.root || mostOutweighed*r.Z > min(h.weight, 1) {
				hills[i].roots = append(hills[i].roots, r)
			}
		}
	}
	zero := -1
	for i, h := range hills {
		if i != qp.hill && f.ripple(hills, i, qp, from, margin) {
			continue
		}
		peak, first := f.peak(hills, i), len(branches)
		main := first + max(spectral.Nearest(h.roots, peak.Energy), 0)
		if i == qp.hill {
			main = first + max(spectral.Nearest(h.roots, qp.energy), 0)
			zero, peak = main, f.withoutWings(peak, h)
		}
		branches = append(branches, make([]Branch, max(len(h.roots), 1))...)
		for j := range h.roots {
			branches[first+j].Root = &h.roots[j]
		}
		branches[main].Peak = &peak
	}
	if zero < 0 { // the satellites count from where the quasiparticle would be
		zero, _ = slices.BinarySearchFunc(branches, qp.energy, func(b Branch, e float64) int { return cmp.Compare(b.energy(), e) })
		branches = slices.Insert(branches, zero, Branch{})
	}
	for i := range branches {
		branches[i].Number = i - zero
	}
	return branches
}

// energy returns the place of the peak, or else of the root.
func (b Branch) energy() float64 {
	if b.Peak != nil {
		return b.Peak.Energy
	}
	return b.Root.Energy
}
