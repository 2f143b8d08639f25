package response

import (
	"math"
	"math/cmplx"
	"slices"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/numeric/quad"
)

// Thermal is the polarisation at a temperature: the mean of that at zero over the Fermi levels e, with the weight −f'(e − μ₀)
// (Maldague, Surf. Sci. 73, 296 (1978)). With p = |e|^(1/J), the X = ε − 1 of that level is p^(1−J) X₀(q/p, z/|e|).
type Thermal struct {
	Step

	bands *band.Structure
	cold  Response

	// One of these gives q^(d−1) Retarded for a unit factor, at any real ν, from a table.
	Gas     *GasTable
	patches *patchTable // in graphene
}

const (
	// Accuracy is the relative error of the thermal polarisation.
	Accuracy = 1e-9

	// ImaginaryAccuracy is the goal of its mean on the imaginary axis, where the rule does far better than it estimates.
	ImaginaryAccuracy = 100 * Accuracy

	// Tails is how many T from its step a Fermi function still counts.
	Tails = 16

	// Below this temperature the kinks of the cold polarisation are still sharp enough to need breaks.
	sharpBelow = 0.15
)

// NewThermal returns the thermal polarisation of some bands. For its table see [Thermal.With].
func NewThermal(bands *band.Structure, temperature, level float64) *Thermal {
	return &Thermal{Step: Step{temperature, level}, bands: bands, cold: ClosedForm(bands)}
}

// momentum returns the momentum of the states at an energy from the bottom of the band or the Dirac point.
func (t *Thermal) momentum(energy float64) float64 {
	if t.bands.Power == 2 {
		return math.Sqrt(math.Abs(energy))
	}
	return math.Abs(energy)
}

// mean returns the thermal mean of a function of the Fermi momentum p, which is smooth but at some momenta. The variable
// u = f((e − μ₀)/3) makes the weight rational, and leaves enough of the tails for the plasmon's width.
func (t *Thermal) mean(f func(p float64) complex128, kinks []float64, accuracy float64) complex128 {
	sum, _ := quad.Pair(func(u float64) quad.Duo {
		p, weight := t.at(t.bands, u)
		x := f(p)
		return quad.Duo{First: real(x), Second: imag(x)}.Scale(weight)
	}, quad.Goal{Rel: accuracy}, t.Breaks(make([]float64, 0, 24), kinks)...)
	return complex(sum.First, sum.Second)
}

// Breaks appends the ends of u in a thermal mean, and where the Fermi momentum passes some kinks.
func (t *Thermal) Breaks(breaks, kinks []float64) []float64 {
	at := func(e float64) float64 { return 1 / (1 + math.Exp((e-t.Level)/(3*t.Temperature))) }
	end := at(0)
	breaks = append(breaks, 0, end, 0.5)
	if len(t.bands.Bands) > 1 {
		end, breaks = 1, append(breaks, 1)
	}
	for _, p := range kinks {
		for _, band := range t.bands.Bands {
			breaks = append(breaks, at(t.bands.Dispersion(band, p)+1))
		}
	}
	breaks = slices.DeleteFunc(breaks, func(u float64) bool { return u > end || u != 0 && u != 1 && u*(1-u) < 1e-6 })
	slices.Sort(breaks)
	if breaks[len(breaks)-1] < end {
		breaks = append(breaks, end)
	}
	return breaks
}

// A Step is the Fermi function, by T and μ₀ in ε_F.
type Step struct{ Temperature, Level float64 }

// at returns the Fermi momentum that u stands for in a thermal mean, and its weight.
func (f Step) at(s *band.Structure, u float64) (p, weight float64) {
	cubes := u*u*u + (1-u)*(1-u)*(1-u)
	p = math.Abs(f.Level + 3*f.Temperature*math.Log(max(1-u, 1e-17)/u))
	if s.Power == 2 {
		p = math.Sqrt(p)
	}
	return max(p, 1e-9), 3 * u * u * (1 - u) * (1 - u) / (cubes * cubes)
}

// A Matsubara point has a momentum, and the frequency i·Frequency.
type Matsubara struct{ Q, Frequency float64 }

// WarmImaginary returns the integrand of the thermal mean at such a point, for a unit factor.
func WarmImaginary(s *band.Structure, f Step, at Matsubara, u float64) float64 {
	p, weight := f.at(s, u)
	r := 1 / p
	if s.Power == 2 {
		return weight * ClosedForm(s).Imaginary(r, at.Q*r, at.Frequency*r*r)
	}
	return weight * ClosedForm(s).Imaginary(1, at.Q*r, at.Frequency*r)
}

// scales returns what divides an energy and the factor c at the Fermi momentum p.
func (t *Thermal) scales(p float64) (energy, factor float64) {
	if t.bands.Power == 2 {
		return p * p, p
	}
	return p, 1
}

// Retarded implements [Response].
func (t *Thermal) Retarded(c, q, nu float64) complex128 { return t.retarded(c, q, nu, 1, Accuracy) }

// retarded multiplies the imaginary part by a gain, so that the accuracy holds for a small one too.
func (t *Thermal) retarded(c, q, nu, gain, accuracy float64) complex128 {
	if t.bands.Power == 1 && q == nu {
		return cmplx.Inf()
	}
	var kinks []float64
	lines, _ := t.cold.Kinks()
	for _, l := range lines { // the p at which the point lies on the line
		if t.bands.Power == 2 {
			kinks = quad.Quadratic(kinks, l.C, l.B*q, l.A*q*q-nu)
		} else {
			kinks = quad.Quadratic(kinks, 0, l.C, l.B*q-nu)
		}
	}
	return t.mean(func(p float64) complex128 {
		energy, factor := t.scales(p)
		if x := t.cold.Retarded(c/factor, q/p, nu/energy); !cmplx.IsInf(x) { // as rounding may make it beside the cone
			return complex(real(x), gain*imag(x))
		}
		return 0
	}, slices.DeleteFunc(kinks, func(p float64) bool { return p <= 0 }), accuracy)
}

