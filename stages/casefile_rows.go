package stages

import (
	"slices"
	"strconv"

	"fermisea/pipeline"
	"fermisea/stages/internal/numeric/curve"
)

// The columns of the sparse results, by the variables of the case file that they go to.
var (
	poleVariables          = []string{"pole_energy", "pole_weight"}
	peakVariables          = []string{"peak_energy", "peak_height", "peak_fwhm", "peak_weight"}
	quasiparticleVariables = []string{"qp_energy", "qp_z", "inverse_lifetime", "inverse_lifetime_on_shell"}
)

// Rows are the poles, the peaks or the roots of one state. Each has a number: its index, or its branch.
type rows struct {
	variables []string
	numbers   []float64
	columns   [][]curve.Estimate
}

func newRows(variables []string) *rows {
	return &rows{variables: variables, columns: make([][]curve.Estimate, len(variables))}
}

func (r *rows) add(number int, values ...curve.Estimate) {
	r.numbers = append(r.numbers, float64(number))
	for i, v := range values {
		r.columns[i] = append(r.columns[i], v)
	}
}

func (c *checkpoint) putRows(band int, r *rows) {
	c.put(inBand(band, r.variables[0]+"_numbers"), r.numbers...)
	for i, name := range r.variables {
		c.putEstimates(inBand(band, name), r.columns[i]...)
	}
}

func (r *reader) rows(t *pipeline.Task, band int, variables []string) *rows {
	read := &rows{variables: variables, numbers: r.array(t, inBand(band, variables[0]+"_numbers")).Values}
	for _, name := range variables {
		read.columns = append(read.columns, r.estimates(t, inBand(band, name)))
	}
	return read
}

// placedRows wait for their place in the case file until the axis of their numbers is known.
type placedRows struct {
	*rows
	before, after []int // their indices on the other axes
}

func (f *assembly) write(all []placedRows, index func(number int) int) {
	for _, r := range all {
		for i, number := range r.numbers {
			place := slices.Concat(r.before, []int{index(int(number))}, r.after)
			for j, name := range r.variables {
				f.set(name, r.columns[j][i:i+1], place...)
			}
		}
	}
}

// extent returns the least and the largest number of some rows, or of zero.
func extent(all []placedRows) (least, most int) {
	for _, r := range all {
		for _, number := range r.numbers {
			least, most = min(least, int(number)), max(most, int(number))
		}
	}
	return least, most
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
	lowest, highest := extent(f.branched)
	var branches []string
	for n := 0; n >= lowest; n-- {
		branches = append(branches, branchName(n))
	}
	for n := 1; n <= highest; n++ {
		branches = append(branches, branchName(n))
	}
	f.labels("branch", branches)
	f.write(f.branched, func(number int) int { return slices.Index(branches, branchName(number)) })
	poles := 1 // so that every case has the same variables
	for _, r := range f.poles {
		poles = max(poles, len(r.numbers))
	}
	f.numbers("pole", count(poles))
	f.write(f.poles, func(number int) int { return number })
}

// count returns 0 to n − 1.
func count(n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	return numbers
}
