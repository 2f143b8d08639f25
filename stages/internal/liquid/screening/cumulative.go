package screening

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A Cumulative holds the bosons of the three-dimensional gas at each energy, summed from a momentum up:
//
//	T(ν, q) = ∫_q^∞ dq' q' u(q') S(q', ν)
//
// over the continuum. At a temperature that is the region in which pairs damp, and the plasmon is part of T once it has entered
// it. The table holds T (scale + ν)³/ν against √ν, which is smooth both at ν = 0 and far away.
type Cumulative struct {
	*curve.Tails
	scale float64
}

const (
	// CumulativeMargin is the tolerance over the accuracy of the table. A slow state takes a small difference of two entries.
	CumulativeMargin = 500

	highestEnergy = 1e12 // at which the table ends
)

// WithCumulative returns a copy of W that has the table which [Screened.TabulateCumulative] gave.
func (w *Screened) WithCumulative(t *curve.Tails) *Screened {
	copied := *w
	copied.Cumulative = &Cumulative{t, w.energyScale()}
	return &copied
}

func (w *Screened) energyScale() float64 { return 1 + 4*w.Temperature + w.PlasmaFrequency(0) }

// CumulativeWork is the memory of one look-up at a time.
type CumulativeWork struct {
	curve.TailsWork
	roots simd.Column
}

// Between sets [T(ν, lo) − T(ν, hi)]/ν at the first n points, and as the second column its error. It is even in ν.
func (c *Cumulative) Between(n int, nu, lo, hi *simd.Column, out *simd.DuoColumns, w *CumulativeWork) {
	for i, energy := range nu[:n] {
		w.roots[i] = math.Sqrt(min(math.Abs(energy), highestEnergy))
	}
	c.Tails.Between(out.First[:n], out.Second[:n], w.roots[:n], lo[:n], hi[:n], &w.TailsWork)
	for i, energy := range nu[:n] {
		size := c.scale + math.Abs(energy)
		size = 1 / (size * size * size)
		out.First[i], out.Second[i] = size*out.First[i], size*out.Second[i]
	}
}

// outermostLevel returns the Fermi level whose continuum bounds the table of the warm gas. The plasmon enters that with a width
// of some 10⁻⁸, which is what the table then misses of its wings.
func (w *Screened) outermostLevel() float64 { return max(w.Thermal.Level, 0) + 22*w.Temperature }

// Outermost returns the upper and the lower edge of that continuum.
func (w *Screened) Outermost() []response.Line {
	twice := 2 * math.Sqrt(w.outermostLevel())
	return []response.Line{{A: 1, B: twice, To: math.Inf(1)}, {A: 1, B: -twice, From: twice, To: math.Inf(1)}}
}

// Entry returns the momentum and the energy at which the plasmon of the three-dimensional gas enters the continuum.
func (w *Screened) Entry() (q, energy float64) {
	if w.Damped == nil {
		q = w.Plasmon().End()
		return q, w.Plasmon().Omega(q)
	}
	if w.Damped.End == 0 {
		return 0, 0
	}
	edge := w.Outermost()[0]
	q, found := quad.Crossing(func(q float64) float64 { return w.Damped.Omega(q) - edge.At(q) }, 0, w.Damped.End, 0)
	if !found {
		q = w.Damped.End
	}
	return q, w.Damped.Omega(q)
}

// TabulateCumulative returns the table to a relative accuracy. W must have its other tables.
func (w *Screened) TabulateCumulative(accuracy float64) *curve.Tails {
	b := &bosons{Screened: w, level: 1, outermost: 1, scale: w.energyScale()}
	b.entryMomentum, b.entry = w.Entry()
	energies := []float64{b.entry, 1}
	if w.Thermal != nil {
		b.outermost = w.outermostLevel()
		b.level, energies = 0, energies[:1]
		if len(w.Kinks) > 0 {
			b.level, energies = w.Thermal.Level, append(energies, w.Thermal.Level)
		}
		if w.Damped.End > 0 {
			b.widened = w.Damped.Omega(w.Damped.End)
			energies = append(energies, b.widened)
		}
		accuracy = max(accuracy, 1e-7) // the table of ε is no better
	}
	var singular []float64
	for _, nu := range energies {
		singular = append(singular, math.Sqrt(nu))
	}
	slices.Sort(singular)
	rows := append([]float64{0, math.Sqrt(highestEnergy)}, singular...)
	for root := 2 * singular[len(singular)-1]; 2*root < math.Sqrt(highestEnergy); root *= 3 {
		rows = append(rows, root)
	}
	return curve.FitTails(b, curve.NewGrid(rows...), singular, accuracy)
}

