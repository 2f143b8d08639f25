package cumulant

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/gemm"
	"fermisea/stages/internal/spectrum/spectral"
)

// A satellite is as sharp as the quasiparticle, so close to k_F it has edges that outlive the band of a
// level. Dropping them would leave them ringing. Each level therefore also keeps side bands, about those
// places outside its own band where β is still rough. They add to its propagator G₀ the first order
//
//	G₀(t) ∫ dx β(x) e^(−ixt)/x²,
//
// which is enough, because by then the integral is small.

// A sideBand is the integral ∫ dx β e^(−ixt)/x² over one band, without the phase of its offset from the shell.
type sideBand struct {
	offset  float64
	comb    comb
	factors []float64 // of the weights of β
	samples []complex128
}

// An edgeFinder follows the rough places of a rate from level to level.
type edgeFinder struct {
	rate        curve.Curve
	bare, decay float64
	least       float64   // the ringing, in 1/ε_F, that is not worth a band
	rough       []float64 // distances from the shell
	samples     int       // the least of a level
	bounded     bool      // the rate ends with a table
}

// Ringing returns the most, in units of A, that an edge without a side band may leave.
func (v *Solver) Ringing(effort spectral.Effort) float64 {
	return v.tolerance * []float64{spectral.Full: 0.02, spectral.Control: 0.05, spectral.Draft: 1}[effort]
}

func (v *Solver) edgeFinder(c Coupling, effort spectral.Effort) *edgeFinder {
	f := &edgeFinder{
		rate: c.CentralRate, bare: c.Shell, decay: c.CentralWidth, least: v.Ringing(effort), samples: leastSamples, bounded: c.Bounded,
	}
	if effort == spectral.Draft {
		f.samples = draftSamples
	}
	for _, omega := range f.rate.Grid {
		f.rough = append(f.rough, omega-f.bare)
	}
	return f
}

// offsets returns the centres of the side bands of a level, in ascending order. The bands of one level
// lie half a period apart, so that they add up to one. Its own band passes all up to flat.
func (f *edgeFinder) offsets(duration, flat, reach float64) (offsets []float64) {
	// The last level was a quarter as long, and has resolved what is wider than h.
	h, alive := 16/duration, math.Exp(-f.decay*duration/12)
	period := 2 * math.Pi * float64(f.samples) / duration
	f.rough = slices.DeleteFunc(f.rough, func(x float64) bool {
		if math.Abs(x) < flat {
			return false
		}
		at := func(n float64) float64 { return f.rate.At(f.bare + x + n*h) }
		fourth := at(-2) - 4*at(-1) + 6*at(0) - 4*at(1) + at(2)
		if math.Abs(x) > reach || alive*math.Abs(fourth)/(2*math.Pi*x*x) < 8*f.least {
			return true
		}
		for j := math.Ceil(2 * (x/period - bandEnd)); j < 2*(x/period+bandEnd); j++ {
			offsets = append(offsets, j*period/2)
		}
		return false
	})
	slices.Sort(offsets)
	return slices.Compact(offsets)
}

// sideBand returns the band about an offset, less what the level's own band holds and what the first level's left out.
func (v *Solver) sideBand(rate curve.Curve, f *edgeFinder, offset float64, l *level, firstPeriod float64) sideBand {
	g := v.grid(f.samples)
	b := sideBand{
		offset: offset, comb: comb{f.bare + offset, 2 * math.Pi / (padding * l.duration), len(g.band)},
		factors: make([]float64, len(g.weights)), samples: make([]complex128, f.samples),
	}
	for j, period := 1-len(g.band), l.period(); j < len(g.band); j++ {
		x := offset + float64(j)*b.comb.step
		if share := bandPass(x/firstPeriod) - bandPass(x/period); share > 1e-12 {
			b.factors[j&(len(g.weights)-1)] = share * g.band[max(j, -j)] / (x * x)
		}
	}
	b.comb.project(g.weights, rate)
	b.integrate(b.samples, g)
	return b
}

// integrate sets some samples to the band's integral over the β that the weights of its grid hold.
func (b sideBand) integrate(samples []complex128, g *timeGrid) {
	gemm.Multiply(g.weights, g.weights, b.factors)
	g.fft.TransformReal(samples, g.weights, g.work)
}

// sideLevels returns the side bands of a level as levels of their own, given the propagator that they multiply.
func (v *Solver) sideLevels(l *level, propagator func(i int) complex128) []*level {
	levels := make([]*level, len(l.sides))
	for n, b := range l.sides {
		for i := range b.samples {
			b.samples[i] *= propagator(i * len(l.samples) / len(b.samples))
		}
		levels[n] = &level{timeGrid: v.grid(len(b.samples)), duration: l.duration, centre: l.centre + b.offset, samples: b.samples}
	}
	return levels
}
