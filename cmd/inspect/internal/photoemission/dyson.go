package photoemission

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sort"
	"strings"

	"fermisea/internal/casefile"
	"fermisea/internal/scattering"
	"fermisea/schemas"
)

// Electrons is the self-energy Σ − δμ of one approximation, without that of impurities and non-polar phonons.
type Electrons struct {
	momenta, frequencies, bands []float64
	sigma                       [][][]complex128 // by band, momentum and frequency
}

// ReadElectrons sums the diagrams of an approximation. A value that is null, on a singular point, is taken from beside it.
func ReadElectrons(f casefile.File, approximation int) *Electrons {
	e := &Electrons{momenta: f.Numbers("k"), frequencies: f.Numbers("omega"), bands: f.Numbers("band")}
	totals := map[schemas.Diagram]int{}
	for i, term := range f.Labels("term") {
		diagram, _, _ := strings.Cut(term, "/")
		totals[schemas.Diagram(diagram)] = i // its last term
	}
	mu := f.DysonDeltaMu(approximation)
	for band := range e.bands {
		columns := make([][]complex128, len(e.momenta))
		for k := range columns {
			at := casefile.Point{"band": band, "k": k}
			columns[k] = slices.Repeat([]complex128{complex(f.At("sigma_x", at).Value-mu, 0)}, len(e.frequencies))
			for _, diagram := range schemas.Approximation(f.Labels("approximation")[approximation]).Diagrams() {
				at["term"] = totals[diagram]
				rates := f.Along("rate", "omega", at)
				for j, shift := range f.Along("shift", "omega", at) {
					columns[k][j] += complex(shift.Value, -rates[j].Value/2)
				}
			}
			for j, value := range columns[k] {
				if cmplx.IsNaN(value) && len(e.frequencies) > 1 {
					columns[k][j] = columns[k][max(j-1, 1-j)]
				}
			}
		}
		e.sigma = append(e.sigma, columns)
	}
	return e
}

// Combine returns a weighted sum of some self-energies on the same grids, each in its own k_F and ε_F.
func Combine(terms []*Electrons, weights []float64) (*Electrons, error) {
	first := terms[0]
	sum := &Electrons{first.momenta, first.frequencies, first.bands, make([][][]complex128, len(first.bands))}
	for n, term := range terms {
		if !slices.Equal(term.momenta, sum.momenta) || !slices.Equal(term.frequencies, sum.frequencies) ||
			!slices.Equal(term.bands, sum.bands) {
			return nil, fmt.Errorf("case %d has other grids than the first", n+1)
		}
		for band, columns := range term.sigma {
			for k, column := range columns {
				if n == 0 {
					sum.sigma[band] = append(sum.sigma[band], make([]complex128, len(column)))
				}
				for j, value := range column {
					sum.sigma[band][k][j] += complex(weights[n]*real(value), weights[n]*imag(value))
				}
			}
		}
	}
	return sum, nil
}

// Dyson returns the spectrum A = −Im G/π of a sample with these electrons, where
//
//	1/G = ω − ξ(k) − [Σ − δμ](k, ω) − Σ_s(ω)
//
// The features of Σ follow the bare band, so it is interpolated in k at a fixed ω − ξ. The sample's Σ_s is added exactly.
func (e *Electrons) Dyson(sample schemas.Case) *Spectrum {
	further, power, level := scattering.Of(sample), sample.Kind.Declaration().Power, sample.ChemicalPotential()
	bare := func(band int, k float64) float64 {
		side := sample.Sign() // of a gas, whose one band curves down for holes
		if len(e.bands) > 1 {
			side = e.bands[band]
		}
		return side*math.Pow(k, float64(power)) - sample.Sign()*level
	}
	// Σ does not share the tip of a cone: it is round up to the momentum α/2, at which the plasmon is as fast as the electron.
	// A parabola's differences do not feel that.
	rounding := min(sample.Coupling/2, 0.5)
	on := func(edges []float64) func(int, float64) cells {
		free := make([]complex128, len(edges)) // ω − Σ_s
		for j, omega := range edges {
			below, above := max(j, 1), min(j+1, len(edges)-1)
			free[j] = complex(omega, 0) - further.OnGrid(omega, min(edges[below]-edges[below-1], edges[above]-edges[above-1]))
		}
		return func(band int, k float64) cells {
			xi := bare(band, k)
			inverse := e.between(band, k, power == 2, edges, func(node float64) float64 {
				return bare(band, math.Hypot(node, rounding)) - bare(band, math.Hypot(k, rounding))
			})
			for j, sigma := range inverse {
				inverse[j] = free[j] - sigma - complex(xi, 0)
			}
			return lorentzians(edges, inverse)
		}
	}
	return &Spectrum{
		Case: sample, Momenta: e.momenta, Frequencies: e.frequencies, Bands: e.bands, on: on,
		harmlessStep: 0.05 * max(2, sample.CoulombEnergy(), sample.ReducedTemperature()), whenCoarse: "Sigma between them is a guess",
	}
}

