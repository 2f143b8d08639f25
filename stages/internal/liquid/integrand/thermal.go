package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/quad"
)

// fermi returns the Fermi function of an energy over T.
func fermi(x float64) float64 { return 1 / (math.Exp(min(max(x, -200), 200)) + 1) }

// Population returns N(ν) + 1 − f(ω − ν), the factor of a boson that a state at ω emits, or for ν < 0 absorbs. Both energies
// are over T. It has the sign of ν.
func Population(nu, omega float64) float64 {
	bose := 1 / (1 - math.Exp(min(max(-nu, -200), 200)))
	if math.Abs(nu) < 1e-4 {
		bose = 1/(nu+1e-100) + 0.5 + nu/12
	}
	return bose - fermi(omega-nu)
}

// A Bath is the temperature of the bosons, and the frequency of the state that meets them.
type Bath struct{ Omega, Temperature float64 }

// Populate returns ν times the [Population], which is smooth and positive.
func Populate(b Bath, nu float64) float64 {
	nu += math.Copysign(1e-50, nu)
	return nu * Population(nu*(1/b.Temperature), b.Omega/b.Temperature)
}

// A Slice is the bosons of one momentum Q that a state at a temperature can emit or absorb, on its way to a Band.
type Slice struct {
	K, Q     float64
	Band     int
	Detuning float64 // ω − ξ(K), in that band

	Omega, Temperature float64

	// The plasmon's poles lie at ±Energy − i Width. Their residues hold the Population.
	Energy, Width, Notch           float64
	EmitRe, EmitIm, TakeRe, TakeIm float64
}

// cosine returns the cosine between k and q for a turn, and dΩ_q/dw.
func cosine(s *band.Structure, w float64) (cos, measure float64) {
	if s.Dimensions == 3 {
		return 1 - 2*w, 4 * math.Pi
	}
	n := 1 / (1 + w*w)
	return 1 - 8*w*w*n*n, 8 * n
}

// Turn returns the w at which the boson has the energy ν, or the nearest to it.
func (c Slice) Turn(s *band.Structure, nu float64) float64 {
	return min(turnAt(s, s.Cosine(c.Band, c.K, c.Q, c.Detuning-nu)), 1)
}

// Scatter returns the boson of the turn w, with the weight F dΩ_q/dw for each band that the state starts in.
func Scatter(s *band.Structure, c Slice, w float64) Transfer {
	cos, measure := cosine(s, w)
	recoil, k1 := s.Recoil(c.Band, c.K, c.Q, cos)
	return Transfer{c.Q, c.Detuning - recoil, s.Overlaps(c.Band, (c.K-c.Q*cos)/(k1+1e-300)).Scale(measure)}
}

// Background returns −Im(1/ε) times the Population, less the plasmon's poles. Within the Notch of them, where only the
// errors of the tables are left, it is zero.
func Background(c Slice, nu float64, inverse complex128) float64 {
	emit, take, width := nu-c.Energy, nu+c.Energy, c.Width*c.Width+1e-200
	poles := (c.EmitIm*emit-c.EmitRe*c.Width)/(emit*emit+width) + (c.TakeIm*take-c.TakeRe*c.Width)/(take*take+width)
	distance, notch := min(emit*emit, take*take), c.Notch*c.Notch
	kept := distance * distance / (distance*distance + notch*notch + 1e-300)
	return kept * (poles - imag(inverse)*Population(nu*(1/c.Temperature), c.Omega/c.Temperature))
}

// A WarmCollision is a Collision at a temperature, at which each state can lie on either side of the Fermi level. Its
// Pauli factor is the Population of the first line times f(ξ₃) − f(ξ₂).
type WarmCollision struct {
	Collision
	Mirror float64 // −1 for pairs within the lower band, which are those of the upper with μ₀ and the energies reversed
	Edge   float64 // the Fermi level that bounds the momenta of the pairs

	Level, Temperature float64
}