// Complex implements [Response].
func (t *Thermal) Complex(c, q float64, z complex128) complex128 {
	return t.mean(func(p float64) complex128 {
		energy, factor := t.scales(p)
		return t.cold.Complex(c/factor, q/p, z/complex(energy, 0))
	}, nil, Accuracy)
}

// Imaginary implements [Response], also for u = 0.
func (t *Thermal) Imaginary(c, q, u float64) float64 {
	if u == 0 {
		return real(t.Retarded(c, q, 0))
	}
	mean, _ := quad.Scalar(func(x float64) float64 { return WarmImaginary(t.bands, t.Step, Matsubara{q, u}, x) },
		quad.Goal{Rel: ImaginaryAccuracy}, t.Breaks(nil, nil)...)
	return c * mean
}

// Continuum implements [Response].
func (t *Thermal) Continuum(c, q, nu float64) complex128 { return t.Retarded(c, q, nu) }

// Gap implements [Response]: at a temperature there is none.
func (t *Thermal) Gap(float64) quad.Span { return quad.Span{} }

// Floor implements [Response].
func (t *Thermal) Floor(float64) float64 { return 0 }

// atLevel returns a line of the cold polarisation for another Fermi level.
func (t *Thermal) atLevel(l Line, level float64) Line {
	p := t.momentum(level)
	return Line{l.A, l.B * level / p, l.C * level, l.From * p, l.To * p}
}

// Kinks implements [Response]. Those that do not move with the Fermi level stay sharp. The others count while it is cold.
func (t *Thermal) Kinks() (lines []Line, _ []float64) {
	cold, _ := t.cold.Kinks()
	for _, l := range cold {
		if t.fixed(l) {
			lines = append(lines, Line{A: l.A, B: l.B, To: math.Inf(1)})
		} else if t.Temperature < sharpBelow {
			lines = append(lines, t.atLevel(l, t.Level))
		}
	}
	return lines, nil
}

func (t *Thermal) fixed(l Line) bool { return l.C == 0 && (l.B == 0 || t.bands.Power == 1) }

// Smooth returns about the distance from ν to the nearest singularity in the complex plane.
func (t *Thermal) Smooth(q, nu float64) float64 {
	distance := nu
	cold, _ := t.cold.Kinks()
	for _, l := range cold {
		smear := min(t.Temperature, math.Sqrt(t.Temperature)) * min(q+math.Abs(l.C), 2)
		if t.fixed(l) {
			smear = 0
		}
		distance = min(distance, math.Hypot(nu-t.atLevel(l, max(t.Level, 1e-9)).At(q), smear))
	}
	return distance
}

// Levels returns the highest Fermi level that counts, which bounds the pairs within the upper band, and the lowest, which
// bounds those between the bands.
func (t *Thermal) Levels() (highest, lowest float64) {
	return max(t.Level, 0) + Tails*t.Temperature, max(t.Level-Tails*t.Temperature, 1e-9)
}

// Bounds returns the edges of the region in which pairs damp. The lines that are Kinks are left out.
func (t *Thermal) Bounds() []Line {
	highest, lowest := t.Levels()
	cold, _ := t.cold.Kinks()
	bounds := []Line{t.atLevel(cold[0], highest), t.atLevel(cold[1], highest)}
	if interband := t.bands.Chirality + 1; len(t.bands.Bands) > 1 && lowest > 1e-9 { // its place among them
		bounds = append(bounds, t.atLevel(cold[interband], lowest))
	}
	return slices.DeleteFunc(bounds, t.fixed)
}

// Damps reports whether a point with ν ≥ 0 lies in that region.
func (t *Thermal) Damps(q, nu float64) bool {
	highest, lowest := t.Levels()
	for i, hole := range t.bands.Bands {
		level := [2]float64{highest, lowest}[i]
		if reach, p := t.bands.Reach(hole, nu/level), t.momentum(level); p*reach.Lo < q && q < p*reach.Hi {
			return true
		}
	}
	return false
}

// Parts returns the number of parts of the polarisation's table, which in graphene goes up to a momentum.
func (t *Thermal) Parts(cutoff float64) int {
	if len(t.bands.Bands) == 1 {
		return 1
	}
	return t.patchLayout(cutoff).cells
}

// TableAccuracy returns the relative error of the polarisation from its table.
func (t *Thermal) TableAccuracy() float64 {
	if len(t.bands.Bands) == 1 {
		return gasAccuracy
	}
	return patchAccuracy
}

// Tabulate returns one part of the table of the warm polarisation.
func (t *Thermal) Tabulate(cutoff float64, part int) []float64 {
	if len(t.bands.Bands) == 1 {
		return t.tabulateGas()
	}
	return t.patchLayout(cutoff).tabulate(part)
}

// With returns a copy of the polarisation that has all parts of its table.
func (t *Thermal) With(cutoff float64, parts [][]float64) *Thermal {
	copied := *t
	if len(t.bands.Bands) == 1 {
		layout := t.gasLayout()
		for cubic := range slices.Chunk(parts[0], cubicLength) {
			layout.Cubics = append(layout.Cubics, [cubicLength]float64(cubic))
		}
		copied.Gas = &layout
	} else {
		layout := t.patchLayout(cutoff)
		layout.sheets, copied.patches = parts, layout
	}
	return &copied
}
