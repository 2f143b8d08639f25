package photoemission

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"fermisea/schemas"
)

// tails is how many deviations a Gaussian reaches.
const tails = 5

// deviation returns the standard deviation of a Gaussian of some full width at half maximum.
func deviation(fwhm float64) float64 { return fwhm / math.Sqrt(8*math.Ln2) }

// steady rounds a step down to one of four sizes an octave, so that a fit seldom sees its grid change.
func steady(step float64) float64 { return math.Exp2(math.Floor(4*math.Log2(step)) / 4) }

// An energyResponse takes a function on cells to what is measured at some energies. Beside the end of the computed frequencies
// that is the mean over the rest.
type energyResponse struct {
	edges  []float64 // with the Fermi level among them
	rows   []response
	finest float64 // the detail that survives
}

// A response has the factors of the weights and moments, from some cell on.
type response struct {
	first int
	cells
}

func (r energyResponse) of(c cells) []float64 {
	measured := make([]float64, len(r.rows))
	for i, row := range r.rows {
		measured[i] = floats.Dot(row.weights, c.weights[row.first:][:len(row.weights)]) +
			floats.Dot(row.moments, c.moments[row.first:][:len(row.moments)])
	}
	return measured
}

const (
	widestPixel = 0.05  // energies that lie further apart are single points
	pointWidth  = 1e-3  // of the cell that stands for such a point
	straight    = 0.005 // the width across which Σ is taken to be straight
)

func newEnergyResponse(energies []float64, sigma float64, known []float64) energyResponse {
	if sigma == 0 {
		return newPixels(energies, widestPixel, known)
	}
	lo, hi := clamp(energies[0]-tails*sigma, known), clamp(energies[len(energies)-1]+tails*sigma, known)
	step := steady(max(min(sigma/3, max((hi-lo)/500, straight)), (hi-lo)/8000))
	edges := []float64{lo, hi}
	for n := math.Floor(lo/step) + 1; n*step < hi; n++ {
		edges = append(edges, n*step)
	}
	r := energyResponse{edges: tidy(edges), finest: max(sigma, step)}
	for _, energy := range energies {
		r.add(energy-tails*sigma, energy+tails*sigma, func(x float64) (below, density float64) {
			u := (x - energy) / sigma
			return math.Erf(u/math.Sqrt2) / 2, math.Exp(-u*u/2) / (sigma * math.Sqrt(2*math.Pi))
		})
	}
	return r
}

// newPixels returns the response without a resolution: the mean over the cell about each energy, so that no line is lost between
// two of them.
func newPixels(energies []float64, widest float64, known []float64) energyResponse {
	r, pixels := energyResponse{finest: math.Inf(1)}, make([][2]float64, len(energies))
	cuts := []float64{math.Inf(-1), math.Inf(1)}
	if len(energies) > 1 {
		cuts = schemas.CellEdges(energies)
	}
	for i, energy := range energies {
		lo, hi := cuts[i], cuts[i+1]
		if !(2*max(energy-lo, hi-energy) <= widest*(1+1e-6)) {
			lo, hi = energy-pointWidth/2, energy+pointWidth/2
		}
		r.finest = min(r.finest, (hi-lo)/4)
		lo, hi = clamp(lo, known), clamp(hi, known)
		pixels[i], r.edges = [2]float64{lo, hi}, append(r.edges, lo, hi)
		parts := min(math.Ceil((hi-lo)/straight), 16)
		for n := 1.0; n < parts; n++ {
			r.edges = append(r.edges, lo+(hi-lo)*n/parts)
		}
	}
	r.edges = tidy(append(r.edges, clamp(0, known)))
	for _, p := range pixels {
		r.add(p[0], p[1], func(x float64) (below, density float64) { return min(max(x, p[0]), p[1]), 0 })
	}
	return r
}

// tidy sorts some edges, and drops those that repeat another to rounding.
func tidy(edges []float64) []float64 {
	slices.Sort(edges)
	return slices.CompactFunc(edges, func(a, b float64) bool { return math.Abs(a-b) <= 1e-11*max(math.Abs(a), 1e-3) })
}

