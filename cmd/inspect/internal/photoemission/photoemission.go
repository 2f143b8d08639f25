// Package photoemission turns the results of a case into what a spectrometer sees, at any momenta and energies. Figures, files
// and Python all come here. Momenta are in k_F and energies in ε_F, from the chemical potential.
package photoemission

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/parallel"
	"fermisea/schemas"
)

// A Spectrum is the spectral function A_s(k, ω) of a case, between its momenta and frequencies too.
type Spectrum struct {
	schemas.Case
	Momenta, Frequencies []float64 // the computed ones
	Bands                []float64
	Blurred              float64 // the energy resolution that it has already

	harmlessStep float64 // of the frequencies, up to which they blur nothing
	whenCoarse   string  // what becomes of it between momenta that are too far apart

	// on returns the function that gives a band at a momentum on the cells between some edges, which lie among the frequencies.
	on func(edges []float64) func(band int, k float64) cells
}

// cells hold a function by its weight in each cell, and its first moment about the middle of that.
type cells struct{ weights, moments []float64 }

// An Experiment is the conditions of a measurement. Its resolutions are the full widths of Gaussians.
type Experiment struct {
	EnergyResolution, MomentumResolution float64
	Temperature                          float64 // of the Fermi function
	Across                               float64 // the distance of the cut from the centre of the band
	Contrast, BrightAngle                float64 // of graphene's interference; the angle is in radians
	Scale, Background                    float64
}

// A Grid is some ascending energies with momenta along the cut.
type Grid struct {
	Energies []float64
	Momenta  [][]float64 // one list for all energies, or one for each, as the angles of an analyser give them
}

func (g Grid) momentaAt(energy int) []float64 { return g.Momenta[min(energy, len(g.Momenta)-1)] }

// MostPoints is the limit on the points of a grid.
const MostPoints = 25_000_000

// Check says why the spectrum cannot be seen in an experiment.
func (s *Spectrum) Check(e Experiment) error {
	switch warm := s.ReducedTemperature(); {
	case e.EnergyResolution < s.Blurred*(1-1e-6):
		return fmt.Errorf("the energy resolution comes to %.4g eF, and the campaign's resolution.energy has blurred this method's "+
			"spectra by %.4g eF already; run it again with a lower one", e.EnergyResolution, s.Blurred)
	case warm > 0 && math.Abs(e.Temperature/warm-1) > 1e-3:
		return fmt.Errorf("%s was computed at a temperature, and its Fermi function has that one; give no other", s.Name())
	case e.Contrast != 0 && s.Kind.IsGas():
		return fmt.Errorf("the contrast is that of graphene's two sublattices, and %s is a gas; leave it out", s.Name())
	case !(e.Contrast >= 0 && e.Contrast <= 1):
		return fmt.Errorf("the contrast is %g; give from 0 to 1", e.Contrast)
	}
	return nil
}

// Covers reports whether a point of an experiment lies within the computed grids.
func (s *Spectrum) Covers(e Experiment, k, energy float64) bool {
	return within(s.Momenta, math.Hypot(k, e.Across)) && within(s.Frequencies, energy)
}

// within allows for the rounding of a change of units.
func within(grid []float64, x float64) bool {
	slack := 1e-8 * max(math.Abs(x), 1)
	return grid[0]-slack <= x && x <= grid[len(grid)-1]+slack
}

