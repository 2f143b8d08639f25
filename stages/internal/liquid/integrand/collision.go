package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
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
func (c Collision) Bands() (second, third int) { return c.bands(c.Side()) }

// bands returns the bands of the states 2 and 3, for a pair that is made, on the side +1, or one that is taken.
func (c Collision) bands(side float64) (second, third int) {
	if side < 0 {
		return c.Hole, 1
	}
	return 1, c.Hole
}

// electrons returns the energies of the pair's electron for which q₂ can be below the cut-off.
func (c Collision) electrons(s *band.Structure, nu float64) quad.Span {
	if c.Omega < 0 {
		return quad.Span{Lo: max(nu+s.Dispersion(-1, c.K+c.Cutoff), 0), Hi: nu}
	}
	return quad.Span{Hi: s.Dispersion(1, c.K+c.Cutoff)}
}

// An Outcome is one sample of the final states. It holds two
// pairs, mirror images in the direction of q₁, which share the screening of the first line.
type Outcome struct {
	Q1, Nu1, Nu2 float64
	Left, Right  Partner
}

// A Partner is one of the two pairs of an Outcome.
type Partner struct {
	Q2     float64
	Weight quad.Duo // F₄ and the Jacobian, for each band of the initial state
	Share  float64  // g₂/(g₁ + g₂); see Exchange
}

// Collide maps a point of the unit cube on the final states of a collision. Energy conservation is solved for, so no
// delta function and no broadening is left. The mean of Left.Weight + Right.Weight, each times twice its Share, is
//
//	∫ d^dk₁ d^dk₂ F₄ P δ(ω − ξ₁ − ξ₂ + ξ₃)
//
// The coordinates give the size of k₁, its direction, the place of the pair along its
// curve and, in three dimensions, the pair's azimuth about q₁.
func Collide(s *band.Structure, c Collision, size, turn, place, azimuth float64) Outcome {
	f := c.land(s, 0, size, turn)
	pair := f.pair(s, place)
	if s.Dimensions == 3 {
		f.y0 *= math.Cos(math.Pi / 2 * azimuth)
	}
	x2 := f.second(pair)
	nu2 := Process{Omega: c.Omega, Band: f.band2}.Loss(s, math.Sqrt(x2*x2+pair.Y*pair.Y))
	outcome := Outcome{f.q1, f.nu1, nu2, f.partner(s, pair, 1, 1), f.partner(s, pair, -1, 1)}
	if f.forbids(pair) {
		// No rate, at a point where ε is finite.
		return Outcome{Q1: 1, Nu1: 0.5, Nu2: 0.5, Left: Partner{Q2: 1}, Right: Partner{Q2: 1}}
	}
	return outcome
}

func (f frame) forbids(pair band.Pair) bool { return f.weight <= 0 || pair.Weight <= 0 }

// Directions are the partners of one sample with k·q₂ < 0 and k·q₂ > 0. In three dimensions the right ones are empty.
type Directions struct {
	Q1                                               float64
	AgainstLeft, AlongLeft, AgainstRight, AlongRight Partner
}

// ByDirection draws the collisions of the gas in which k·q₁ has the given sign. Each direction of q₂ is
// sampled on its own side of the boundary, since a step there would slow the convergence.
func ByDirection(s *band.Structure, c Collision, sign int, size, turn, place, azimuth float64) Directions {
	f, none := c.land(s, sign, size, turn), Partner{Q2: 1}
	pair := f.pair(s, place)
	boundary := (c.K - f.x0*f.second(pair)) / f.y0 // in the part of Y that lies along y0
	cos := boundary / pair.Y
	d := Directions{f.q1, f.overArc(s, pair, cos, 1, azimuth), f.overArc(s, pair, -1, cos, azimuth), none, none}
	if s.Dimensions == 2 {
		lo, hi := f.pair(s, 0).Y, f.pair(s, 1).Y
		up, down := min(max((boundary-lo)/(hi-lo), 0), 1), min(max((-boundary-lo)/(hi-lo), 0), 1)
		d.AgainstLeft, d.AlongLeft = f.overLine(s, 1, up, 1, place), f.overLine(s, 1, 0, up, place)
		d.AgainstRight, d.AlongRight = f.overLine(s, -1, 0, down, place), f.overLine(s, -1, down, 1, place)
	}
	if f.forbids(pair) {
		return Directions{1, none, none, none, none}
	}
	return d
}

