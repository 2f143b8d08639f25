package diagram

import (
	"math"
	"slices"
	"sort"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// contours give the channel pair at one momentum as an integral over q, with that over ν on an [integrand.Contour].
//
// The inner rule is a trapezoid, whose error changes its sign when the nodes move by half a step. The Gauss nodes of the outer
// rule take one such rule, and Kronrod's further nodes the other. So the inner error cancels in the result, and is part of the
// gap between Gauss and Kronrod, from which the error comes. Each bisection that the gap asks for also gets more inner nodes.
type contours struct {
	*screening.Screened
	integrand.Emitter
	peaks   resonances
	narrow  []quad.Span  // their ranges
	corners [][2]float64 // the q and ν at which a mode or a kink meets the edge of the continuum

	integrator quad.Integrator
	breaks     [2][]float64 // by band
	least      float64      // of those that are not zero
	sheet, q   simd.Column
	spans      []quad.Span
	contour    simd.ContourColumns
	medium     screening.Slices
	sums       simd.SumsColumns
	rates, out simd.DuoColumns
}

func newContours(s *screening.Screened, k float64, peaks resonances) *contours {
	c := &contours{Screened: s, Emitter: integrand.Emitter{K: k}, peaks: peaks, narrow: peaks.ranges()}
	c.integrator.Rough, c.corners = true, [][2]float64{{2, 0}}
	for _, mode := range s.Modes {
		for _, q := range []float64{mode.Start(), mode.End()} {
			c.corners = append(c.corners, [2]float64{q, mode.Omega(q)})
		}
		if mode.Branch != schemas.PhononBranch {
			c.Parted = max(c.Parted, mode.End())
		}
	}
	return c
}

// rounding returns a bound on the relative error that rounding leaves at a frequency. Close to the Fermi level Im ε is small
// beside Re ε, and the bilayer's closed form loses as many digits again.
func (c *contours) rounding(omega float64) float64 {
	if c.Chirality == 2 {
		return 1e-12 / (omega * omega)
	}
	return 1e-12 / math.Abs(omega)
}

// The inner rule's error is e^(−folds).
const (
	spareFolds  = 1.5  // beyond the goal
	sharedError = 0.2  // the part that both rules share, which the gap cannot show; its root mean square is 0.03 to 0.4
	foldsGained = 0.25 // with each bisection
)

// integrate has the variable x = ln(1 + q/least), since a span that starts close to zero has features on the scale of its start.
func (c *contours) integrate(omega float64, goal quad.Goal) (sum quad.Duo, err float64) {
	c.Omega, c.least = omega, c.Scale()
	for i, band := range c.Bands {
		if c.breaks[i] = c.breaks[i][:0]; band > 0 || omega < -1 {
			c.breaks[i] = c.momenta(c.breaks[i], band)
			c.least = min(c.least, c.breaks[i][sort.SearchFloat64s(c.breaks[i][:len(c.breaks[i])-1], 1e-12)])
		}
	}
	whole := 0.0
	for i, band := range c.Bands {
		for part := range len(c.Bands) {
			sheet := float64(band * (1 + part))
			c.spans = slices.DeleteFunc(quad.Spans(c.spans[:0], c.breaks[i]...), func(s quad.Span) bool {
				return s.Hi-s.Lo < 1e-12*s.Hi || integrand.Enclose(c.Structure, c.Emitter, sheet, s.Mid()).Length == 0
			})
			for j, s := range c.spans {
				c.spans[j] = quad.Span{Lo: math.Log1p(s.Lo / c.least), Hi: math.Log1p(s.Hi / c.least)}
				whole += c.spans[j].Hi - c.spans[j].Lo
			}
			c.integrator.Queue(sheet, c.spans, goal)
		}
	}
	folds, narrow := spareFolds-math.Log(goal.Rel), min(whole, 1)
	if c.peaks.narrow(math.Abs(omega)) {
		folds++ // a peak lies close to the ends of many contours
	}
	c.integrator.Solve(func(n int, sheet, x *simd.Column) (first, second *simd.Column) {
		// At first a narrow span, which holds little, gets a rule that is worse by nearly as much.
		c.pieces(n, sheet, x, quad.Span{Lo: narrow / 10, Hi: math.Inf(1)}, folds)
		c.pieces(n, sheet, x, quad.Span{Lo: narrow / 100, Hi: narrow / 10}, folds-1)
		c.pieces(n, sheet, x, quad.Span{Hi: narrow / 100}, folds-3)
		folds, narrow = folds+foldsGained, 0
		return &c.out.First, &c.out.Second
	}, func(_ int, value quad.Duo, e float64) { sum, err = sum.Add(value), math.Hypot(err, e) })
	return sum, math.Hypot(err, sharedError*math.Exp(-spareFolds)*goal.Rel*math.Hypot(sum.First, sum.Second))
}

// pieces sets out to dΓ/dx on those pieces of the outer rule whose widths lie in a range.
func (c *contours) pieces(n int, sheet, x *simd.Column, widths quad.Span, folds float64) {
	const size = quad.RuleSize
	starts, m := make([]int, 0, simd.Width/size), 0
	for from := 0; from < n; from += size {
		if width := x[from+size-1] - x[from]; widths.Lo <= width && width < widths.Hi {
			copy(c.sheet[m:], sheet[from:from+size])
			copy(c.q[m:], x[from:from+size])
			starts, m = append(starts, from), m+size
		}
	}
	if m == 0 {
		return
	}
	simd.Raise(m, 1, &c.q, &c.q)
	for i, q := range c.q[:m] {
		c.q[i] = c.least * (q - 1)
	}
	c.slices(m, integrand.HalfCircle(folds))
	for j, from := range starts {
		for i := range size {
			jacobian := c.q[j*size+i] + c.least
			c.out.First[from+i], c.out.Second[from+i] = jacobian*c.rates.First[j*size+i], jacobian*c.rates.Second[j*size+i]
		}
	}
}

// slices sets rates to dΓ/dq at the first n momenta.
func (c *contours) slices(n int, rule []integrand.Nodes) {
	simd.Enclose(n, c.Structure, c.Emitter, &c.sheet, &c.q, &c.contour)
	c.Slices(n, &c.q, &c.medium)
	sums := &noSums
	for _, nodes := range rule {
		simd.Advance(n, c.Structure, c.Emitter, nodes, &quad.Gaussian, &c.contour, &c.medium.DielectricColumns, sums, &c.sums)
		sums = &c.sums
	}
	simd.Close(n, c.Structure, &c.contour, &c.medium.Radial, sums, &c.rates)
}

var noSums simd.SumsColumns

// limits returns the curves that can bound the energies ν of a landing in a band.
func (c *contours) limits(dst []response.Line, band int) []response.Line {
	side, k, far := math.Copysign(1, c.Omega), c.K, c.Cutoff
	sense, top := -side*float64(band), side*(c.Omega+1)
	if c.Power == 2 {
		dst = append(dst, response.Line{A: sense, B: 2 * k * sense, C: top + sense*k*k, To: far},
			response.Line{A: sense, B: -2 * k * sense, C: top + sense*k*k, To: far})
	} else {
		dst = append(dst, response.Line{B: sense, C: top + sense*k, To: far}, response.Line{B: -sense, C: top + sense*k, To: k},
			response.Line{B: sense, C: top - sense*k, From: k, To: far})
	}
	if band > 0 { // the landing on the Fermi surface
		dst = append(dst, response.Line{C: math.Abs(c.Omega), From: math.Abs(k - 1), To: k + 1})
	}
	return dst
}

// momenta appends the q at which an end of the contour passes from one limit to another, or crosses a kink or a peak of 1/ε.
func (c *contours) momenta(breaks []float64, band int) []float64 {
	var lines [4]response.Line
	var roots [2]float64
	limits, most := c.limits(lines[:0], band), math.Abs(c.Omega)
	last, k1 := c.State(c.Omega)
	end := min(c.K+max(k1, 1), c.Cutoff)
	breaks = append(breaks, 0, end)
	add := func(q, nu float64) {
		if 0 < q && q < end && 0 <= nu && nu <= most {
			breaks = append(breaks, q)
		}
	}
	for _, sign := range [2]float64{-1, 1} {
		if q := math.Abs(c.K + sign*k1); last == band && q < 2 {
			add(q, 0)
		}
		if q := math.Abs(c.K + sign); band > 0 && c.InContinuum(q, most) {
			add(q, most)
		}
	}
	if nu := math.Copysign(1, c.Omega) * (c.Omega + 1); c.Chirality > 0 && nu > 0 && c.InContinuum(c.K, nu) {
		add(c.K, nu) // the landing at rest
	}
	// Close to the Fermi surface, scattering backwards goes as 1/(2 − q) in a sheet.
	for near := 20 * (most + math.Abs(c.K-1)); c.Dimensions == 2 && band > 0 && near < 0.5; near *= 20 {
		add(2-near, 0)
	}
	for _, corner := range c.corners {
		if losses := c.Losses(c.Structure, float64(band), corner[0]); losses.Lo <= corner[1] && corner[1] <= losses.Hi {
			add(corner[0], corner[1])
		}
	}
	for _, limit := range limits {
		for _, l := range c.Kinks {
			for _, q := range quad.Quadratic(roots[:0], l.A-limit.A, l.B-limit.B, l.C-limit.C) {
				if max(l.From, limit.From) <= q && q <= min(l.To, limit.To) {
					add(q, limit.At(q))
				}
			}
		}
	}
	slices.Sort(breaks)
	smooth := breaks
	for _, limit := range limits {
		breaks = c.appendPeaks(breaks, smooth, limit)
	}
	slices.Sort(breaks)
	return breaks
}

// appendPeaks appends where a limit crosses a narrow peak, given the momenta between which ε is smooth along it.
func (c *contours) appendPeaks(breaks, smooth []float64, limit response.Line) []float64 {
	var buffer [8]float64
	for _, energies := range c.narrow {
		if energies.Lo > math.Abs(c.Omega) {
			continue
		}
		cuts := append(buffer[:0], limit.From, min(limit.To, smooth[len(smooth)-1]))
		cuts = quad.Quadratic(quad.Quadratic(cuts, limit.A, limit.B, limit.C-energies.Lo), limit.A, limit.B, limit.C-energies.Hi)
		slices.Sort(cuts)
		for i := 1; i < len(cuts); i++ {
			if nu := limit.At((cuts[i-1] + cuts[i]) / 2); nu < energies.Lo || nu > energies.Hi {
				continue
			}
			for j := 1; j < len(smooth); j++ {
				span := quad.Span{Lo: max(cuts[i-1], limit.From, smooth[j-1]), Hi: min(cuts[i], limit.To, smooth[j])}
				if nu := limit.At(span.Mid()); span.Lo >= span.Hi || nu > math.Abs(c.Omega) || !c.InContinuum(span.Mid(), nu) {
					continue
				}
				if limit.A == 0 && limit.B == 0 {
					breaks = c.peaks.appendMomenta(breaks, span, limit.C)
				} else {
					breaks = c.peaks.appendCrossings(breaks, span, func(q float64) complex128 { return c.Resonance(q, limit.At(q)) })
				}
			}
		}
	}
	return breaks
}
