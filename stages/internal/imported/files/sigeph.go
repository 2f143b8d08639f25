package files

import (
	"fmt"
	"math"
	"os"

	"fermisea/internal/codata"
	"fermisea/stages/internal/imported/netcdf"
)

// sigephVariables returns the names in the root, and in the groups in which a newer writer keeps each spin.
func sigephVariables() []string {
	names := []string{"kTmesh", "mu_e", "imag_only"}
	for _, name := range []string{"kcalc", "bstart_ks", "nbcalc_ks", "qp_done", "ks_enes", "wrmesh_b", "vals_wr"} {
		names = append(names, name, inGroup(0, name), inGroup(1, name))
	}
	return names
}

func inGroup(spin int, name string) string { return fmt.Sprintf("gqk_spin%d/%s", spin+1, name) }

// ofSpin returns the part of one spin in a variable, which has the given shape.
func (f *ncFile) ofSpin(spin int, name string, shape ...int) netcdf.Array {
	if f.Has(inGroup(spin, name)) {
		return f.Get(inGroup(spin, name), shape...)
	}
	return f.Get(name, append([]int{anyLength}, shape...)...).Part(spin)
}

// Temperatures returns the temperatures of a file that has a self-energy for each, in K. It returns none for any other file.
func Temperatures(path string) []float64 {
	if _, err := sizeOf(path); err != nil {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start := make([]byte, 4)
	if _, err := file.ReadAt(start, 0); err != nil || !netcdf.Starts(start) {
		return nil
	}
	nc, err := netcdf.Read(file, []string{"kTmesh"})
	if err != nil || !nc.Has("kTmesh") {
		return nil
	}
	return temperaturesOf(nc)
}

const maxTemperatures = 1000

// temperaturesOf rounds them to 0.01 K, which undoes ABINIT's older constant of Boltzmann.
func temperaturesOf(nc *netcdf.File) (kelvin []float64) {
	mesh := nc.Get("kTmesh", anyLength)
	for i := range mesh.Shape[0] {
		t := math.Round(100*hartree*mesh.At(i)/codata.Boltzmann) / 100
		kelvin = append(kelvin, t)
		if t < 0 || t > 1e6 || i == maxTemperatures {
			nc.Failf("its kTmesh is no list of up to %d temperatures", maxTemperatures)
		}
	}
	if nc.Err != nil {
		return nil
	}
	return kelvin
}

// pickTemperature returns the index of the one that the campaign asks for.
func (f *ncFile) pickTemperature(kelvin []float64) (int, error) {
	if f.Temperature == nil && len(kelvin) == 1 {
		return 0, nil
	}
	best, miss := 0, math.Inf(1)
	for i := 0; f.Temperature != nil && i < len(kelvin); i++ {
		if distance := math.Abs(kelvin[i] - *f.Temperature); distance < miss {
			best, miss = i, distance
		}
	}
	if miss > 0.5 {
		return 0, f.at.errorf("its temperatures are %g K; set temperature to some of them, or leave it out for all",
			kelvin[:min(len(kelvin), 20)])
	}
	return best, nil
}

// readSIGEPH reads the self-energy of the phonons at one temperature, which is in Hartree. It holds the terms of Fan and of Debye
// and Waller, and nothing is to be subtracted from it.
func (f *ncFile) readSIGEPH() error {
	if f.Has("imag_only") && f.Get("imag_only").Int() != 0 {
		return f.at.errorf("it has no Re Sigma; run ABINIT with eph_task 4 and nfreqsp")
	} else if !f.Has("vals_wr") && !f.Has(inGroup(0, "vals_wr")) {
		return f.at.errorf("it has Sigma at one frequency only; run ABINIT with nfreqsp and freqspmax")
	}
	kelvin, ground := temperaturesOf(f.File), f.bands()
	t, err := f.pickTemperature(kelvin)
	if err != nil {
		return err
	}
	// The chemical potential of an insulator moves through its gap with the temperature.
	zero := hartree * f.Get("mu_e", len(kelvin)).At(t)
	if top, bottom, insulates := ground.edges(f, ground.level); insulates && top <= zero && zero <= bottom {
		zero = top
	}
	f.facts.Theory, f.facts.Zero, f.facts.Temperature = Phonons, Zero{Level: zero, Known: true}, &kelvin[t]
	for spin := range ground.spins {
		if err := f.readPhononStates(spin, t, len(kelvin)); err != nil {
			return err
		}
	}
	return nil
}

func (f *ncFile) readPhononStates(spin, t, temperatures int) error {
	sigma := f.ofSpin(spin, "vals_wr", anyLength, anyLength, temperatures, anyLength, 2)
	points, slots, count := sigma.Shape[0], sigma.Shape[1], sigma.Shape[3]
	omega, energies := f.ofSpin(spin, "wrmesh_b", points, slots, count), f.ofSpin(spin, "ks_enes", points, slots)
	first, bands := f.ofSpin(spin, "bstart_ks", points), f.ofSpin(spin, "nbcalc_ks", points)
	name := "kcalc"
	if f.Has(inGroup(spin, name)) {
		name = inGroup(spin, name)
	}
	wanted := f.Get(name, points, 3)
	for point := range points {
		if f.Has("qp_done") && f.ofSpin(spin, "qp_done", points).Int(point) == 0 {
			return f.at.errorf("its run has not finished kpoint %d; let it end, with eph_restart 1", point+1)
		}
		for slot := range bands.Int(point) {
			samples := samplesOf(count, func(i int) sample {
				own := sigma.Part(point, slot, t, i)
				return sample{hartree * omega.At(point, slot, i), hartree * own.At(0), hartree * own.At(1)}
			})
			label := Label{point + 1, first.Int(point) + slot, spin + 1}
			if err := f.addState(label, vectorAt(wanted, point), hartree*energies.At(point, slot), samples); err != nil {
				return err
			}
		}
	}
	return nil
}
