package cumulant

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/fft"
	"fermisea/stages/internal/spectrum/spectral"
)

// A cumulant spectrum spans too many scales for one Fourier transform: its tail reaches thousands of ε_F, and its
// quasiparticle can be narrower than 10⁻⁶. So smooth windows cut time into levels, each four times as long as the last.
// A level holds the detail of its own scale, which lies ever closer to the quasiparticle, so it can do with a narrower
// band of frequencies. The part of β outside that band is smooth on the level's scale, and only shifts and weakens the
// propagator, but for the edges that side bands keep.
const (
	leastSamples = 512 // what the windows in time and frequency need between them
	draftSamples = 256 // enough for the differences between members
	padding      = 4   // frequencies for each time sample
	bandCentre   = 0.25
	bandWidth    = 0.018 // of the edge of a band, as its centre in units of the period 2π/dt
	bandEnd      = 1.0 / 3
	bandFlat     = 1.0 / 6
)

// Leakage is what the windows in time and frequency leave of their tails.
const Leakage = 1e-6

// A timeGrid holds what all levels with the same number of samples share.
type timeGrid struct {
	fft     *fft.Plan
	window  []float64 // falls from 1 to 0 over the samples
	band    []float64 // likewise, over the frequencies
	sharpen []float64 // undoes the smoothing of a quintic spline
	weights []float64
	work    []complex128
}

func (v *Solver) grid(n int) *timeGrid {
	if v.grids[n] == nil {
		m := padding * n
		g := &timeGrid{fft: fft.New(m), weights: make([]float64, m), work: make([]complex128, m)}
		for i := range n {
			phase := math.Pi * max(float64(i), 1e-9) / float64(m)
			g.window = append(g.window, math.Erfc((float64(i)/float64(n)-0.55)/(0.09*math.Sqrt2))/2)
			g.sharpen = append(g.sharpen, math.Pow(phase/math.Sin(phase), 6))
		}
		for j := range int(bandEnd * float64(m)) {
			g.band = append(g.band, bandPass(float64(j)/float64(m)))
		}
		v.grids[n] = g
	}
	return v.grids[n]
}

// bandPass returns the share of β that a level keeps at x, in units of its period.
func bandPass(x float64) float64 {
	switch u := (math.Abs(x) - bandCentre) / (bandWidth * math.Sqrt2); {
	case u < -6:
		return 1
	case u > 6:
		return 0
	default:
		return math.Erfc(u) / 2
	}
}

// A level holds a function of time from 0 to duration, with the phase exp(−i centre t) taken out.
type level struct {
	*timeGrid
	duration, centre float64
	zoom             int // by how much the band of the next level is narrower
	samples          []complex128
	sides            []sideBand
}

func (l *level) time(i int) float64 { return l.duration * float64(i) / float64(len(l.samples)) }

func (l *level) period() float64 { return 2 * math.Pi * float64(len(l.samples)) / l.duration }

// lateSample returns the index at which the window starts to close.
func (l *level) lateSample() int { return len(l.samples) * 3 / 8 }

func (l *level) late() complex128 { return l.samples[l.lateSample()] }

// secondOrder returns how much the spectrum would lose if the next level had a band that is narrower by zoom. Side bands
// keep the first order of F(t) = ∫ dx β e^(−ixt)/x² outside it, so that is ∫ dt |G F²|/2π from where the next level starts.
// The weights must hold β.
func (l *level) secondOrder(zoom int, decay float64) (loss float64) {
	m, step := len(l.weights), l.period()/float64(len(l.weights))
	outer := make([]float64, m)
	for j := 1; j < len(l.band); j++ {
		x, share := float64(j)*step, l.band[j]
		if zoom*j < len(l.band) {
			share -= l.band[zoom*j]
		}
		outer[j], outer[m-j] = l.weights[j]*share/(x*x), l.weights[m-j]*share/(x*x)
	}
	l.fft.TransformReal(l.samples, outer, l.work)
	for i, f := range l.samples {
		loss += (1 - l.window[i]) * math.Exp(-decay*l.time(i)) * (real(f)*real(f) + imag(f)*imag(f))
	}
	return loss * l.time(1) / (2 * math.Pi)
}

// An exponent is the cumulant C(t) of a rate.
type exponent struct {
	levels []*level    // whose centres are measured from that of the last, which keeps them apart to all its digits
	shift  float64     // the centre of the last
	tail   curve.Curve // what they leave out
}

// exponent adds levels until one is the last.
func (v *Solver) exponent(rate curve.Curve, edges *edgeFinder, effort spectral.Effort, last func(*level) bool) exponent {
	var levels []*level
	bare := edges.bare
	period, wanted := bandwidths(rate, bare, v.tolerance)
	least := edges.samples
	most := least
	for effort != spectral.Draft && float64(most)*math.Sqrt(v.tolerance) < 200 {
		most *= 2
	}
	if effort == spectral.Control {
		period *= 1.5
	}
	var tail curve.Curve
	if edges.bounded { // the first band holds all of it, and the spectrum, whose variance is ∫ β dx
		spread := math.Sqrt(math.Abs(rate.Primitive().Whole()) / (2 * math.Pi))
		period = max(wanted, max(bare-rate.Grid[0], rate.Grid[len(rate.Grid)-1]-bare, 4*spread)/bandFlat)
	} else {
		tail = outside(rate, bare, period)
	}
	passed := handover{
		tail.Integrate(func(float64) float64 { return 1 }), -tail.Integrate(func(omega float64) float64 { return omega - bare }),
	}
	for n := least; ; {
		g := v.grid(n)
		l := &level{timeGrid: g, duration: 2 * math.Pi * float64(n) / period, samples: make([]complex128, n)}
		levels = append(levels, l)

		l.comb(bare).project(g.weights, rate)
		if edges.bounded && n < most && l.secondOrder(4*n/least, edges.decay) < edges.least/4 {
			most = least // a table's grid does not tell how sharp its features are, but this does
		}

		// The next level keeps the band for as long as features need it and the samples allow.
		zoom := 4
		for zoom > 1 && period/float64(zoom) < wanted && n*8/zoom <= most {
			zoom /= 2
		}
		if zoom == 4 && period/4 < wanted {
			zoom, most = 4*n/least, least // the features leave the band, and go on in side bands
		}
		l.zoom = zoom
		l.fill(&passed)
		if first := levels[0].period(); period < first {
			for _, offset := range edges.offsets(l.duration, bandFlat*period, bandEnd*first) {
				l.sides = append(l.sides, v.sideBand(rate, edges, offset, l, first))
			}
		}
		if last(l) {
			return exponent{levels, recentre(levels), tail}
		}
		n, period = n*4/zoom, period/float64(zoom)
	}
}

