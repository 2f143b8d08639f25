package spectrum

import (
	"cmp"
	"slices"
)

// A maximum or a root is only a detail of a neighbour that is this many times as heavy.
const mostOutweighed = 5

// A branch is the quasiparticle or a satellite. It has a peak, a root of the Dyson equation, or both.
type branch struct {
	number int // counted outward from the quasiparticle, and negative below it
	peak   *Peak
	root   *Root
}

// branches names the peaks and roots of a spectrum, in ascending order. One of them has the number 0, even if the
// spectrum has no quasiparticle. Each decision on a maximum is made as if the minima beside it were deeper by the
// share doubt.
func (l *landscape) branches(from origin, doubt float64) []branch {
	tops := l.maxima(doubt)
	hills := l.hills(tops)
	for len(hills) > 1 {
		// Noise merges with its neighbours, the slightest first, since that changes what they hold.
		slightest := slices.MinFunc(hills, func(a, b hill) int { return cmp.Compare(a.standsOut(doubt), b.standsOut(doubt)) })
		if slightest.standsOut(doubt) >= leastWeight {
			break
		}
		tops = slices.DeleteFunc(tops, func(top int) bool { return top == slightest.top })
		hills = l.hills(tops)
	}
	return l.number(hills, l.quasiparticle(hills, from), from, doubt)
}

func (l *landscape) rootsOn(h hill, roots []Root) []Root {
	return slices.DeleteFunc(slices.Clone(roots), func(r Root) bool { return !l.holds(h, r.Energy) })
}

// isDistinct reports whether a hill is a satellite whatever lies beyond it. That is so if the spectrum falls to half its height
// on both sides. So it is too if the hill stands out against the quasiparticle, as the rungs of a ladder do at strong coupling.
func (l *landscape) isDistinct(hills []hill, i int, qp quasiparticle, doubt float64) bool {
	h := hills[i]
	return 2*l.saddle(h)*(1-doubt) < l.values[h.top] ||
		qp.hill < 0 || mostOutweighed*mostOutweighed*h.standsOut(doubt) > hills[qp.hill].weight
}

// ripple reports whether satellite i is only a detail: on the way to others, or on the wing between the quasiparticle and the
// Fermi level, on whose side the state is. A hill without a root yields to any satellite of some weight that has one: it is the
// edge of the continuum from which that has split off.
func (l *landscape) ripple(hills []hill, i int, qp quasiparticle, from origin, doubt float64) bool {
	h, outer, side := hills[i], hills[i+1:], from.self.side()
	energy := l.nodes[h.top]
	if energy < qp.energy {
		outer = hills[:i]
	}
	beyond := 0.0
	for _, rival := range outer {
		beyond += rival.weight
	}
	size := h.standsOut(doubt)
	if h.roots != nil {
		size = h.weight * (1 + doubt)
	}
	outweighs := func(rival hill) bool { return rival.standsOut(-doubt) > mostOutweighed*size }
	splitOff := func(rival hill) bool {
		return h.roots == nil && rival.roots != nil && mostOutweighed*rival.weight > h.weight*(1+doubt)
	}
	onWing := qp.hill >= 0 && side*(qp.energy-energy) > 0 && side*energy > 0
	slight := slices.ContainsFunc(outer, outweighs) || slices.ContainsFunc(outer, splitOff) || onWing && outweighs(hills[qp.hill])
	if from.dyson && from.self.window == nil { // each edge of an exact rate leaves a distinct maximum in this spectrum
		return slight
	}
	return (slight || beyond > 2*h.weight*(1+doubt)) && !l.isDistinct(hills, i, qp, doubt)
}

// number makes a branch of each hill with its root, but not of a ripple. A further root on a hill is
// a branch of its own. One with little of the hill's weight sits on an edge of the rate, and is none.
func (l *landscape) number(hills []hill, qp quasiparticle, from origin, doubt float64) (branches []branch) {
	for i, h := range hills {
		for _, r := range l.rootsOn(h, from.roots) {
			if qp.root != nil && r == *qp.root || mostOutweighed*r.Z > min(h.weight, 1) {
				hills[i].roots = append(hills[i].roots, r)
			}
		}
	}
	zero := -1
	for i, h := range hills {
		if i != qp.hill && l.ripple(hills, i, qp, from, doubt) {
			continue
		}
		peak, first := l.peak(hills, i), len(branches)
		main := first + max(Nearest(h.roots, peak.Energy), 0)
		if i == qp.hill {
			main = first + max(Nearest(h.roots, qp.energy), 0)
			zero, peak = main, l.withoutWings(peak, h)
		}
		branches = append(branches, make([]branch, max(len(h.roots), 1))...)
		for j := range h.roots {
			branches[first+j].root = &h.roots[j]
		}
		branches[main].peak = &peak
	}
	if zero < 0 { // the satellites count from where the quasiparticle would be
		zero, _ = slices.BinarySearchFunc(branches, qp.energy, func(b branch, e float64) int { return cmp.Compare(b.energy(), e) })
		branches = slices.Insert(branches, zero, branch{})
	}
	for i := range branches {
		branches[i].number = i - zero
	}
	return branches
}

// energy returns that of the peak, or else of the root.
func (b branch) energy() float64 {
	if b.peak != nil {
		return b.peak.Energy
	}
	return b.root.Energy
}