// Loss returns the energy that is given up by landing on k₁, of either sign.
func (c WarmCollision) Loss(s *band.Structure, band int, k1 float64) float64 {
	return (c.Omega + (c.Level - 1)) - s.Dispersion(band, k1)
}

// radius returns the momentum of the states at an energy from the bottom of the band.
func radius(s *band.Structure, energy float64) float64 {
	if s.Power == 2 {
		return math.Sqrt(energy)
	}
	return energy
}

// Reach returns the momenta that such a pair of energy |ν| can take up.
func (c WarmCollision) Reach(s *band.Structure, nu float64) quad.Span {
	reach, p := s.Reach(c.Hole, math.Abs(nu)/c.Edge), radius(s, c.Edge)
	return quad.Span{Lo: p * reach.Lo, Hi: min(p*reach.Hi, c.Cutoff)}
}

// CollideWarm draws the final states of a warm collision for a given k₁, with dk₁ as its weight. The energies of its Outcome have
// their signs.
func CollideWarm(s *band.Structure, c WarmCollision, k1, weight, turn, place, azimuth float64) Outcome {
	nu := c.Loss(s, c.Band, k1)
	weight *= math.Abs(Population(nu*(1/c.Temperature), c.Omega/c.Temperature))
	f := c.aim(s, 0, k1, weight, math.Copysign(1, nu), c.Reach(s, nu), turn)
	pair := c.pair(s, f.q1, math.Abs(nu), place)
	if s.Dimensions == 3 {
		f.y0 *= math.Cos(math.Pi / 2 * azimuth)
	}
	if c.Mirror < 0 {
		f.band2, f.band3 = -1, -1
	}
	x2 := f.second(pair)
	outcome := Outcome{f.q1, nu, c.Loss(s, f.band2, math.Sqrt(x2*x2+pair.Y*pair.Y)), f.partner(s, pair, 1, 1),
		f.partner(s, pair, -1, 1)}
	if f.forbids(pair) {
		return Outcome{Q1: 1, Nu1: 0.5, Nu2: 0.5, Left: Partner{Q2: 1}, Right: Partner{Q2: 1}}
	}
	return outcome
}

// spent returns 1 − e^(−x), and softplus ln(1 + eˣ), both with their digits where they are small.
func spent(x float64) float64 {
	if x < 1e-3 {
		return x * (1 - x*(0.5-x*(1./6-x/24)))
	}
	return 1 - math.Exp(-min(x, 200))
}

func softplus(x float64) float64 {
	small := math.Exp(-min(math.Abs(x), 200))
	rest := math.Log(1 + small)
	if small < 1e-3 {
		rest = small * (1 - small*(0.5-small*(1./3-small/4)))
	}
	return max(x, 0) + rest
}

// pair draws the energy E of the lower state of a pair with the density f(E) − f(E + ν), whose integral from E up is
// T [softplus(−E/T) − softplus(−(E + ν)/T)], and can be inverted.
func (c WarmCollision) pair(s *band.Structure, q, nu, t float64) band.Pair {
	energies, beta := s.Lower(c.Hole, q, nu), 1/c.Temperature
	lo, hi, gap := (energies.Lo-c.Mirror*c.Level)*beta, (energies.Hi-c.Mirror*c.Level)*beta, nu*beta
	most, least := softplus(-lo)-softplus(-lo-gap), 0.0
	// The map flattens the inverse square roots at the ends of the energies, and the logarithm of the tail.
	share, slope := quad.Span{Hi: 1}.At(t)
	if s.Chirality > 0 {
		least = softplus(-hi) - softplus(-hi-gap)
	}
	above := max(most-share*(most-least), 1e-100)
	e := math.Log(spent(max(gap-above, 1e-100))/spent(above)) - above
	pair := s.PairAt(c.Hole, q, nu, max(e-lo, 1e-13)*c.Temperature)
	return band.Pair{X: c.Mirror * pair.X, Y: pair.Y, Weight: (most - least) * c.Temperature * slope * pair.Weight}
}
