package integrand

import (
	"math"

	"fermisea/stages/internal/numeric/quad"
)

// Cuts are the momenta of a boson, at one energy, at which an integrand of the crossed diagram ends or is singular. Each is
// continuous in the energy, and one that can be of either sign has a twin of the other sign: so a root of theirs along the
// plasmon is a simple one.
type Cuts struct{ At [AllCuts]float64 }

// The places in Cuts. Those that a diagram does not have hold noCut.
const (
	Floor        = iota // the integrand is zero below this,
	OtherFloor          // and below this,
	Ceiling             // and above this
	Pole                // E, at whose root a state at rest is on its shell
	CoplanarLow         // the roots of V
	CoplanarHigh        //
	Window              // three: ±(k − √E) and k + √E, between which the boson can be emitted for real
	Later        = 9    // three: the same after the other boson
	Total        = 12   // three: where the limits of the total momentum of two bosons change over
	AllCuts      = 15
)

const (
	noCut     = -1
	noCeiling = 1e300
)

// windows returns the cuts that two_boson and vertex share for their second boson.
func (p Process) windows(c crossing, final float64) (cuts Cuts) {
	k1, k2 := math.Sqrt(max(c.e1, 0)), math.Sqrt(max(c.e2, 0))
	low, high := c.coplanar()
	cuts.At[Floor], cuts.At[OtherFloor], cuts.At[Ceiling] = noCut, noCut, noCeiling
	cuts.At[Pole], cuts.At[CoplanarLow], cuts.At[CoplanarHigh] = c.e2, low, high
	cuts.At[Window], cuts.At[Window+1], cuts.At[Window+2] = p.K-k2, k2-p.K, p.K+k2
	cuts.At[Later], cuts.At[Later+1], cuts.At[Later+2] = k1-final, final-k1, k1+final
	return cuts
}

// OnShell is 1 if the first boson must leave the state on its shell, and 0 if not.
type OnShell int

// FirstCuts returns the cuts of the first boson.
func FirstCuts(p Process, onShell OnShell, nu float64) Cuts {
	e := p.Omega + 1 - p.Side()*nu
	k1 := math.Sqrt(max(e, 0))
	if onShell == 1 {
		return Cuts{[AllCuts]float64{Floor: p.K - k1, OtherFloor: k1 - p.K, Ceiling: p.K + k1, Pole: e}}
	}
	return Cuts{[AllCuts]float64{Floor: noCut, OtherFloor: noCut, Ceiling: noCeiling, Pole: e, Window: p.K - k1, k1 - p.K, p.K + k1}}
}

// CrossedCuts returns the cuts of the second of two bosons that are emitted.
func CrossedCuts(p Process, first Boson, nu float64) Cuts {
	c := p.cross(first, Boson{Nu: nu})
	final := math.Sqrt(max(c.p2, 0))
	cuts, least, most := p.windows(c, final), math.Abs(p.K-final), p.K+final
	cuts.At[Floor], cuts.At[OtherFloor], cuts.At[Ceiling] = least-first.Q, first.Q-most, first.Q+most
	cuts.At[Total], cuts.At[Total+1], cuts.At[Total+2] = first.Q-least, most-first.Q, first.Q+least
	return cuts
}

// VertexCuts returns the cuts of the boson of the loop. They stop moving where it can no longer be emitted.
func VertexCuts(p Process, first Boson, nu float64) Cuts {
	c := p.cross(first, Boson{Nu: min(nu, math.Abs(p.Omega))})
	return p.windows(c, math.Sqrt(max(c.e1-p.Side()*min(nu, math.Abs(p.Omega)-first.Nu), 0)))
}

// FixedCuts are the cuts of the loop that are free of its energy, the most singular first: one where δ = ±1, two for each leg
// where the gap of P reaches the Fermi surface, and two for each where the inner state does. The last two are the largest.
type FixedCuts struct{ At [AllFixedCuts]float64 }

// AllFixedCuts is the number of [FixedCuts].
const AllFixedCuts = 9

