package integrand

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/cmath"
)

// A Table holds a function on [0, 1] as TableSpans lines, each by its start and its rise. A look-up is then one load of a
// pair, and loads are what a kernel pays for.
type Table struct{ Lines [][2]float64 }

// TableSpans leaves a smooth function an error of about 10⁻⁸.
const TableSpans = 1 << 13

// Tabulate returns the table of a function, which is not called at the very ends.
func Tabulate(f func(v float64) float64) Table {
	t, start := Table{make([][2]float64, TableSpans)}, f(1e-4/TableSpans)
	for i := range t.Lines {
		end := f(min(float64(i+1), TableSpans-1e-4) / TableSpans)
		t.Lines[i], start = [2]float64{start, end - start}, end
	}
	return t
}

func (t Table) at(v float64) float64 {
	x := min(max(v*TableSpans, 0), TableSpans-1e-6)
	span := int(x)
	return t.Lines[span][0] + (x-float64(span))*t.Lines[span][1]
}

// Plasmons are the undamped plasmons up to v = Top, at q = End v²(3 − 2v). So they crowd at small q, where the recoil is least,
// and where their weight dies away.
type Plasmons struct {
	Energy   Table // Ω
	Weight   Table // u R/Ω times the sphere of radius q
	End, Top float64
}

// Momentum returns q at v.
func (p Plasmons) Momentum(v float64) float64 { return p.End * v * v * (3 - 2*v) }

// Below returns the plasmons up to a momentum.
func (p Plasmons) Below(q float64) Plasmons {
	half := math.Asin(math.Sqrt(min(q/p.End, 1))) / 3 // Viète's root of the cubic
	p.Top = 2 * math.Sin(half) * math.Cos(half-math.Pi/6)
	return p
}

// DrawPlasmon returns one sample of ∫_b over the plasmons, with its u R.
func DrawPlasmon(p Plasmons, u float64) Boson {
	v := p.Top * u
	energy, weight := p.Energy.at(v), p.Weight.at(v)
	return Boson{p.Momentum(v), energy, weight * energy * 6 * p.End * p.Top * v * (1 - v)}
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