// between returns Σ at a momentum and some ascending frequencies, by the monotone cubics of Fritsch and Butland through the
// computed momenta. Each of those is read further up by some offset. An even Σ starts flat at k = 0.
func (e *Electrons) between(band int, k float64, even bool, frequencies []float64, offset func(k float64) float64) []complex128 {
	nodes := e.momenta
	if len(nodes) == 1 {
		return e.along(e.sigma[band][0], frequencies, 0)
	}
	i := min(max(sort.SearchFloat64s(nodes, k)-1, 0), len(nodes)-2)
	var columns [4][]complex128
	var steps [3]float64 // zero beyond the ends
	for n := range columns {
		node := min(max(i-1+n, 0), len(nodes)-1)
		columns[n] = e.along(e.sigma[band][node], frequencies, offset(nodes[node]))
		if n > 0 {
			steps[n-1] = nodes[node] - nodes[max(i-2+n, 0)]
		}
	}
	flat, t := even && nodes[i] == 0, (k-nodes[i])/steps[1]
	cubic := func(before, left, right, after float64) float64 {
		rise := right - left
		start, end := slope(rise, left-before, steps[0]/steps[1]), slope(rise, after-right, steps[2]/steps[1])
		if flat {
			start = 0
		}
		return left + t*(rise+(1-t)*((1-t)*(start-rise)-t*(end-rise)))
	}
	sigma := columns[0]
	for j, before := range sigma {
		left, right, after := columns[1][j], columns[2][j], columns[3][j]
		sigma[j] = complex(cubic(real(before), real(left), real(right), real(after)),
			cubic(imag(before), imag(left), imag(right), imag(after)))
	}
	return sigma
}

// slope returns the slope at the end of a unit step, from the rises over that and over the next, which has some length or none.
func slope(rise, next, length float64) float64 {
	switch {
	case length == 0:
		return rise
	case rise*next <= 0:
		return 0
	}
	return 3 * (1 + length) * rise * next / ((1+2*length)*next + (2+length)*length*rise)
}

// along returns a column at some ascending frequencies plus an offset. It is straight between its own, and constant beyond them.
func (e *Electrons) along(column []complex128, frequencies []float64, offset float64) []complex128 {
	values, own := make([]complex128, len(frequencies)), e.frequencies
	i := max(sort.SearchFloat64s(own, frequencies[0]+offset)-1, 0)
	for j, omega := range frequencies {
		omega += offset
		for i+1 < len(own) && own[i+1] <= omega {
			i++
		}
		if values[j] = column[i]; i+1 < len(own) && omega > own[i] {
			t, rise := (omega-own[i])/(own[i+1]-own[i]), column[i+1]-column[i]
			values[j] += complex(t*real(rise), t*imag(rise))
		}
	}
	return values
}

// lorentzians returns A = −Im(1/D)/π, given D = 1/G on the edges. With D straight across a cell, no line is too narrow for
//
//	∫ dω/D = h ln(D₁/D₀)/(D₁ − D₀)
func lorentzians(edges []float64, inverse []complex128) cells {
	const leastDamping = 1e-13 // which puts an undamped pole on the retarded side
	for j, d := range inverse {
		if math.Abs(imag(d)) < leastDamping {
			inverse[j] = complex(real(d), leastDamping)
		}
	}
	reciprocal := func(z complex128) complex128 {
		size := 1 / (real(z)*real(z) + imag(z)*imag(z))
		return complex(size*real(z), -size*imag(z))
	}
	a := cells{make([]float64, len(edges)-1), make([]float64, len(edges)-1)}
	for j := range a.weights {
		middle, half := (inverse[j+1]+inverse[j])*0.5, (inverse[j+1]-inverse[j])*0.5
		g := reciprocal(middle)
		var mean, moment complex128 // of G, over a unit cell
		if u := half * g; real(u)*real(u)+imag(u)*imag(u) < 0.01 {
			mean, moment = g*(1+u*u*(1./3+u*u*(1./5))), g*u*(-1./6-u*u*(1./10))
		} else {
			over := 0.5 * reciprocal(half)
			mean = cmplx.Log(inverse[j+1]*reciprocal(inverse[j])) * over
			moment = (1 - middle*mean) * over
		}
		width := edges[j+1] - edges[j]
		a.weights[j], a.moments[j] = -imag(mean)*width/math.Pi, -imag(moment)*width*width/math.Pi
	}
	return a
}
