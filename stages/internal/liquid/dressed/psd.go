package dressed

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/cmath"
)

// The diagram psd is one square: two bosons leave in either order, with the dressed G between them and a bare particle
// at the end, and the exchange of like fermions is a factor h on each. With G_i = G(k − q_i, ω − sν_i) and
// ∫_b = ∫ d³q u ∫ dν S,
//
//	Γ = 2π ∫_b₁ ∫_b₂ δ(ω − ξ₃ − sν₁ − sν₂) |√h₁ G₁ + √h₂ G₂|²/2 + 2π ∫_b₁ h₁ A_poles(k − q₁, ω − sν₁).
//
// For the G of G0W0, A = |G|² Γ/2π is itself the emission of the second boson. So this is dressed gw with a factor on
// each event, which lies between 0 and 2 + 2/g for g flavours:
//
//	Γ = 2π ∫_b₁ A(k − q₁, ω − sν₁) ⟨h₁ + √(h₁h₂) r⟩,   r = 2 Re(G₁G₂*)/(|G₁|² + |G₂|²).

// An Emitter draws the events of psd.
type Emitter struct {
	*Propagator
	w *screening.Screened

	energies draws      // the cells of ν, with its weight over its odds in place of a frequency
	bosons   []draws    // by cell of ν, the cells of q
	states   [][2]draws // by cell of p and side, the cells of |ω|

	plasmons [1024]plasmon // at even steps in √q

	nodeRuler, momentumRuler, cellRuler ruler
}

// A plasmon has the weight q u R dq/d√(q/q_c).
type plasmon struct{ q, energy, weight float64 }

func (g *Grid) meanFrequency(cell int, s share) float64 {
	return g.Nodes[cell] + (g.Nodes[cell+1]-g.Nodes[cell])*s.moment/max(s.weight, math.SmallestNonzeroFloat64)
}

// Emitter prepares the events of the RPA's W, which must have its plasmon tabulated.
func (g *Propagator) Emitter(w *screening.Screened) *Emitter {
	e := &Emitter{Propagator: g, w: w, nodeRuler: newRuler(g.Nodes), momentumRuler: newRuler(g.Momenta),
		cellRuler: newRuler(g.cells)}
	var shares [][]share
	for i := range g.transfers[1:] {
		shares = append(shares, g.bosons(g.rpa(w, middle(g.transfers, i))))
	}
	for j := range g.Nodes[1:] {
		e.bosons = append(e.bosons, newDraws(len(shares), func(i int) (float64, float64) {
			volume := 4 * math.Pi * w.Radial(middle(g.transfers, i)) * (g.transfers[i+1] - g.transfers[i])
			return volume * shares[i][j].weight, g.meanFrequency(j, shares[i][j])
		}))
	}
	// A cell of ν is drawn by its own weight, but so that the low and the high bins get some events too.
	e.energies = newDraws(len(e.bosons), func(j int) (float64, float64) {
		nu, weight := middle(g.Nodes, j), e.bosons[j].total
		gain := math.Pow(weight*(0.1+nu)*(0.1+nu)*(1+nu/10)/(g.Nodes[j+1]-g.Nodes[j]), 0.25)
		return weight / max(gain, math.SmallestNonzeroFloat64), gain
	})
	for c := range g.cells[1:] {
		var state [2]draws
		shares, _ := g.shares(c)
		for side, own := range shares {
			state[side] = newDraws(len(own), func(j int) (float64, float64) { return own[j].weight, g.meanFrequency(j, own[j]) })
		}
		e.states = append(e.states, state)
	}
	for i := range e.plasmons {
		root := (float64(i) + 0.5) / float64(len(e.plasmons))
		q := w.Plasmon().End() * root * root
		energy, weight := w.Plasmon().At(q)
		e.plasmons[i] = plasmon{q, energy, q * w.Potential(q) * weight * 2 * q / root}
	}
	return e
}

// inverseAt returns 1/G at any momentum, and at |ω| = x.
func (e *Emitter) inverseAt(side int, p, x float64) complex128 {
	i, t := e.momentumRuler.locate(p)
	j, u := e.nodeRuler.locate(x)
	a, b := e.sigma[side][i][j:], e.sigma[side][i+1][j:]
	sigma := cmath.Scale(1-t, a[0]+cmath.Scale(u, a[1]-a[0])) + cmath.Scale(t, b[0]+cmath.Scale(u, b[1]-b[0]))
	return complex(signs[side]*x+1-p*p, 0) - sigma
}

// leastWidth is the Im 1/G below which a state is a pole.
const leastWidth = 1e-9

// dimensions is the number of coordinates of an event.
const dimensions = 11

// A process is an emission from the momentum k, at |ω| = x on one side.
type process struct {
	k, x float64
	side int
}

