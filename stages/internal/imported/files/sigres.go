package files

import (
	"math"

	"fermisea/stages/internal/imported/netcdf"
)

var sigresVariables = []string{
	"kptgw", "minbnd", "maxbnd", "e0", "omega_r", "sigxcme", "hhartree", "gwcalctyp", "scissor_ene",
	"reduced_coordinates_of_kpoints", "reduced_symmetry_matrices",
}

// readSIGRES reads the results of a GW run, which are in eV. With h = e0 − V_xc, the diagonal of hhartree, a state has
//
//	Δ(ω) = Σ_c [Re Σ_xc(ω) + h]_c − e0
//
// where the sum is over the four spin components of a spinor, and otherwise has one term.
func (f *ncFile) readSIGRES() error {
	const continuation = 1 // the last digit of gwcalctyp
	if !f.Has("sigxcme") || f.Get("gwcalctyp").Int()%10 == continuation {
		return f.at.errorf("it has no Sigma from the real axis; run ABINIT with gwcalctyp 2 and nfreqsp")
	}
	ground, wanted := f.bands(), f.Get("kptgw", anyLength, 3)
	first, last := f.Get("minbnd", ground.spins, wanted.Shape[0]), f.Get("maxbnd", ground.spins, wanted.Shape[0])
	omega := f.Get("omega_r", anyLength)
	sigma := f.Get("sigxcme", anyLength, omega.Shape[0], ground.points, anyLength, 2)
	h := f.Get("hhartree", sigma.Shape[0], ground.points, sigma.Shape[3], sigma.Shape[3], 2)
	summed := 1
	if sigma.Shape[0] == 4 && ground.spins == 1 {
		summed = 4
	} else if sigma.Shape[0] != ground.spins {
		f.Failf("its Sigma has %d components for %d spins", sigma.Shape[0], ground.spins)
	}
	energy := f.levelsInsideG(ground)
	f.facts.Theory, f.facts.Residues, f.facts.Zero = GW, true, ground.zero(f, energy)

	lowest := leastOf(first) // the band at which the short axes start
	for point := 0; point < wanted.Shape[0] && f.Err == nil; point++ {
		k := f.irreducible(vectorAt(wanted, point), ground.points)
		for spin := range ground.spins {
			for band := first.Int(spin, point); band <= last.Int(spin, point); band++ {
				e0, slot := energy(spin, k, band-1), band-lowest
				samples := samplesOf(omega.Shape[0], func(i int) sample {
					x := sample{omega: omega.At(i), re: -e0}
					for c := spin; c < spin+summed; c++ {
						x.re += sigma.At(c, i, k, slot, 0) + h.At(c, k, slot, slot, 0)
						x.im += sigma.At(c, i, k, slot, 1)
					}
					return x
				})
				if err := f.addState(Label{point + 1, band, spin + 1}, vectorAt(wanted, point), e0, samples); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// leastOf returns the least of some numbers by spin and k point.
func leastOf(a netcdf.Array) int {
	least := math.MaxInt
	for spin := range a.Shape[0] {
		for point := range a.Shape[1] {
			least = min(least, a.Int(spin, point))
		}
	}
	return least
}

// levelsInsideG returns the energies of G. A self-consistent run has them in e0. Any other has those of the ground state there,
// without its scissor.
func (f *ncFile) levelsInsideG(ground *bands) func(spin, k, band int) float64 {
	e0, scissor := f.Get("e0", ground.spins, ground.points, anyLength), f.Get("scissor_ene").At()
	ground.each(f, func(spin, k, band int) {
		if band < e0.Shape[2] && math.Abs(e0.At(spin, k, band)-ground.level(spin, k, band)) > 1e-3 {
			scissor = 0
		}
	})
	f.facts.Scissor.Size = f.Get("scissor_ene").At()
	return func(spin, k, band int) float64 {
		if f.Err == nil && band >= ground.filled[spin][k] {
			return e0.At(spin, k, band) + scissor
		}
		return e0.At(spin, k, band)
	}
}

// irreducible returns the index of the irreducible k point that is k, or else an image of it by a symmetry or by time reversal.
func (f *ncFile) irreducible(k [3]float64, points int) int {
	listed := f.Get("reduced_coordinates_of_kpoints", points, 3)
	find := func(k [3]float64, sign float64) int {
		for i := range listed.Shape[0] {
			miss := 0.0
			for j, x := range vectorAt(listed, i) {
				miss += math.Abs(math.Remainder(x-sign*k[j], 1))
			}
			if miss < 1e-4 {
				return i
			}
		}
		return -1
	}
	if i := find(k, 1); i >= 0 {
		return i
	}
	symmetries := f.Get("reduced_symmetry_matrices", anyLength, 3, 3)
	for _, sign := range []float64{1, -1} {
		for s := range symmetries.Shape[0] {
			var image [3]float64
			for row := range image {
				m := vectorAt(symmetries.Part(s), row)
				image[row] = m[0]*k[0] + m[1]*k[1] + m[2]*k[2]
			}
			if i := find(image, sign); i >= 0 {
				return i
			}
		}
	}
	f.Failf("its k point %g is not among those of its ground state", k)
	return 0
}
