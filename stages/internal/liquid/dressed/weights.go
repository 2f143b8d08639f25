package dressed

import (
	"math"

	"fermisea/stages/internal/numeric/cmath"
	"fermisea/stages/internal/numeric/fft"
)

// A share is what a spectrum holds between two nodes: its weight, and that times its mean place from 0 to 1.
type share struct{ weight, moment float64 }

// shareOf returns the weight of −Im(1/D)/π on a cell of unit width, for D linear between two values in the closed upper
// half plane:
//
//	∫ dt/D = (ln D₁ − ln D₀)/(D₁ − D₀),   ∫ t dt/D = (1 − D₀ ∫ dt/D)/(D₁ − D₀)
//
// A delta function is no special case: the logarithms differ by iπ.
func shareOf(d0, d1 complex128) share {
	var i0, i1 complex128
	inverse := cmath.Inv(d0 + d1)
	if u := (d1 - d0) * inverse; cmath.Abs2(u) < 1e-3 {
		square := u * u
		i0 = inverse * (2 + square*(2.0/3+square*0.4))
		i1 = cmath.Scale(0.5, i0) - inverse*u*(1.0/3+square*0.2)
	} else {
		const least = 1e-300 // for a zero on a node
		inverse = cmath.Inv(d1 - d0)
		i0 = inverse * complex(0.5*(math.Log(cmath.Abs2(d1)+least)-math.Log(cmath.Abs2(d0)+least)),
			math.Atan2(math.Abs(imag(d1)), real(d1))-math.Atan2(math.Abs(imag(d0)), real(d0)))
		i1 = inverse * (1 - d0*i0)
	}
	weight := max(-imag(i0)/math.Pi, 0)
	return share{weight, min(max(-imag(i1)/math.Pi, 0), weight)}
}

func (s share) times(c float64) share { return share{c * s.weight, c * s.moment} }

// A transformer takes spectra to the Fourier transforms of each level and back. It serves one goroutine.
type transformer struct {
	*Grid
	plans        []*fft.Plan
	masses, line []float64
	work         []complex128
}

func (g *Grid) newTransformer() *transformer {
	t := &transformer{Grid: g, masses: make([]float64, g.slots), line: make([]float64, 2*g.slots),
		work: make([]complex128, 2*g.slots)}
	for _, l := range g.levels {
		t.plans = append(t.plans, fft.New(2*l.steps))
	}
	return t
}

// forward gives each share to the two nearest nodes of every level that reaches it, so that its first moment is kept,
// and returns the transforms.
func (t *transformer) forward(shares []share) []complex128 {
	clear(t.masses)
	spectrum := make([]complex128, t.slots)
	for n, l := range t.levels {
		masses := t.masses[l.slot:][:l.steps+1]
		if n > 0 {
			below := t.levels[n-1]
			for i, mass := range t.masses[below.slot:l.slot] {
				j, part := math.Modf(float64(i) * below.step / l.step)
				masses[int(j)], masses[int(j)+1] = masses[int(j)]+mass*(1-part), masses[int(j)+1]+mass*part
			}
		}
		for i, s := range shares[l.node:][:l.steps-l.from] {
			masses[l.from+i], masses[l.from+i+1] = masses[l.from+i]+s.weight-s.moment, masses[l.from+i+1]+s.moment
		}
		line, alternating := t.line[:2*l.steps], 0.0
		clear(line[copy(line, masses[:l.steps]):])
		for i := 0; i < l.steps; i += 2 {
			alternating += line[i] - line[i+1]
		}
		t.plans[n].TransformReal(spectrum[l.slot:][:l.steps], line, t.work[:l.steps])
		spectrum[l.slot+l.steps] = complex(alternating, 0)
	}
	return spectrum
}

// backward sets the density at each node from the transforms of its masses, times a factor.
func (t *transformer) backward(values []float64, spectrum []complex128, factor float64) {
	for n, l := range t.levels {
		line := t.work[:2*l.steps]
		for i, x := range spectrum[l.slot:][:l.steps+1] {
			line[(len(line)-i)%len(line)], line[i] = x, complex(real(x), -imag(x))
		}
		t.plans[n].Transform(line)
		for i, x := range line[l.from:l.steps] {
			values[l.node+i] = max(factor*real(x)/(float64(len(line))*l.step), 0) // rounding may leave it below
		}
	}
	values[len(t.Nodes)-1] = 0
}
