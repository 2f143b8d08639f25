package integrand

import (
	"math"
	"math/cmplx"

	"fermisea/stages/internal/liquid/system"
	"fermisea/stages/internal/numeric/quad"
)

// A Collision is a process that makes a pair. The states 1 and 2 end on the side of the
// Fermi level that ω is on, and state 3 on the other.
type Collision struct {
	Process
	Hole    int       // the band of the pair's hole
	Landing quad.Span // the k₁ that can make such a pair
	Soft    float64   // the momentum transfer below which screening flattens the integrand

	// Crowding is 1 if the integrand of graphene is singular at the least and the largest transfer, and 0 if not.
	Crowding float64
}

// Bands returns the bands of the states 2 and 3.
func (c Collision) Bands() (second, third int) {
	if c.Omega < 0 {
		return c.Hole, 1
	}
	return 1, c.Hole
}

// electrons returns the energies of the pair's electron for which q₂ can be below the cut-off.
func (c Collision) electrons(s *system.System, nu float64) quad.Span {
	if c.Omega < 0 {
		return quad.Span{Lo: max(nu+s.Energy(-1, c.K+s.Cutoff), 0), Hi: nu}
	}
	return quad.Span{Hi: s.Energy(1, c.K+s.Cutoff)}
}

// An Outcome is one sample of the second-order exchange with bare lines. It holds two
// pairs, mirror images in the direction of q₁, which share the screening of the first line.
type Outcome struct {
	Q1, Nu1, Nu2 float64
	Left, Right  Partner
}

// A Partner is one of the two pairs of an Outcome.
type Partner struct {
	Q2    float64
	Rate  quad.Duo // for each band of the initial state, before it is weighed
	Share float64  // g₂/(g₁ + g₂); see Weigh
}

// Collide maps a point of the unit cube on the final states of a collision. Energy
// conservation is solved for, so no delta function and no broadening is left. The mean of
// Left.Rate + Right.Rate, each times twice its Share, is
//
//	−2π ∫ d^dk₁ d^dk₂ u(q₁) u(q₂) F₄ P δ(ω − ξ₁ − ξ₂ + ξ₃)
//
// The coordinates give the size of k₁, its direction, the place of the pair along its
// curve and, in three dimensions, the pair's azimuth about q₁.
func Collide(s *system.System, c Collision, size, turn, place, azimuth float64) Outcome {
	f := c.land(s, 0, size, turn)
	pair := f.pair(s, place)
	if s.Dimensions == 3 {
		f.y0 *= math.Cos(math.Pi / 2 * azimuth)
	}
	second, _ := c.Bands()
	x2 := f.second(pair)
	nu2 := Process{Omega: c.Omega, Band: second}.Loss(s, math.Sqrt(x2*x2+pair.Y*pair.Y))
	outcome := Outcome{f.q1, f.nu1, nu2, f.partner(s, pair, 1), f.partner(s, pair, -1)}
	if f.forbids(pair) {
		// No rate, at a point where ε is finite.
		return Outcome{Q1: 1, Nu1: 0.5, Nu2: 0.5, Left: Partner{Q2: 1}, Right: Partner{Q2: 1}}
	}
	return outcome
}

func (f frame) forbids(pair system.Pair) bool { return f.weight >= 0 || pair.Weight <= 0 }

// Sort is Collide for the bare diagram of the gas, by direction. It covers the collisions in which
// k·q₁ has the given sign, and returns the rates with k·q₂ < 0 and k·q₂ > 0. Each is
// sampled on its own side of the boundary, since a step there would slow the convergence.
func Sort(s *system.System, c Collision, sign int, size, turn, place, azimuth float64) quad.Duo {
	if s.Chirality != 0 {
		return quad.Duo{}
	}
	f := c.land(s, sign, size, turn)
	pair := f.pair(s, place)
	boundary := (c.K - f.x0*f.second(pair)) / f.y0 // in the part of Y that lies along y0
	var rates quad.Duo
	if s.Dimensions == 3 {
		rates = quad.Duo{First: f.overArc(s, pair, boundary/pair.Y, 1, azimuth), Second: f.overArc(s, pair, -1, boundary/pair.Y, azimuth)}
	} else {
		lo, hi := f.pair(s, 0).Y, f.pair(s, 1).Y
		up, down := min(max((boundary-lo)/(hi-lo), 0), 1), min(max((-boundary-lo)/(hi-lo), 0), 1)
		rates = quad.Duo{
			First:  f.overLine(s, 1, up, 1, place) + f.overLine(s, -1, 0, down, place),
			Second: f.overLine(s, 1, 0, up, place) + f.overLine(s, -1, down, 1, place),
		}
	}
	if f.forbids(pair) {
		return quad.Duo{}
	}
	return rates
}

// overArc samples the azimuths whose cosine is between least and most.
func (f frame) overArc(s *system.System, pair system.Pair, least, most, t float64) float64 {
	cos, _, jacobian := quad.Arc(least, most, t)
	f.y0 *= cos
	p := f.partner(s, pair, 1)
	return 4 / math.Pi * jacobian * p.Share * p.Rate.First
}

// overLine samples the places from lo to hi on one side of q₁.
func (f frame) overLine(s *system.System, side, lo, hi, t float64) float64 {
	p := f.partner(s, f.pair(s, lo+t*(hi-lo)), side)
	return 2 * (hi - lo) * p.Share * p.Rate.First
}

