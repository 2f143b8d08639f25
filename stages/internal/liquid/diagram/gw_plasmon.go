package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

// Below this momentum a state is treated as at rest; the error is of order k².
const atRest = 1e-7

// A recoil is the emission of a plasmon along or against k, by a particle or a hole
// that lands in a band. Its locus is the frequency ξ(|k + q|) ± Ω(|q|) at which that happens.
type recoil struct {
	locus
	side float64
	band int
}

// An emission is what one mode adds to the channel plasmon of gw at one momentum k. The plasmons that a state can
// emit fill windows of q, which in two dimensions can be far too narrow for a scan to
// find. So their ends are solved for: they are the roots of the recoils.
type emission struct {
	sys     *screening.Screened
	plasmon *screening.Mode
	k       float64
	factor  func(k1 float64) float64 // of the final state, or nil
	recoils []recoil
	energy  locus     // Ω(q), which may not exceed |ω|
	kinks   []float64 // momenta at which the mode is not smooth
	edges   []float64 // frequencies at which a window opens, closes or meets a limit
	damped  []float64 // those at which it meets an end of the plasmon
	breaks  []float64 // work space
}

// emissions hold one emission for each mode of W.
type emissions []*emission

func newEmissions(s *screening.Screened, k float64, factor func(k1 float64) float64) (all emissions) {
	for _, mode := range s.Modes {
		all = append(all, newEmission(s, mode, k, factor))
	}
	return all
}

func (all emissions) edges() (edges []float64) {
	for _, e := range all {
		edges = append(edges, e.edges...)
	}
	return edges
}

func (all emissions) damped() (edges []float64) {
	for _, e := range all {
		edges = append(edges, e.damped...)
	}
	return edges
}

func newEmission(s *screening.Screened, plasmon *screening.Mode, k float64, factor func(k1 float64) float64) *emission {
	if k < atRest {
		k = 0
	}
	nodes := scan(plasmon.Start(), plasmon.End(), plasmon.Branch == schemas.PhononBranch)
	e := &emission{sys: s, plasmon: plasmon, k: k, factor: factor, kinks: s.KinksOf(plasmon)}
	for _, kink := range e.kinks {
		nodes = withKink(nodes, kink)
	}
	e.energy = newLocus(plasmon.Omega, nodes)
	for _, side := range []float64{-1, 1} {
		for _, band := range s.Bands {
			for _, line := range recoilLines(k, nodes) {
				if side < 0 || band > 0 {
					e.addRecoil(side, band, line)
				}
			}
		}
		// These land on the Fermi surface.
		least, most := math.Abs(k-1), k+1
		turns := append([]float64{least, most}, e.kinks...)
		if plasmon.Branch != schemas.PlasmonBranch { // which only rises
			turns = append(turns, e.energy.extrema...)
		}
		for _, q := range turns {
			if plasmon.Start() <= q && q < plasmon.End() && least <= q && q <= most {
				e.edges = append(e.edges, side*plasmon.Omega(q))
			}
		}
		for _, q := range []float64{plasmon.Start(), plasmon.End()} {
			if least < q && q < most {
				e.damped = append(e.damped, side*plasmon.Omega(q))
			}
		}
	}
	return e
}

// scan returns momenta between which no locus turns twice.
func scan(start, end float64, phonon bool) []float64 {
	nodes := []float64{start}
	for x := 1e-10 * min(end, 1); start+x < end; {
		nodes = append(nodes, start+x)
		if x > 200 && phonon {
			x *= 2 // the phonon is flat by now
		} else {
			x = min(1.5*x, x+max(min(end, 2), x)/48)
		}
	}
	return append(nodes, end)
}

// withKink adds a momentum to those of a scan, and more just above it, where a root can make a locus turn.
func withKink(nodes []float64, kink float64) []float64 {
	end := nodes[len(nodes)-1]
	for x := 1e-5; x < 0.03 && kink+x < end; x *= 3 {
		nodes = append(nodes, kink+x)
	}
	return curve.NewGrid(append(nodes, kink)...)
}

// recoilLines returns the nodes along k and against it, which are one line if they meet at q = 0.
func recoilLines(k float64, along []float64) [][]float64 {
	if k == 0 {
		return [][]float64{along}
	}
	against := []float64{-min(max(k, along[0]), along[len(along)-1])}
	for _, q := range along {
		against = append(against, 0-q)
	}
	slices.Sort(against)
	if along[0] == 0 {
		return [][]float64{slices.Compact(append(against, along...))}
	}
	return [][]float64{slices.Compact(against), along}
}

func (e *emission) addRecoil(side float64, band int, nodes []float64) {
	start, end := e.plasmon.Start(), e.plasmon.End()
	final := func(q float64) float64 { return e.sys.Energy(band, math.Abs(e.k+q)) }
	b := recoil{newLocus(func(q float64) float64 { return final(q) + side*e.plasmon.Omega(math.Abs(q)) }, nodes), side, band}
	e.recoils = append(e.recoils, b)
	limits := []float64{start, -end, end, -min(max(e.k, start), end), -start}
	for _, q := range e.kinks {
		limits = append(limits, -q, q)
		if beyond := q + 1e-13; e.k == 0 && math.Abs(b.f(beyond)-b.f(q)) > 1e-9 { // a step of the table leaves a gap in the rate
			limits = append(limits, beyond)
		}
	}
	for _, q := range slices.Concat(limits, b.extrema) {
		switch size := math.Abs(q); {
		case side*final(q) < 0: // blocked
		case size == end && e.plasmon.Endless():
		case size == end || size == start && start > 0:
			e.damped = append(e.damped, b.f(q))
		default:
			e.edges = append(e.edges, b.f(q))
		}
	}
}
