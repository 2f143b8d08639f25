package stages

import (
	"slices"

	"fermisea/pipeline"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/storage"
)

// The checkpoints of a lattice are in Hartree units. A complex number is its real and its imaginary part in turn.

func arrayValues(d *storage.Dataset, name string) []float64 {
	a, _ := d.Get(name)
	return a.Values
}

// tabular returns an array whose first axis takes up whatever the given lengths of the others leave.
func tabular(name string, values []float64, axes []string, lengths ...int) storage.Array {
	first := len(values)
	for _, n := range lengths {
		first /= n
	}
	return storage.Array{Name: name, Values: values, Axes: axes, Shape: append([]int{first}, lengths...)}
}

// joinArrays returns the arrays of that name in the results of the tasks, one after another.
func joinArrays(in pipeline.Inputs, tasks []*pipeline.Task, name string) ([]float64, error) {
	var all []float64
	for _, t := range tasks {
		d, err := in.Load(t)
		if err != nil {
			return nil, err
		}
		all = append(all, arrayValues(d, name)...)
	}
	return all, nil
}

func appendComplex(flat []float64, rows ...[]complex128) []float64 {
	for _, row := range rows {
		for _, z := range row {
			flat = append(flat, real(z), imag(z))
		}
	}
	return flat
}

// complexRows undoes appendComplex for rows of one length.
func complexRows(flat []float64, length int) [][]complex128 {
	values := make([]complex128, len(flat)/2)
	for i := range values {
		values[i] = complex(flat[2*i], flat[2*i+1])
	}
	return slices.Collect(slices.Chunk(values, length))
}

// selfEnergyWidth is the length of a stored self-energy: the mean-field energy, V_xc, Σ_x, Re Σ_c and Im Σ_c.
const selfEnergyWidth = 3 + 2*quasiparticle.Entries

// storeSelfEnergies takes them by place, band (valence first) and variant. A state that does not exist has a NaN energy.
func storeSelfEnergies(list []quasiparticle.SelfEnergy) *storage.Dataset {
	var flat []float64
	for _, s := range list {
		flat = append(append(append(flat, s.Energy, s.Vxc, s.Exchange), s.Correlation.Re[:]...), s.Correlation.Im[:]...)
	}
	d := new(storage.Dataset)
	d.Add(tabular("sigma", flat, []string{"state", "entry"}, selfEnergyWidth))
	return d
}

func readSelfEnergies(d *storage.Dataset) []quasiparticle.SelfEnergy {
	var list []quasiparticle.SelfEnergy
	for row := range slices.Chunk(arrayValues(d, "sigma"), selfEnergyWidth) {
		s := quasiparticle.SelfEnergy{Energy: row[0], Vxc: row[1], Exchange: row[2]}
		copy(s.Correlation.Re[:], row[3:])
		copy(s.Correlation.Im[:], row[3+quasiparticle.Entries:])
		list = append(list, s)
	}
	return list
}
