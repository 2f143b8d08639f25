package spectrum

import (
	"math"
	"slices"

	"fermisea/stages/internal/curve"
)

// A cumulant spectrum spans too many scales for one Fourier transform: its tail reaches
// thousands of ε_F, and its quasiparticle can be narrower than 10⁻⁶. So smooth windows cut
// time into levels, each four times as long as the last. A level holds the detail of
// its own scale, which lies ever closer to the quasiparticle, so it can do with
// a narrower band of frequencies. The part of β outside that band is smooth on the
// level's scale, and only shifts and weakens the propagator.
const (
	leastSamples = 512 // what the windows in time and frequency need between them
	padding      = 4   // frequencies for each time sample
	bandCentre   = 0.25
	bandWidth    = 0.018 // of the edge of a band, as its centre in units of the period 2π/dt
	bandEnd      = 1.0 / 3
	bandFlat     = 1.0 / 6
)

// A timeGrid holds what all levels with the same number of samples share.
type timeGrid struct {
	fft     *fft
	window  []float64 // falls from 1 to 0 over the samples
	band    []float64 // likewise, over the frequencies
	sharpen []float64 // undoes the smoothing of a quintic spline
	weights []float64
	work    []complex128
}

func (v *Solver) grid(n int) *timeGrid {
	if v.grids[n] == nil {
		m := padding * n
		g := &timeGrid{fft: newFFT(m), weights: make([]float64, m), work: make([]complex128, m)}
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
	return math.Erfc((math.Abs(x)-bandCentre)/(bandWidth*math.Sqrt2)) / 2
}

// A level holds a function of time from 0 to duration, with the phase exp(−i centre t) taken out.
type level struct {
	*timeGrid
	duration, centre float64
	samples          []complex128
}

func (l *level) time(i int) float64 { return l.duration * float64(i) / float64(len(l.samples)) }

func (l *level) period() float64 { return 2 * math.Pi * float64(len(l.samples)) / l.duration }

// late returns the sample where the window starts to close.
func (l *level) late() complex128 { return l.samples[len(l.samples)*3/8] }

// exponents returns levels of the cumulant C(t) of a rate, until one is the last, and the tail that they leave out.
func (v *Solver) exponents(rate curve.Curve, bare float64, effort Effort, last func(*level) bool) (levels []*level, tail curve.Curve) {
	period, wanted := bandwidths(rate, bare, v.tolerance)
	most := leastSamples
	for effort != Draft && float64(most)*math.Sqrt(v.tolerance) < 200 {
		most *= 2
	}
	if effort == Control {
		period *= 1.5
	}
	tail = outside(rate, bare, period)
	weight, drift := tail.Integrate(func(float64) float64 { return 1 }), tail.Integrate(func(omega float64) float64 { return omega - bare })
	for n := leastSamples; ; {
		g := v.grid(n)
		l := &level{timeGrid: g, duration: 2 * math.Pi * float64(n) / period, samples: make([]complex128, n)}
		levels = append(levels, l)

		// The next level keeps the band for as long as features need it and the samples allow.
		zoom := 4
		for zoom > 1 && period/float64(zoom) < wanted && n*8/zoom <= most {
			zoom /= 2
		}
		m, step := len(g.weights), period/float64(len(g.weights))
		project(g.weights, rate, bare, step, len(g.band))
		curvature, lost, centre := g.weights[0], weight, -drift
		g.weights[0] = 0
		for j := 1; j < len(g.band); j++ {
			x, leaving := float64(j)*step, g.band[j]
			if zoom*j < len(g.band) {
				leaving -= g.band[zoom*j]
			}
			up, down := g.weights[j]/(x*x), g.weights[m-j]/(x*x)
			g.weights[j], g.weights[m-j] = up*g.band[j], down*g.band[j]
			centre -= (up - down) * x * g.band[j]
			weight, drift = weight+(up+down)*leaving, drift+(up-down)*x*leaving
		}
		clear(g.weights[len(g.band) : m-len(g.band)+1])
		g.fft.transformReal(l.samples, g.weights, g.work)
		lost += real(l.samples[0])
		l.centre = centre
		for i := range l.samples {
			t := l.time(i)
			l.samples[i] -= complex(lost+curvature*t*t/2, 0)
		}
		if last(l) {
			return levels, tail
		}
		n, period = n*4/zoom, period/float64(zoom)
	}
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
			tail.Panels[i] = curve.Sample(func(omega float64) float64 {
				x := omega - bare
				return rate.At(omega) / (2 * math.Pi * x * x) * (1 - bandPass(x/period))
			}, a, b)
		}
	}
	return tail
}
