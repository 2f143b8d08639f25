package stages

import (
	"slices"
	"strconv"

	"fermisea/stages/internal/curve"
)

// The variables that the columns of a row go to, after its branch.
var (
	peakVariables          = []string{"peak_energy", "peak_height", "peak_fwhm", "peak_weight"}
	quasiparticleVariables = []string{"qp_energy", "qp_z", "inverse_lifetime", "inverse_lifetime_on_shell"}
)

// A branchedRow is a peak or a root. It waits until the case's branches are all known.
type branchedRow struct {
	variables []string
	row       []curve.Estimate
	before    []int // its place on the axes before the branch
	band, k   int
}

// A poleRow waits likewise for the largest number of poles.
type poleRow struct {
	row   []curve.Estimate
	place []int // the last is its place among the poles
}

// branchName names the branch that lies n places above the quasiparticle.
func branchName(n int) string {
	switch {
	case n < 0:
		return "hole_satellite_" + strconv.Itoa(-n)
	case n > 0:
		return "particle_satellite_" + strconv.Itoa(n)
	}
	return "qp"
}

// addRows declares the axes branch and pole, and writes the rows.
func (f *assembly) addRows() {
	lowest, highest, poles := 0, 0, 0
	for _, b := range f.branched {
		lowest, highest = min(lowest, int(b.row[0].Value)), max(highest, int(b.row[0].Value))
	}
	var branches []string
	for n := 0; n >= lowest; n-- {
		branches = append(branches, branchName(n))
	}
	for n := 1; n <= highest; n++ {
		branches = append(branches, branchName(n))
	}
	f.labels("branch", branches)
	for _, b := range f.branched {
		place := append(slices.Clip(b.before), slices.Index(branches, branchName(int(b.row[0].Value))), b.band, b.k)
		for i, name := range b.variables {
			f.variable(name).put(b.row[i+1], place...)
		}
	}
	for _, p := range f.poles {
		poles = max(poles, p.place[len(p.place)-1]+1)
	}
	f.numbers("pole", count(poles))
	for _, p := range f.poles {
		f.variable("pole_energy").put(p.row[0], p.place...)
		f.variable("pole_weight").put(p.row[1], p.place...)
	}
}

// count returns 0 to n − 1.
func count(n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	return numbers
}
