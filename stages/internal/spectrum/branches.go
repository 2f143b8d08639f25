package spectrum

import (
	"cmp"
	"slices"
)

const (
	// The quasiparticle keeps its name for as long as it has this share of the weight that it has at k_F.
	keptShare = 0.25

	// A maximum or a root is only a detail of a neighbour that is this many times as heavy.
	mostOutweighed = 5
)

// A branch is the quasiparticle or a satellite. It has a peak, a root of the Dyson equation, or both.
type branch struct {
	number int // counted outward from the quasiparticle, and negative below it
	peak   *Peak
	root   *Root
}

// A lineage is what is known of a spectrum's quasiparticle before its peaks are.
type lineage struct {
	side     float64 // of the Fermi level that the state is on
	fermi    float64 // its weight at k_F
	guess    float64 // its energy, to first order
	roots    []Root  // of a Dyson spectrum
	onlyRoot bool    // a peak without a root cannot be it

	ofTable bool
	root    *Root // its own, in the Dyson spectrum of a table
}

// branches names the peaks and roots of a spectrum, in ascending order. Each decision on a maximum
// is made as if the minima beside it were deeper by the share doubt.
func (l *landscape) branches(qp lineage, doubt float64) []branch {
	if qp.ofTable {
		return l.tableBranches(qp)
	}
	tops := l.maxima(doubt)
	if len(tops) == 0 {
		return nil
	}
	hills := l.hills(tops)
	mark := l.quasiparticle(hills, qp)
	for len(hills) > 1 {
		// Noise merges with its neighbours, the slightest first, since that changes what they hold.
		slightest := slices.MinFunc(hills, func(a, b hill) int { return cmp.Compare(a.standsOut(doubt), b.standsOut(doubt)) })
		if slightest.standsOut(doubt) >= leastWeight {
			break
		}
		tops = slices.DeleteFunc(tops, func(top int) bool { return top == slightest.top })
		hills = l.hills(tops)
	}
	return l.number(hills, mark, qp, doubt)
}

// quasiparticle returns the energy of the quasiparticle's root, or else of its maximum.
//
// A satellite is the quasiparticle and a boson, so it lies further from the Fermi level. Counting outward from there,
// the quasiparticle is thus the heaviest of the first peaks that together hold a fair share of the weight at k_F. That
// follows one branch from k_F for as long as it has weight, past satellites that are heavier, and does not depend on
// which other momenta are computed. Where the branch has faded the name passes outward.
func (l *landscape) quasiparticle(hills []hill, qp lineage) float64 {
	outward := slices.Clone(hills)
	if qp.side < 0 {
		slices.Reverse(outward)
	}
	var candidates []hill
	gathered := 0.0
	for _, h := range outward {
		if qp.side*l.nodes[h.top] < 0 && !l.holds(h, qp.guess) {
			continue
		}
		if gathered += h.weight; qp.onlyRoot && len(l.rootsOn(h, qp.roots)) == 0 {
			continue
		}
		if candidates = append(candidates, h); gathered >= keptShare*qp.fermi {
			break
		}
	}
	if candidates == nil || gathered < keptShare*qp.fermi {
		candidates = hills
	}
	own := slices.MaxFunc(candidates, func(a, b hill) int { return cmp.Compare(a.weight, b.weight) })
	if roots := l.rootsOn(own, qp.roots); len(roots) > 0 {
		return slices.MaxFunc(roots, func(a, b Root) int { return cmp.Compare(a.Z, b.Z) }).Energy
	}
	return l.nodes[own.top]
}

func (l *landscape) rootsOn(h hill, roots []Root) []Root {
	return slices.DeleteFunc(slices.Clone(roots), func(r Root) bool { return !l.holds(h, r.Energy) })
}

// ripple reports whether hill i is only a detail: on the way to a satellite, or on the wing between the
// quasiparticle, which is hill own, and the Fermi level. A hill with a root is one only beside a rival that stands
// out far more than all its weight. One without a root yields to any such satellite of some weight that has one:
// it is the edge of the continuum from which that has split off.
func (l *landscape) ripple(hills []hill, i, own int, side, doubt float64) bool {
	h, outer := hills[i], hills[i+1:]
	if i < own {
		outer = hills[:i]
	}
	size := h.standsOut(doubt)
	if h.roots != nil {
		size = h.weight * (1 + doubt)
	}
	outweighs := func(rival hill) bool { return rival.standsOut(-doubt) > mostOutweighed*size }
	splitOff := func(rival hill) bool {
		return h.roots == nil && rival.roots != nil && mostOutweighed*rival.weight > h.weight*(1+doubt)
	}
	onWing := side*float64(own-i) > 0 && side*l.nodes[h.top] > 0
	yields := slices.ContainsFunc(outer, outweighs) || slices.ContainsFunc(outer, splitOff)
	return i != own && (yields || onWing && outweighs(hills[own]))
}

// number makes a branch of each hill with its root, but not of a ripple. A further root on a hill is
// a branch of its own. One with little of the hill's weight sits on an edge of the rate, and is none.
func (l *landscape) number(hills []hill, mark float64, qp lineage, doubt float64) (branches []branch) {
	for i, h := range hills {
		for _, r := range l.rootsOn(h, qp.roots) {
			// The quasiparticle's own Z falls to zero, as a square root, where it crosses the threshold of a plasmon.
			if mostOutweighed*r.Z > min(h.weight, 1) || r.Energy == mark && 4*mostOutweighed*r.Z > h.weight {
				hills[i].roots = append(hills[i].roots, r)
			}
		}
	}
	own, zero := slices.IndexFunc(hills, func(h hill) bool { return l.holds(h, mark) }), 0
	for i, h := range hills {
		if l.ripple(hills, i, own, qp.side, doubt) {
			continue
		}
		roots := h.roots
		peak, first := l.peak(hills, i), len(branches)
		main := first + max(Nearest(roots, peak.Energy), 0)
		if i == own {
			main = first + max(Nearest(roots, mark), 0)
			zero = main
		}
		branches = append(branches, make([]branch, max(len(roots), 1))...)
		for j := range roots {
			branches[first+j].root = &roots[j]
		}
		branches[main].peak = &peak
	}
	for i := range branches {
		branches[i].number = i - zero
	}
	return branches
}