// draw returns one event, the mean of whose weight is Γ dω of dressed gw. Its factors are 1, h₁, √(h₁h₂) r times the
// weight of the decay, that weight, and its mean: 1, or 0 if the state is a pole.
func (e *Emitter) draw(k float64, u *[dimensions]float64) (omega, weight float64, v totals) {
	j, gain := e.energies.pick(u[0])
	i, nu := e.bosons[j].pick(u[2])
	q, cos := middle(e.transfers, i), 2*u[1]-1
	cell, _ := e.cellRuler.locate(math.Sqrt(max(k*k+q*q-2*k*q*cos, 0)))

	// Both sides get their share of events, however little weight one has.
	state, side, t := &e.states[cell], holes, u[3]
	chance := min(max(state[holes].total, 0.5), 0.85)
	if t >= chance {
		side, t, chance = particles, 1-t, 1-chance
	}
	if state[side].total == 0 {
		return 0, 0, v
	}
	_, x1 := state[side].pick(t / chance)
	k1, p := middle(e.cells, cell), process{k, x1 + nu, side}
	weight = 2 * math.Pi * gain * e.energies.total * state[side].total / chance
	v.weight, v.exchange = 1, 1
	if nu < q*(q+2) {
		v.exchange = e.exchange(p, q, nu, k*cos, e.w.Epsilon(q, nu), u[7], u[8])
	}
	if e.sigma[side] != nil {
		if inverse := e.inverseAt(side, k1, x1); imag(inverse) > leastWidth {
			v.crossed, v.decay = e.decay(p, q, process{k1, x1, side}, inverse, u)
			v.crossed, v.unstable = v.crossed*math.Sqrt(v.exchange), 1
		}
	}
	return signs[side] * p.x, weight, v
}

// exchange returns, for a pair of momentum q and energy ν whose member k' is like the emitting fermion,
//
//	h = 1 − (2/g) Re(W W'*)/(|W|² + |W'|²),   W = W(q, ν),   W' = W(|k − k'|, |ω − ξ(k')|).
//
// The fermion has the component along in the direction of q. The two coordinates place the pair on its ring.
func (e *Emitter) exchange(p process, q, nu, along float64, epsilon complex128, radius, angle float64) float64 {
	hole := (nu - q*q) / (2 * q)
	outer := max(1-hole*hole, 0)
	across2 := outer - radius*min(nu, outer)
	own := -hole
	if p.side == particles {
		own = hole + q
	}
	kept := own*own + across2
	other := math.Sqrt(max(p.k*p.k+kept-2*along*own-2*math.Sqrt(max(p.k*p.k-along*along, 0)*across2)*math.Cos(math.Pi*angle), 1e-12))
	a := cmath.Scale(1/e.w.Potential(q), epsilon)
	b := cmath.Scale(1/e.w.Potential(other), e.w.Epsilon(other, math.Abs(signs[p.side]*p.x+1-kept)))
	return 1 - interference(a, b)/e.w.Flavours
}

// interference returns 2 Re(ab*)/(|a|² + |b|²), which is the same for their inverses.
func interference(a, b complex128) float64 {
	return 2 * real(a*cmplx.Conj(b)) / (cmath.Abs2(a) + cmath.Abs2(b))
}

// decay lets the state that the first boson, of momentum q1, has left emit a pair and a plasmon. It returns the sum of
// their weights times √h₂ r, and that of their weights. Those are shares of the state's own rate,
//
//	Γ(k₁) = (2π²/k₁) ∫ dq q u(q) ∫ dν S(q, ν),   where k₁, q and k₃ make a triangle.
func (e *Emitter) decay(p process, q1 float64, left process, first complex128, u *[dimensions]float64) (crossed, total float64) {
	k1 := left.k
	final := func(nu float64) float64 { return math.Sqrt(max(1+signs[p.side]*(left.x-nu), 0)) }
	emit := func(q, nu, bosons float64, epsilon complex128) {
		// On the axis of k₁, the momentum q₂ = k₁ − k₃ and k make an angle that is even about it.
		k3 := final(nu)
		qz, kz := (k1*k1+q*q-k3*k3)/(2*k1), min(max((k1*k1+p.k*p.k-q1*q1)/(2*k1), -p.k), p.k)
		dot := qz*kz + math.Sqrt(max(q*q-qz*qz, 0)*(p.k*p.k-kz*kz))*math.Cos(math.Pi*u[6])
		r := interference(first, e.inverseAt(p.side, math.Sqrt(max(p.k*p.k+q*q-2*dot, 0)), p.x-nu))
		if epsilon != 0 {
			r *= math.Sqrt(e.exchange(p, q, nu, dot/q, epsilon, u[9], u[10]))
		}
		weight := math.Pi * math.Pi * bosons / (k1 * imag(first))
		crossed, total = crossed+weight*r, total+weight
	}

	least := 0.0
	if p.side == holes {
		least = max(left.x-1, 0)
	}
	nu := least + u[4]*(left.x-least)
	k3, reach := final(nu), math.Sqrt(1+nu)
	if lo, hi := max(math.Abs(k1-k3), reach-1), min(k1+k3, reach+1); lo < hi {
		q := lo + (hi-lo)*u[5]*u[5] // crowded where the plasmon enters the continuum
		epsilon := e.w.Epsilon(q, nu)
		emit(q, nu, q*e.w.Potential(q)*imag(epsilon)/(math.Pi*cmath.Abs2(epsilon))*(left.x-least)*2*u[5]*(hi-lo), epsilon)
	}
	// A plasmon fits only into a narrow window of q. So many are tried, and one of those that fit stands for them all.
	const tries = 16
	var chosen *plasmon
	sum, t, stride := 0.0, u[5], len(e.plasmons)/tries
	for i := int(u[4] * float64(stride)); i < len(e.plasmons) && e.plasmons[i].energy < left.x; i += stride {
		b := &e.plasmons[i]
		if square := 1 + signs[p.side]*(left.x-b.energy); (k1-b.q)*(k1-b.q) < square && square < (k1+b.q)*(k1+b.q) {
			sum += b.weight
			if odds := b.weight / sum; t < odds { // what is left of the coordinate is even again
				chosen, t = b, t/odds
			} else {
				t = (t - odds) / (1 - odds)
			}
		}
	}
	if chosen != nil {
		emit(chosen.q, chosen.energy, sum/tries, 0)
	}
	return crossed, total
}