// LoopCuts returns the [FixedCuts] of the inner line of the vertex, given the boson that is emitted.
func LoopCuts(p Process, first Boson) FixedCuts {
	before, after := p.cross(first, Boson{Nu: math.Abs(p.Omega)}), p.cross(first, Boson{Nu: math.Abs(p.Omega) - first.Nu})
	k1 := math.Sqrt(max(before.e1, 0))
	a, b := before.coplanar()
	c, d := after.coplanar()
	return FixedCuts{[AllFixedCuts]float64{
		math.Abs(before.d) / (2 * first.Q), a, b, c, d, math.Abs(p.K - 1), math.Abs(k1 - 1), p.K + 1, k1 + 1,
	}}
}

// Energies are the range of the energy of a boson, and where in it the integrand is singular.
type Energies struct {
	Range    quad.Span
	Real     float64    // above this the boson cannot be emitted, and no cut depends on the energy
	Coplanar quad.Span  // in which V has roots, if the range lets it
	Cuts     [3]float64 // the most singular first
}

// coplanarEnergies returns the ν₂ at which Tb changes sign, and the range in which it is positive.
func (p Process) coplanarEnergies(first Boson) (apex float64, span quad.Span) {
	c := p.cross(first, Boson{})
	apex = p.Side() * c.tb() / (4 * c.a)
	if p.Omega > 0 {
		return apex, quad.Span{Hi: apex}
	}
	return apex, quad.Span{Lo: apex, Hi: noCeiling}
}

// PoleOnEdges returns the energies at which the pole of a state at rest, q² = E, meets ν = |q² ± 2q|, where S is not smooth.
func (p Process) PoleOnEdges() (enter, leave float64) {
	w := p.Omega + 1
	if root := math.Sqrt(math.Abs(1 + 2*w)); p.Omega > 0 {
		return (w - 1 + root) / 2, (w - 1 - root) / 2
	}
	return w*w/4 - w, noCut
}

// A Second says what the second of two emitted bosons is.
type Second int

// A plasmon, a pair, or a pair with at least the energy of the first boson.
const (
	AnyPlasmon Second = iota
	AnyPair
	HarderPair
)

// CrossedEnergies returns the energies of the second of two bosons that are emitted. A pair has a momentum within 1 of a = √(1
// + ν), which must be within k + q₁ of p: without that bound the tail of the rate would be noise.
func CrossedEnergies(p Process, second Second, first Boson) Energies {
	e1 := p.Omega + 1 - p.Side()*first.Nu
	lo, hi, slack := 0.0, math.Abs(p.Omega)-first.Nu, 1+p.K+first.Q
	least, most := first.Q-p.K-2, slack+1
	if p.Omega < 0 {
		lo = max(-e1, 0)
	} else { // a² + p² = E₁ + 1
		slack = min(slack, math.Sqrt(max(e1+1, 0)))
		middle := math.Sqrt(max(2*(e1+1)-slack*slack, 0)) / 2
		least, most = middle-slack/2, middle+slack/2
	}
	if least = max(least, 1); second != AnyPlasmon {
		lo, hi = max(lo, least*least-1), min(hi, most*most-1)
	}
	if second == HarderPair {
		lo = max(lo, first.Nu)
	}
	apex, coplanar := p.coplanarEnergies(first)
	enter, leave := p.PoleOnEdges()
	return Energies{quad.Span{Lo: lo, Hi: hi}, hi, coplanar, [3]float64{apex, enter, leave}}
}

// VertexEnergies returns the energies of the boson of the loop.
func VertexEnergies(p Process, first Boson) Energies {
	apex, coplanar := p.coplanarEnergies(first)
	if apex > math.Abs(p.Omega) {
		apex = noCut
	}
	after := math.Abs(p.Omega) - first.Nu
	return Energies{quad.Span{Hi: noCeiling}, math.Abs(p.Omega), coplanar, [3]float64{apex, math.Abs(p.Omega), after}}
}
