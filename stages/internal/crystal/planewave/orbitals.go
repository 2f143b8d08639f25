// Package planewave is G0W0 on a plane-wave ground state, in Hartree units, with the Coulomb interaction cut off half a cell from
// the sheet. A [Sheet] is any crystal with a gap, and a [Crystal] is graphene.
//
// Two symmetries make graphene eleven times cheaper. Inversion makes all coefficients real, and the mirror z → −z splits every
// matrix into an even and an odd block, in which only G_z ≥ 0 is kept. And orbitals are held in plane waves along the sheet but
// in real space across it, so that a pair density is a short convolution at each height.
package planewave

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/zone"
)

// Parity is the sign of an orbital under z → −z.
type Parity int

// The parities.
const (
	Even Parity = iota
	Odd
)

// Orbitals are real orbitals of definite parity at one momentum, in order of energy.
type Orbitals struct {
	K            zone.Point
	Basis        []espresso.Miller // those with G_z ≥ 0
	Energies     []float64
	Parities     []Parity
	Coefficients []float64 // by band and plane wave; times √2 for G_z > 0, so that each band has unit length
}

func (o *Orbitals) band(n int) []float64 { return o.Coefficients[n*len(o.Basis):][:len(o.Basis)] }

const (
	// valence counts the filled bands, of which one is odd: the π band.
	valence = 4
	// cluster is the distance in energy within which pw.x may have mixed bands.
	cluster = 1e-3
)

// sure returns how many bands must form whole levels. The last band may cut a level in two, and near the top an
// iterative solver may miss a state.
func sure(bands int) int { return max(3*bands/4, valence+1) }

// Symmetrise recombines the orbitals that pw.x saved into real ones of definite parity. A level that is not whole is
// left out, if it is among the highest.
func Symmetrise(g zone.Grid, p espresso.KPoint, w espresso.Waves) (*Orbitals, error) {
	o := &Orbitals{K: p.Point}
	index := make(map[espresso.Miller]int, len(w.Basis))
	for i, m := range w.Basis {
		index[m] = i
	}
	var mirrors [][2]int
	for i, m := range w.Basis {
		// In a cell that rounding has tilted, a wave at the cut-off may have no image.
		if j, ok := index[espresso.Miller{m[0], m[1], -m[2]}]; ok && m[2] >= 0 {
			o.Basis, mirrors = append(o.Basis, m), append(mirrors, [2]int{i, j})
		}
	}
	bands := len(w.Coefficients)
	o.Coefficients = make([]float64, 0, bands*len(o.Basis))
	for from, to := 0, 1; from < bands; from, to = to, to+1 {
		for to < bands && p.Energies[to]-p.Energies[to-1] < cluster {
			to++
		}
		var found [2][]level
		for parity := range found {
			found[parity] = levels(project(w.Coefficients[from:to], mirrors, Parity(parity)), p.Energies[from:to])
		}
		if count := len(found[Even]) + len(found[Odd]); count != to-from && (to <= sure(bands) || count > to-from) {
			return nil, fmt.Errorf("band %d lacks the symmetry of a flat sheet; converge the bands with diago_full_acc=.true. "+
				"and diago_thr_init=1.0d-8, and apply no field", from+1)
		}
		o.merge(found)
	}
	o.dropLonePartners(g, sure(bands))
	if odd := o.ofParity(Odd); len(o.Energies) <= valence || odd == nil || odd[0] >= valence || len(odd) > 1 && odd[1] < valence {
		return nil, fmt.Errorf("the lowest bands are not the three σ bands and the π band of graphene; " +
			"check the pseudopotential in ATOMIC_SPECIES")
	}
	return o, nil
}

// project returns the real and the imaginary part of each orbital's component of one parity.
func project(orbitals [][]complex128, mirrors [][2]int, parity Parity) [][]float64 {
	var parts [][]float64
	sign := complex(float64(1-2*parity), 0)
	for _, c := range orbitals {
		re, im := make([]float64, len(mirrors)), make([]float64, len(mirrors))
		for i, m := range mirrors {
			x, weight := c[m[0]]+sign*c[m[1]], 1/math.Sqrt2
			if m[0] == m[1] {
				weight = 0.5
			}
			re[i], im[i] = weight*real(x), weight*imag(x)
		}
		parts = append(parts, re, im)
	}
	return parts
}