// add appends the response of a profile that lies between two energies, given its integral and its density.
func (r *energyResponse) add(lo, hi float64, profile func(x float64) (below, density float64)) {
	row := response{first: min(max(sort.SearchFloat64s(r.edges, lo)-1, 0), len(r.edges)-1)}
	below, density := profile(r.edges[row.first])
	start := below
	for j := row.first; j+1 < len(r.edges) && r.edges[j] < hi; j++ {
		nextBelow, nextDensity := profile(r.edges[j+1])
		width := r.edges[j+1] - r.edges[j]
		row.weights, row.moments = append(row.weights, (nextBelow-below)/width), append(row.moments, (nextDensity-density)/width)
		below, density = nextBelow, nextDensity
	}
	floats.Scale(1/(below-start), row.weights)
	floats.Scale(1/(below-start), row.moments)
	r.rows = append(r.rows, row)
}

// A momentumResponse takes the values at some ascending sources to what is measured at any momentum.
type momentumResponse struct {
	sources []float64
	at      func(values []float64, k float64) float64
}

// newMomentumResponse spaces the sources so that no line moves by more than its width, or some energy, from one to the next.
func (s *Spectrum) newMomentumResponse(e Experiment, grid Grid, energy float64) momentumResponse {
	sigma, reach := deviation(e.MomentumResolution), s.Momenta[len(s.Momenta)-1]
	if len(s.Momenta) == 1 || sigma == 0 && len(grid.Momenta) == 1 {
		sources := slices.Compact(slices.Sorted(slices.Values(slices.Concat(grid.Momenta...))))
		return momentumResponse{sources, func(values []float64, k float64) float64 { return values[sort.SearchFloat64s(sources, k)] }}
	}
	lo, hi := reach, -reach
	for _, momenta := range grid.Momenta {
		lo, hi = min(lo, slices.Min(momenta)-tails*sigma), max(hi, slices.Max(momenta)+tails*sigma)
	}
	lo, hi = max(lo, -reach), min(hi, reach)
	power := float64(s.Kind.Declaration().Power)
	fastest := 1.4 * power * math.Pow(max(min(math.Hypot(max(-lo, hi), e.Across), reach), 1), power-1)
	width := s.ReducedScattering().ImpurityWidth.EF
	edge := max(energy/10, 2*e.Temperature, width/4) // over which a line fades at the Fermi level
	step := min(1.2*energy+width/8, edge) / fastest
	if step = min(step, sigma); sigma == 0 {
		step = min(step, energy/(4*fastest))
	}
	step = steady(max(step, (hi-lo)/3000))
	first := math.Floor(lo / step)
	r := momentumResponse{}
	for n := first; n <= max(math.Ceil(hi/step), first+1); n++ {
		r.sources = append(r.sources, n*step)
	}
	if sigma < 0.99*step {
		r.at = func(values []float64, k float64) float64 { return between(values, k/step-first) }
	} else {
		r.at = func(values []float64, k float64) float64 { return gaussianMean(values, k/step-first, sigma/step) }
	}
	return r
}

// between returns the values at a place between their indices, on a straight line, or the one neighbour that exists.
func between(values []float64, place float64) float64 {
	i := min(max(int(place), 0), len(values)-2)
	switch left, right := values[i], values[i+1]; {
	case math.IsNaN(left):
		return right
	case math.IsNaN(right):
		return left
	default:
		return left + (place-float64(i))*(right-left)
	}
}

// gaussianMean returns the mean of the values that exist about a place between their indices, if the nearest is among them.
func gaussianMean(values []float64, place, sigma float64) float64 {
	first, last := max(int(math.Ceil(place-tails*sigma)), 0), min(int(place+tails*sigma), len(values)-1)
	x, curvature := float64(first)-place, 1/(2*sigma*sigma)
	weight, ratio, change := math.Exp(-curvature*x*x), math.Exp(-curvature*(2*x+1)), math.Exp(-2*curvature)
	var sum, covered float64
	for _, v := range values[first : last+1] {
		if !math.IsNaN(v) {
			sum, covered = sum+weight*v, covered+weight
		}
		weight, ratio = weight*ratio, ratio*change
	}
	if math.IsNaN(between(values, place)) {
		return math.NaN()
	}
	return sum / covered
}
