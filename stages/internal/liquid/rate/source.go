package rate

import (
	"math"
	"slices"

	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A Source gives some channels of a rate at any one frequency, for every band.
// Its components are numbered band·channels + channel.
type Source struct {
	Channels   int
	Edges      []float64 // frequencies at which the rate is known not to be smooth
	Biased     bool      // after the rates it gives the errors that their regulator leaves
	Blur       float64   // the range of frequencies over which the regulator of a rate, not of a slope, spreads an edge
	Rough      bool      // its quadrature is on a fixed grid, with a ripple that is not worth resolving
	Continuous bool      // the rate is continuous, also at its edges
	Jumps      []float64 // but for these
	Bounded    bool      // the rate is zero beyond its outermost edges

	// A source has either a quadrature, with one channel, or a sampler.
	Quadrature  func(omega float64, goal quad.Goal) (quad.Duo, float64)
	Bias        func(omega float64) quad.Duo  // of a biased quadrature
	Sampler     func(omega float64) Integrand // nil where the rate is zero
	Dimensions  int
	FirstPoints int  // points of each replica to begin with
	Draws       int  // samples that one point counts as, if more than one
	Warped      bool // its points may be crowded where it is large; see [Batch.Add]
	Expensive   bool // it takes seconds, not tenths

	// Corrects is the rate to which this one is a correction, if any. The tolerance is then relative to that too.
	Corrects func(omega float64) float64

	// Nested is set if one point stands for many, on nested lines. A few points are then a large effort.
	Nested bool

	traced int // the components that its samplers add to, if those are not its own
}

// sets returns how many times the source gives its channels.
func (s *Source) sets(sys *screening.Screened) int {
	if s.Biased {
		return 2 * len(sys.Bands)
	}
	return len(sys.Bands)
}

// An Integrand adds the integrand at each point of a batch to the sums of the components.
type Integrand func(b *Batch, sums []float64)

// Join returns the sum of integrands, or nil if there is none.
func Join(integrands []Integrand) Integrand {
	if len(integrands) == 0 {
		return nil
	}
	return func(b *Batch, sums []float64) {
		for _, add := range integrands {
			add(b, sums)
		}
	}
}

// AddTo adds the rate of each band to the sums of a source with one channel.
func AddTo(sums []float64, rate quad.Duo) {
	sums[0] += rate.First
	if len(sums) > 1 {
		sums[1] += rate.Second
	}
}

// Resolution is the least distance from the Fermi level, in ε_F, at which the shell of a state is resolved.
// Below it rounding spoils the energies that the state can give up.
const Resolution = 5e-10

// coincide reports whether no grid could tell two frequencies apart.
func coincide(x, y float64) bool {
	return math.Abs(x-y) <= 4*narrowest*math.Abs(x) || max(math.Abs(x), math.Abs(y)) < Resolution
}

func among(edges []float64, x float64) bool {
	return slices.ContainsFunc(edges, func(edge float64) bool { return coincide(edge, x) })
}

// singularPoints sorts edges, and merges those that coincide into the first one listed.
func singularPoints(edges []float64) []float64 {
	var kept []float64
	for _, x := range append([]float64{0}, edges...) {
		if !among(kept, x) {
			kept = append(kept, x)
		}
	}
	slices.Sort(kept)
	return kept
}

// LogGrid returns frequencies on both sides of the Fermi level, in steps of a factor
// three, from below the smallest scale of the system up to ±top.
func LogGrid(s *screening.Screened, top float64) curve.Grid {
	rungs := []float64{-top, 0, top}
	for x := s.Scale() / 3; x < top/1.5; x *= 3 {
		rungs = append(rungs, -x, x)
	}
	return curve.NewGrid(rungs...)
}

// asymptotic returns a frequency beyond which every process that a state of momentum
// k can start is open, so that the rate is a smooth series in 1/√|ω|.
func asymptotic(s *screening.Screened, k float64) float64 {
	if math.IsInf(s.Cutoff, 1) {
		return 2*s.Energy(1, k+3+s.ThomasFermi) + 30*s.Temperature
	}
	return 2*s.Energy(1, k+s.Cutoff+1) + s.Energy(1, k+2*s.Cutoff+1) + 30*s.Temperature
}

// Onsets returns the frequencies at which a process opens or closes.
func Onsets(s *screening.Screened, k float64, open func(omega float64) bool) []float64 {
	var found []float64
	rungs := LogGrid(s, asymptotic(s, k))
	for i := range rungs.Panels() {
		a, b := rungs[i], rungs[i+1]
		if a == 0 || b == 0 || open(a) == open(b) {
			continue
		}
		for state := open(a); b-a > 1e-13*math.Abs(a); {
			if mid := (a + b) / 2; open(mid) == state {
				a = mid
			} else {
				b = mid
			}
		}
		found = append(found, a)
	}
	return found
}

// Shells returns the bare energy of the state of momentum k in each band.
func Shells(s *screening.Screened, k float64) []float64 {
	var energies []float64
	for _, band := range s.Bands {
		energies = append(energies, s.Energy(band, k))
	}
	return energies
}