type level struct {
	energy  float64
	orbital []float64
}

// levels returns the eigenstates in the space that the parts span. Σ|part⟩⟨part| projects on it, so it belongs to the
// eigenvalues 1 of their Gram matrix; the Hamiltonian is the same sum, weighted with the energies.
func levels(parts [][]float64, energies []float64) []level {
	weights, vectors := eigen(len(parts), func(i, j int) float64 { return floats.Dot(parts[i], parts[j]) })
	for len(weights) > 0 && weights[0] < 0.99 {
		weights, vectors = weights[1:], vectors[1:]
	}
	values, mixtures := eigen(len(vectors), func(a, b int) (h float64) {
		for i := range parts {
			h += energies[i/2] * vectors[a][i] * vectors[b][i]
		}
		return h
	})
	var found []level
	for n, mixture := range mixtures {
		orbital := make([]float64, len(parts[0]))
		for a, x := range mixture {
			for i, part := range parts {
				floats.AddScaled(orbital, x*vectors[a][i]/math.Sqrt(weights[a]), part)
			}
		}
		found = append(found, level{values[n], orbital})
	}
	return found
}

// eigen returns the rising eigenvalues of a symmetric matrix, and their vectors.
func eigen(n int, element func(i, j int) float64) (values []float64, vectors [][]float64) {
	if n == 0 {
		return nil, nil
	}
	m := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			m.SetSym(i, j, element(i, j))
		}
	}
	var e mat.EigenSym
	if !e.Factorize(m, true) {
		return nil, nil // the caller then misses its bands, and says so
	}
	var columns mat.Dense
	e.VectorsTo(&columns)
	for j := range n {
		vectors = append(vectors, mat.Col(nil, j, &columns))
	}
	return e.Values(nil), vectors
}

// merge appends the levels of both parities in order of energy.
func (o *Orbitals) merge(found [2][]level) {
	for len(found[Even])+len(found[Odd]) > 0 {
		parity := Even
		if len(found[Even]) == 0 || len(found[Odd]) > 0 && found[Odd][0].energy < found[Even][0].energy {
			parity = Odd
		}
		o.add(found[parity][0].energy, parity, found[parity][0].orbital)
		found[parity] = found[parity][1:]
	}
}

func (o *Orbitals) add(energy float64, parity Parity, orbital []float64) {
	o.Energies, o.Parities = append(o.Energies, energy), append(o.Parities, parity)
	o.Coefficients = append(o.Coefficients, orbital...)
}

// ofParity returns the indices of the bands that have it. The first odd one is the π band.
func (o *Orbitals) ofParity(p Parity) (bands []int) {
	for n, parity := range o.Parities {
		if parity == p {
			bands = append(bands, n)
		}
	}
	return bands
}

// dropLonePartners leaves out each band from the first on that is one of a degenerate pair whose other is not there.
// Rounded digits split such a pair, so it is told by its symmetry: a turn by 120° keeps a quarter of it.
func (o *Orbitals) dropLonePartners(g zone.Grid, first int) {
	const turn = zone.Operation(2)
	shift := turn.Apply(o.K).Sub(o.K)
	if g.Wrap(shift) != (zone.Point{}) {
		return
	}
	source := map[espresso.Miller]int{} // of each plane wave under the turn
	for i, m := range o.Basis {
		p := turn.Apply(zone.Point{I: m[0], J: m[1]})
		source[espresso.Miller{p.I + shift.I/g.N, p.J + shift.J/g.N, m[2]}] = i
	}
	whole, image := Orbitals{K: o.K, Basis: o.Basis}, make([]float64, len(o.Basis))
	for n, parity := range o.Parities {
		kept := 1.0
		if n >= first {
			for i, m := range o.Basis {
				if j, ok := source[m]; ok {
					image[i] = o.band(n)[j]
				}
			}
			kept = 0
			for _, other := range o.ofParity(parity) {
				kept += math.Pow(floats.Dot(image, o.band(other)), 2)
			}
		}
		if kept > 0.625 {
			whole.add(o.Energies[n], parity, o.band(n))
		}
	}
	*o = whole
}