// A frame is a collision whose state 1 is drawn. Its x axis lies along the momentum of the pair.
type frame struct {
	Collision
	q1, nu1 float64
	x0, y0  float64 // the direction of k; y0 is its part along the Y of the pair
	weight  float64 // negative, or zero if no pair can be made
}

// land draws state 1 among those for which k·q₁ has the given sign, or among all for zero.
func (c Collision) land(s *system.System, sign int, size, turn float64) frame {
	k1 := c.Landing.Lo + size*(c.Landing.Hi-c.Landing.Lo)
	reach, open := c.Transfers(s, c.Hole, k1)
	lo, hi := c.Turn(s, k1, reach.Lo), c.Turn(s, k1, reach.Hi)
	if sign < 0 {
		hi = max(min(hi, turnAt(s, c.K/k1)), lo)
	} else if sign > 0 {
		lo = min(max(lo, turnAt(s, c.K/k1)), hi)
	}

	// In the gas the points crowd at the least transfer, where the plasmon enters.
	t, slope := turn*turn, 2*turn
	if s.Chirality != 0 {
		t, slope = quad.Span{Hi: 1}.At(turn)
		t, slope = turn+c.Crowding*(t-turn), 1+c.Crowding*(slope-1)
	}
	w, jacobian := c.drawTurn(s, k1, lo, hi, max(reach.Lo, math.Abs(c.K-k1))+c.Soft, t)
	q, cos, sin, measure := c.Direction(s, k1, w)
	weight := -math.Pi * (c.Landing.Hi - c.Landing.Lo) * slope * jacobian * measure * s.Potential(q)
	if !open {
		weight = 0
	}
	return frame{c, q, c.Loss(s, k1), c.Side() * (c.K - k1*cos) / q, k1 * sin / q, weight}
}

func (f frame) pair(s *system.System, place float64) system.Pair {
	return s.Pair(f.Hole, f.q1, f.nu1, f.electrons(s, f.nu1), place)
}

// second returns the x of k₂, which is the electron of the pair for a particle and its hole for a hole.
func (f frame) second(pair system.Pair) float64 { return pair.X + f.Side()*f.q1/2 }

// partner completes the collision with a pair on one side of q₁.
func (f frame) partner(s *system.System, pair system.Pair, side float64) Partner {
	x, y := f.second(pair), side*pair.Y
	squared := (x-f.K*f.x0)*(x-f.K*f.x0) + (y-f.K*f.y0)*(y-f.K*f.y0)
	if s.Dimensions == 3 {
		squared = f.K*(f.K-2*(f.x0*x+f.y0*y)) + x*x + y*y // k has a part out of the plane
	}
	q2 := math.Sqrt(max(squared, 1e-30))
	g1 := f.q1 * f.q1 * (1 - f.q1*f.q1/(s.Cutoff*s.Cutoff))
	g2 := q2 * q2 * max(1-q2*q2/(s.Cutoff*s.Cutoff), 0)
	rate, share := f.weight*pair.Weight*s.Potential(q2), g2/(g1+g2+1e-100)
	if s.Chirality == 0 {
		return Partner{q2, quad.Duo{First: rate}, share}
	}

	// F₄ = ⟨0|1⟩⟨1|3⟩⟨3|2⟩⟨2|0⟩, where the two bands of state 0 have opposite phases.
	second, third := f.Bands()
	shift := f.Side() * f.q1
	z0, z1 := s.Phase(1, f.x0, f.y0), s.Phase(f.Band, f.K*f.x0-shift, f.K*f.y0)
	z2, z3 := s.Phase(second, x, y), s.Phase(third, x-shift, y)
	inner := (1 + cmplx.Conj(z1)*z3) * (1 + cmplx.Conj(z3)*z2)
	even, odd := real(inner*(1+cmplx.Conj(z2)*z1)), real(inner*(cmplx.Conj(z0)*z1+cmplx.Conj(z2)*z0))
	return Partner{q2, quad.Duo{First: even + odd, Second: even - odd}.Scale(rate / 16), share}
}

// Weigh returns the factor that turns the Rate of a Partner into a sample of a screened
// diagram. It takes 1/ε₁ as re and im. With both = 1 the two lines are screened, which
// gives Re[1/(ε₁ ε₂*)]. With both = 0 one is, which gives (Re 1/ε₁ + Re 1/ε₂)/2.
//
// The integrand is symmetric in 1 and 2, so any weight that makes 2 with its mirror image is
// free. The one used, 2 g₂ a₁/(g₂ a₁ + g₁ a₂) with g = q² (1 − q²/k_c²) and a = 1 + 1/|ε|²,
// takes from the second line, which is not sampled for, all that is sharp: its forward
// peak, its plasmon resonance and the step at its cut-off.
func Weigh(s *system.System, both int, re, im, q2, nu2, share float64) float64 {
	second := Inverse(s, q2, nu2)
	screening := re*real(second) + im*imag(second)
	if both == 0 {
		screening = (re + real(second)) / 2
	}
	own, mirror := share*(1+re*re+im*im), (1-share)*(1+real(second*cmplx.Conj(second)))
	return 2 * screening * own / (own + mirror)
}
