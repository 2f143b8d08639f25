package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/quad"
)

// A Table holds a function on [0, 1] as TableSpans cubics, each by its coefficients. A broken line would not do for a plasmon:
// beside a double pole, a principal value feels every kink.
type Table struct{ Cubics [][4]float64 }

// TableSpans leaves a smooth function an error of about 10⁻¹³.
const TableSpans = 1 << 10

// Tabulate returns the table of a function, which is not called at the very ends.
func Tabulate(f func(v float64) float64) Table {
	const inside = 1e-9
	t, start := Table{make([][4]float64, TableSpans)}, f(inside)
	for i := range t.Cubics {
		x := float64(i)
		end := f(min((x+1)/TableSpans, 1-inside))
		a, b, c := f((x+1.0/3)/TableSpans)-start, f((x+2.0/3)/TableSpans)-start, end-start
		t.Cubics[i], start = [4]float64{start, 9*a - 4.5*b + c, 18*b - 22.5*a - 4.5*c, 13.5*(a-b) + 4.5*c}, end
	}
	return t
}

// find returns the cubic that holds v, and the place in it from 0 to 1.
func (t Table) find(v float64) (cubic [4]float64, place float64) {
	x := min(max(v*TableSpans, 0), TableSpans-1e-9)
	span := int(x)
	return t.Cubics[span], x - float64(span)
}

func (t Table) at(v float64) float64 {
	c, x := t.find(v)
	return c[0] + x*(c[1]+x*(c[2]+x*c[3]))
}

func (t Table) slope(v float64) float64 {
	c, x := t.find(v)
	return TableSpans * (c[1] + x*(2*c[2]+3*x*c[3]))
}

// Plasmons are the undamped plasmons, at q = End [2v/(1 + v²)]² for v from 0 to 1. So they crowd at small q, where the recoil is
// least, and where their weight dies away.
type Plasmons struct {
	Energy Table // Ω, which rises
	Weight Table // u R/Ω times the sphere of radius q
	End    float64

	Energies quad.Span
	Momenta  Table // q against the root of the share of those energies that lies below Ω
}

// Momentum returns q and dq/dv.
func (p Plasmons) Momentum(v float64) (q, slope float64) {
	r := 1 / (1 + v*v)
	sin := 2 * v * r
	return p.End * sin * sin, 4 * p.End * sin * (1 - v) * (1 + v) * r * r
}

// PlasmonPlace returns the v that comes nearest to a momentum.
func PlasmonPlace(p Plasmons, q float64) float64 {
	q = Between(0, p.End, q)
	return math.Sqrt(q) / (math.Sqrt(p.End) + math.Sqrt(p.End-q))
}

// PlasmonsBelow returns the v up to which Ω stays below an energy.
func PlasmonsBelow(p Plasmons, energy float64) float64 {
	if energy >= p.Energies.Hi {
		return 1
	}
	return PlasmonPlace(p, p.Momenta.at(math.Sqrt(max(energy-p.Energies.Lo, 0)/(p.Energies.Hi-p.Energies.Lo))))
}

// DrawPlasmon returns the plasmon at the place v, as one sample of the sum over plasmons ∫ d^dq u(q) R(q), in ε_F². Its weight is
// the sphere of radius q times u R dq/dv, times the Jacobian with which v was drawn.
func DrawPlasmon(p Plasmons, v, jacobian float64) Boson {
	q, slope := p.Momentum(v)
	energy := p.Energy.at(v)
	return Boson{q, energy, p.Weight.at(v) * energy * slope * jacobian}
}

// PlasmonAt returns the plasmon at v, with its velocity dΩ/dq in the place of a weight.
func PlasmonAt(p Plasmons, v float64) Boson {
	q, slope := p.Momentum(v)
	return Boson{q, p.Energy.at(v), p.Energy.slope(v) / slope}
}

// Widths has the half width γ of the state at ξ = WidthAt(v).
type Widths struct{ Table }

// WidthAt spreads the knots from the bottom of the band to infinity.
func WidthAt(v float64) (xi float64) { return 2*v/(1-v) - 1 }

// propagator returns 1/(x + iγ) for the state that is x off shell at the frequency ω.
func (w Widths) propagator(omega, x float64) complex128 {
	return cmath.Inv(complex(x, w.at(1-2/(max(omega-x, -1)+3))))
}

// Cascade returns a sample times K = |g₁ + g₂|²/2, as the mean over the angle φ = πu/2 and its supplement.
func Cascade(s *band.Structure, p Process, w Widths, nu1 float64, t TwoBosonSample, u float64) float64 {
	swing, first, second := t.B, p.Omega-p.Side()*nu1, p.Omega-p.Side()*t.Nu2
	if s.Dimensions == 3 {
		swing *= math.Cos(math.Pi / 2 * u)
	}
	ahead := w.propagator(first, t.A1+swing) + w.propagator(second, t.A2-swing)
	behind := w.propagator(first, t.A1-swing) + w.propagator(second, t.A2+swing)
	return t.Weight * (cmath.Abs2(ahead) + cmath.Abs2(behind)) / 4
}