// overArc samples the azimuths whose cosine is between least and most.
func (f frame) overArc(s *band.Structure, pair band.Pair, least, most, t float64) Partner {
	cos, _, jacobian := quad.Arc(least, most, t)
	f.y0 *= cos
	return f.partner(s, pair, 1, 2/math.Pi*jacobian)
}

// overLine samples the places from lo to hi on one side of q₁.
func (f frame) overLine(s *band.Structure, side, lo, hi, t float64) Partner {
	return f.partner(s, f.pair(s, lo+t*(hi-lo)), side, hi-lo)
}

// A frame is a collision whose state 1 is drawn. Its x axis lies along the momentum of the pair.
type frame struct {
	Collision
	q1, nu1      float64
	side         float64 // +1 if state 2 is the pair's electron, and −1 if it is its hole
	band2, band3 int
	x0, y0       float64 // the direction of k; y0 is its part along the Y of the pair
	weight       float64 // zero if no pair can be made
}

// land draws state 1 among those for which k·q₁ has the given sign, or among all for zero.
func (c Collision) land(s *band.Structure, sign int, size, turn float64) frame {
	k1 := c.Landing.Lo + size*(c.Landing.Hi-c.Landing.Lo)
	reach, _ := c.Transfers(s, c.Hole, k1)
	f := c.aim(s, sign, k1, c.Landing.Hi-c.Landing.Lo, c.Side(), reach, turn)
	f.nu1 = c.Loss(s, k1)
	return f
}

// aim draws the direction of k₁, whose size has a weight, among those at which a pair on a side can take up the transfer.
func (c Collision) aim(s *band.Structure, sign int, k1, weight, side float64, reach quad.Span, turn float64) frame {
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
	weight = weight * slope * jacobian * measure / 2 // for each of two partners
	if !c.reaches(reach, k1) {
		weight = 0
	}
	second, third := c.bands(side)
	return frame{c, q, 0, side, second, third, side * (c.K - k1*cos) / q, k1 * sin / q, weight}
}

func (f frame) pair(s *band.Structure, place float64) band.Pair {
	return s.Pair(f.Hole, f.q1, f.nu1, f.electrons(s, f.nu1), place)
}

// second returns the x of k₂, which is the electron of the pair for a particle and its hole for a hole.
func (f frame) second(pair band.Pair) float64 { return pair.X + f.side*f.q1/2 }

// partner completes the collision with a pair on one side of q₁.
func (f frame) partner(s *band.Structure, pair band.Pair, side, jacobian float64) Partner {
	x, y := f.second(pair), side*pair.Y
	squared := (x-f.K*f.x0)*(x-f.K*f.x0) + (y-f.K*f.y0)*(y-f.K*f.y0)
	if s.Dimensions == 3 {
		squared = f.K*(f.K-2*(f.x0*x+f.y0*y)) + x*x + y*y // k has a part out of the plane
	}
	q2 := math.Sqrt(max(squared, 1e-30))
	g1 := f.q1 * f.q1 * (1 - f.q1*f.q1/(f.Cutoff*f.Cutoff))
	g2 := q2 * q2 * max(1-q2*q2/(f.Cutoff*f.Cutoff), 0)
	return Partner{q2, f.overlaps(s, x, y).Scale(f.weight * pair.Weight * jacobian), g2 / (g1 + g2 + 1e-100)}
}

// overlaps returns F₄ = ⟨0|1⟩⟨1|3⟩⟨3|2⟩⟨2|0⟩ for k₂ = (x, y), with state 0 in each band.
func (f frame) overlaps(s *band.Structure, x, y float64) quad.Duo {
	if s.Chirality == 0 {
		return quad.Duo{First: 1}
	}
	shift := f.side * f.q1
	s0, s1 := s.Spinor(1, f.x0, f.y0), s.Spinor(f.Band, f.K*f.x0-shift, f.K*f.y0)
	s2, s3 := s.Spinor(f.band2, x, y), s.Spinor(f.band3, x-shift, y)
	inner := s1.Dot(s3) * s3.Dot(s2) / (s0.Dot(s0) * s1.Dot(s1) * s2.Dot(s2) * s3.Dot(s3))
	return quad.Duo{First: s0.Dot(s1) * s0.Dot(s2), Second: s0.Cross(s1) * s0.Cross(s2)}.Scale(inner)
}
