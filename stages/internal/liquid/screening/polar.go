package screening

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/interaction"
	"fermisea/stages/internal/numeric/quad"
)

// Polar is a medium with one polar phonon. That couples to the plasmon, so above the continuum W has a lower and an upper
// branch, and below it the screened phonon.
type Polar struct {
	*interaction.Phonon
	softenings, splittings func() *cubicTable // for the samplers
}

func newPolar(p *interaction.Phonon) *Polar {
	return &Polar{p, tabulated(p.Softening), tabulated(p.Splitting)}
}

// Phonons implements [Medium]: from the least transverse energy ω_T to ω₀.
func (p *Polar) Phonons() quad.Span { return quad.Span{Lo: p.MinTransverse(), Hi: p.Energy} }

// Branches implements [Medium].
func (*Polar) Branches() []schemas.Branch {
	return []schemas.Branch{schemas.LowerBranch, schemas.UpperBranch, schemas.PhononBranch}
}

// vertical reports whether the quick form of the response has lost digits at a point, which the phonon's peak would magnify.
func vertical(q, nu float64) bool { return q < verticalBelow && nu > 100*q }

const verticalBelow = 1e-4

func (p *Polar) resonance(w *Screened, q, nu float64) complex128 {
	electronic := w.Continuum(q, nu)
	if vertical(q, nu) {
		electronic = 1 + w.response.Retarded(w.charge(q), q, nu)
	}
	return integrand.Detuning(nu, p.Energy*p.Energy-p.Softening(q))*electronic - complex(p.Splitting(q), 0)
}

func (p *Polar) screen(w *Screened, n int, momenta, nu *simd.Column, out *Lines) {
	for i, q := range momenta[:n] {
		if q < verticalBelow && vertical(q, nu[i]) { // the first spares most points a load
			z := w.response.Retarded(w.Area(q), q, nu[i])
			out.Inverse.Re[i], out.Inverse.Im[i] = real(z), imag(z)
		}
	}
	inert{}.screen(w, n, momenta, nu, out)
	p.fill(out.first[:n], out.second[:n], momenta[:n])
	simd.WithPhonon(n, nu, &out.first, &out.second, &out.Inverse, &out.Inverse)
}

func (p *Polar) fill(transverse, splitting, q []float64) {
	square := p.Energy * p.Energy
	if !p.Disperses() && len(q) > 0 {
		softening := p.Softening(1)
		transverse[0], splitting[0] = square-softening, softening
		for done := 1; done < len(q); done *= 2 { // copy is vectorised, and a loop is not
			copy(transverse[done:], transverse[:done])
			copy(splitting[done:], splitting[:done])
		}
		return
	}
	p.softenings().fill(transverse, q)
	p.splittings().fill(splitting, q)
	for i, softening := range transverse {
		transverse[i] = square - softening
	}
}

// bracket cuts the gap of the pairs at the pole ω_T of ε_b.
func (p *Polar) bracket(w *Screened, b schemas.Branch, q float64) (quad.Span, func(float64) float64) {
	span, pole, splitting, side := w.gap(b, q), p.Transverse(q), p.Splitting(q), 1.0
	if b == schemas.LowerBranch {
		span.Hi, side = min(span.Hi, pole), -1
	} else {
		span.Lo, span.Hi = max(span.Lo, pole), min(span.Hi, 1e3*pole+w.gap(schemas.UpperBranch, min(q, 2)).Hi)
	}
	return span, func(nu float64) float64 { return side * ((nu-pole)*(nu+pole)*w.electronic(q, nu) - splitting) }
}

func (p *Polar) rise(w *Screened, q, energy, step float64) float64 {
	// Ω² − ω_T² is Δ over the electrons' ε, which keeps its digits where the root lies within rounding of the pole.
	pole, splitting, electronic := p.Transverse(q), p.Splitting(q), w.electronic(q, energy)
	detuning := (energy - pole) * (energy + pole)
	if math.Abs(detuning) < math.Abs(electronic)*pole*pole {
		detuning = splitting / electronic
	}
	return step * 2 * energy * splitting / (detuning * detuning)
}

// extents scans the momenta, since a branch can leave the continuum and enter it again.
func (*Polar) extents(w *Screened, b schemas.Branch) (spans []quad.Span) {
	const step = 1.05
	start, inside, most := 0.0, w.hasBranch(b, leastMomentum), min(w.Cutoff, farthest)
	for q := leastMomentum; q < most; q *= step {
		switch next := min(q*step, most); {
		case w.hasBranch(b, next) == inside:
		case inside:
			spans, inside = append(spans, quad.Span{Lo: start, Hi: w.branchEnd(b, q, next)}), false
		default:
			start, inside = w.branchEnd(b, next, q), true
		}
	}
	if inside {
		spans = append(spans, quad.Span{Lo: start, Hi: most})
	}
	return spans
}

func (p *Polar) edge(w *Screened, b schemas.Branch, q float64) float64 {
	span, sign := p.bracket(w, b, q)
	if sign(span.Lo) < 0 {
		return span.Hi
	}
	return span.Lo
}