// bosons is the [curve.Density] of a cumulative table.
type bosons struct {
	*Screened
	level     float64 // the Fermi level whose kinks ε has, or zero if they are blurred
	outermost float64 // the one that bounds the continuum
	scale     float64

	// The plasmon enters the continuum, and at a temperature is a narrow peak in it up to a further energy.
	entryMomentum, entry, widened float64

	q, nu simd.Column
	line  Lines
}

// Slack implements [curve.Density]. An integral over ν has a range of a hundredth of ν + T at least.
func (b *bosons) Slack(lo, hi float64) float64 {
	return max((hi*hi+b.Temperature)/(100*(hi*hi-lo*lo)), 1)
}

// Guides implements [curve.Density]: the edges of the continuum, the lines on which the Pauli principle sets in, and the plasmon.
func (b *bosons) Guides(roots [curve.Order]float64) (guides [][curve.Order]float64, peak int, width float64) {
	add := func(at func(nu float64) float64) {
		var guide [curve.Order]float64
		for i, root := range roots {
			guide[i] = at(root * root)
		}
		guides = append(guides, guide)
	}
	// The pairs of a Fermi level reach from ν/q₊ to q₊ = √level + √(level + ν), and are blocked likewise with −ν.
	addBoth := func(level, sign float64) {
		far := func(nu float64) float64 { return math.Sqrt(level) + math.Sqrt(level+sign*nu) }
		add(func(nu float64) float64 { return nu / far(nu) })
		add(far)
	}
	first, last := roots[0]*roots[0], roots[curve.Order-1]*roots[curve.Order-1]
	addBoth(b.outermost, 1)
	if last < b.level && last-first > b.Temperature/4*min(first/(b.level-last), 1) {
		addBoth(b.level, -1)
	}
	narrow := b.entry < first && last < b.widened
	if b.level > 0 && b.level != b.outermost {
		if addBoth(b.level, 1); narrow { // the plasmon crosses the lower edge
			guides = slices.Delete(guides, len(guides)-2, len(guides)-1)
		}
	}
	var ridge float64
	if narrow {
		add(b.ridge)
		ridge = guides[len(guides)-1][0]
		_, width, _ = b.Damped.At(ridge)
		width = (width + leastWidth*first) * 1e-3 * ridge / (b.Damped.Omega(1.001*ridge) - first)
	}
	slices.SortFunc(guides, func(p, q [curve.Order]float64) int { return int(math.Copysign(1, p[0]-q[0])) })
	peak = slices.IndexFunc(guides, func(g [curve.Order]float64) bool { return g[0] == ridge })
	if peak < 1 || !(width > 0) {
		return guides, 0, 0
	}
	return guides, peak, width
}

// ridge returns the momentum of the narrow plasmon at an energy.
func (b *bosons) ridge(nu float64) float64 {
	q, _ := quad.Crossing(func(q float64) float64 { return b.Damped.Omega(q) - nu }, b.entryMomentum, b.Damped.End, 0)
	return q
}

// Fill implements [curve.Density].
func (b *bosons) Fill(values, roots, momenta []float64) {
	for i, root := range roots {
		b.nu[i], b.q[i] = root*root, momenta[i]
	}
	b.Lines(len(values), &b.q, &b.nu, &b.line)
	for i, q := range momenta {
		nu, loss := b.nu[i], -b.line.Inverse.Im[i]
		if b.Damped != nil && q < b.Damped.End && b.entry/2 < nu {
			loss = b.cleaned(q, nu, loss)
		}
		size := b.scale + nu
		values[i] = q * b.line.U[i] * loss * size * size * size / (math.Pi * nu)
	}
}

// leastWidth is added to the plasmon's half width, as a share of its energy. It moves no weight, and keeps the peak above
// rounding.
const leastWidth = 1e-9

// cleaned returns the loss with the plasmon's own pole in the place of a peak that is too narrow for the table of ε.
func (b *bosons) cleaned(q, nu, loss float64) float64 {
	energy, width, residue := b.Damped.At(q)
	notch, off := max(1e-4*energy-width, 0), nu-energy
	if notch == 0 {
		return loss
	}
	pole := func(width float64) float64 {
		return (real(residue)*width - imag(residue)*off) / (off*off + width*width + 1e-200)
	}
	kept := off * off * off * off
	return pole(width+leastWidth*energy) + kept/(kept+notch*notch*notch*notch)*(loss-pole(width))
}