// Intensity returns, in 1/ε_F and for each energy and then each momentum,
//
//	I(k, E) = R ∗ f(E) [scale Σ_s M_s A_s(|K|, E) + background],   K = (k, across)
//
// with the Gaussian R of the two resolutions and the Fermi function f. That is the sudden approximation (Damascelli, Hussain and
// Shen, Rev. Mod. Phys. 75, 473 (2003)). It is NaN where the spectrum does not cover the point.
func (s *Spectrum) Intensity(e Experiment, grid Grid) [][]float64 {
	// A has been blurred by the campaign's resolution. So the Fermi function gets that too, and their product the rest.
	rest := math.Sqrt(max(e.EnergyResolution*e.EnergyResolution-s.Blurred*s.Blurred, 0))
	inEnergy := newEnergyResponse(grid.Energies, deviation(rest), s.Frequencies)
	if len(inEnergy.edges) < 2 { // all energies lie beyond the computed ones
		inEnergy.edges = []float64{s.Frequencies[0], s.Frequencies[0] + pointWidth}
	}
	inMomentum := s.newMomentumResponse(e, grid, inEnergy.finest)
	occupied, bands := fermiCells(inEnergy.edges, e.Temperature, deviation(s.Blurred)), s.on(inEnergy.edges)

	// The two sides of the cut have the same states.
	sizes := make([]float64, len(inMomentum.sources))
	for i, k := range inMomentum.sources {
		sizes[i] = math.Abs(k)
	}
	slices.Sort(sizes)
	sizes = slices.Compact(sizes)
	seen := make([][][]float64, len(sizes)) // by band and energy
	parallel.Do(len(sizes), func(i int) {
		for band := range s.Bands {
			if k := math.Hypot(sizes[i], e.Across); within(s.Momenta, k) {
				seen[i] = append(seen[i], inEnergy.of(bands(band, clamp(k, s.Momenta)).times(occupied, inEnergy.edges)))
			}
		}
	})
	background, columns := inEnergy.of(occupied), make([][]float64, len(inMomentum.sources))
	for i, k := range inMomentum.sources {
		j, _ := slices.BinarySearch(sizes, math.Abs(k))
		columns[i] = floats.ScaleTo(make([]float64, len(background)), e.Background, background)
		if seen[j] == nil {
			floats.AddConst(math.NaN(), columns[i])
		}
		for band, own := range seen[j] {
			floats.AddScaled(columns[i], e.Scale*s.interference(e, s.Bands[band], k), own)
		}
	}

	rows := make([][]float64, len(grid.Energies))
	parallel.Do(len(rows), func(j int) {
		across := make([]float64, len(columns))
		for i := range across {
			across[i] = columns[i][j]
		}
		rows[j] = make([]float64, len(grid.momentaAt(j)))
		for i, k := range grid.momentaAt(j) {
			if rows[j][i] = math.NaN(); s.Covers(e, k, grid.Energies[j]) {
				rows[j][i] = inMomentum.at(across, k)
			}
		}
	})
	return rows
}

// interference returns the matrix element of graphene's two sublattices, where K has the direction φ and the spinor winds J times
// (Shirley, Terminello, Santoni and Himpsel, Phys. Rev. B 51, 13614 (1995)):
//
//	M_s = 1 + s contrast cos J(φ − bright angle)
func (s *Spectrum) interference(e Experiment, band, k float64) float64 {
	if k == 0 && e.Across == 0 {
		return 1
	}
	winding := float64(s.Kind.Declaration().Chirality)
	return 1 + band*e.Contrast*math.Cos(winding*(math.Atan2(e.Across, k)-e.BrightAngle))
}

// Cut returns A of a band at a momentum and at the computed frequencies, as its means over their cells, with a further
// resolution.
func (s *Spectrum) Cut(band int, k, resolution float64) []float64 {
	inEnergy := newPixels(s.Frequencies, math.Inf(1), s.Frequencies)
	if resolution > s.Blurred {
		inEnergy = newEnergyResponse(s.Frequencies, deviation(math.Sqrt(resolution*resolution-s.Blurred*s.Blurred)), s.Frequencies)
	}
	return inEnergy.of(s.on(inEnergy.edges)(band, clamp(k, s.Momenta)))
}

func clamp(x float64, grid []float64) float64 { return min(max(x, grid[0]), grid[len(grid)-1]) }

// times multiplies the cells by a smooth function, in place.
func (c cells) times(smooth cells, edges []float64) cells {
	for j, weight := range c.weights {
		width := edges[j+1] - edges[j]
		c.weights[j], c.moments[j] = weight*smooth.weights[j]/width, (c.moments[j]*smooth.weights[j]+weight*smooth.moments[j])/width
	}
	return c
}

// fermiCells returns the Fermi function after a Gaussian blur of some deviation.
func fermiCells(edges []float64, temperature, blur float64) cells {
	shares := 1.0 // of the Gaussian, all equal
	if blur > 0 {
		shares = 64
	}
	above := func(omega float64) (integral float64) {
		for n := 0.0; n < shares; n++ {
			x := omega + blur*math.Sqrt2*math.Erfinv((2*n+1)/shares-1)
			integral += max(-x, 0)
			if temperature > 0 {
				integral += temperature * math.Log1p(math.Exp(-math.Abs(x)/temperature))
			}
		}
		return integral / shares
	}
	f := cells{make([]float64, len(edges)-1), make([]float64, len(edges)-1)}
	for j := range f.weights {
		from, middle, to := above(edges[j]), above((edges[j]+edges[j+1])/2), above(edges[j+1])
		f.weights[j], f.moments[j] = from-to, (2*middle-from-to)*(edges[j+1]-edges[j])/3
	}
	return f
}

// Occupied returns the means of the Fermi function over the cells between some edges.
func Occupied(edges []float64, temperature float64) []float64 {
	means := fermiCells(edges, temperature, 0).weights
	for j := range means {
		means[j] /= edges[j+1] - edges[j]
	}
	return means
}