// A handover is what a level leaves to the next: the weight of what has left the band, and the first moment by which the band's
// own moves the centre from the last one.
type handover struct{ weight, moment float64 }

// fill sets the samples to C(t), and the centre. The weights must hold β. Both results are linear in that and in the handover.
func (l *level) fill(h *handover) {
	m, step := len(l.weights), l.period()/float64(len(l.weights))
	curvature, lost := l.weights[0], h.weight
	centre, weight, moment := h.moment, h.weight, 0.0
	for j := 1; j < len(l.band); j++ {
		x, staying := float64(j)*step, 0.0
		if l.zoom*j < len(l.band) {
			staying = l.band[l.zoom*j]
		}
		inverse := 1 / (x * x)
		up, down := l.weights[j]*inverse, l.weights[m-j]*inverse
		l.weights[j], l.weights[m-j] = up*l.band[j], down*l.band[j]
		centre -= (up - down) * x * l.band[j]
		weight, moment = weight+(up+down)*(l.band[j]-staying), moment+(up-down)*x*staying
	}
	l.weights[0], l.centre, *h = 0, centre, handover{weight, moment}
	clear(l.weights[len(l.band) : m-len(l.band)+1])
	l.fft.TransformReal(l.samples, l.weights, l.work)
	lost += real(l.samples[0])
	for i, dt := 0, l.time(1); i < len(l.samples); i++ {
		t := float64(i) * dt
		l.samples[i] -= complex(lost+curvature*t*t/2, 0)
	}
}

// recentre measures the centres of some filled levels from that of the last, and returns that one.
func recentre(levels []*level) (shift float64) {
	for _, l := range slices.Backward(levels) {
		l.centre, shift = -shift, shift+l.centre
	}
	return shift
}

// bandwidths returns the period that holds all but a negligible part of the satellites'
// weight, and the one that holds their sharp features, repeated as often as they matter.
func bandwidths(rate curve.Curve, bare, tolerance float64) (whole, features float64) {
	distances := func(i int) (near, far, beta float64) {
		a, b := rate.Grid[i]-bare, rate.Grid[i+1]-bare
		return max(a, -b, 0), max(-a, b), math.Abs(rate.Panels[i][0]) / (2 * math.Pi)
	}
	sharp := 1e-3
	for i := range rate.Panels {
		if near, far, beta := distances(i); near > 0.9*far && beta > tolerance*far*far {
			sharp = max(sharp, far)
		}
	}
	beyond := func(x float64) (weight float64) {
		for i := range rate.Panels {
			if near, far, beta := distances(i); far > x {
				weight += beta * (1/max(near, x) - 1/far)
			}
		}
		return weight
	}
	bosons := beyond(max(sharp/5, 0.1))
	features = 2 * sharp * max(3, bosons+4*math.Sqrt(bosons)+1)
	// What lies outside is kept to first order, so only the square of its weight is lost.
	whole = max(4*features, 64)
	for beyond(bandCentre*whole) > math.Sqrt(tolerance)/100 {
		whole *= 4
	}
	return whole, features
}

// outside returns the part of β/x² that the band of the first level leaves out, as a function of ω.
func outside(rate curve.Curve, bare, period float64) curve.Curve {
	breaks := slices.DeleteFunc(slices.Clone(rate.Grid), func(omega float64) bool { return math.Abs(omega-bare) < bandFlat*period })
	for i := range 9 {
		x := (bandFlat + (bandEnd-bandFlat)*float64(i)/8) * period
		breaks = append(breaks, bare-x, bare+x)
	}
	for x := 2 * bandEnd * period; x < curve.ShiftRange; x *= 2 {
		breaks = append(breaks, bare-x, bare+x)
	}
	tail := curve.Curve{Grid: curve.NewGrid(breaks...)}
	tail.Panels = make([]curve.Panel, tail.Grid.Panels())
	for i := range tail.Panels {
		if a, b := tail.Grid[i], tail.Grid[i+1]; bare < a || b < bare {
			values, nodes := [curve.Order]float64{}, curve.Points(a, b)
			rate.AddAt(values[:], nodes[:])
			for j, omega := range nodes {
				values[j] *= leftOut(omega-bare, period)
			}
			tail.Panels[i] = curve.Through(values)
		}
	}
	return tail
}

// leftOut returns the factor that turns Γ into that part.
func leftOut(x, period float64) float64 { return (1 - bandPass(x/period)) / (2 * math.Pi * x * x) }
