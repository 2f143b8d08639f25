package spectrum

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// The columns of the sparse results, by the variables of the case file that they go to.
var (
	poleVariables = []string{"pole_energy", "pole_weight"}
	peakVariables = []string{"peak_energy", "peak_height", "peak_fwhm", "peak_weight"}
	rootVariables = []string{"qp_energy", "qp_z", "inverse_lifetime", "inverse_lifetime_on_shell"}
)

// rows are the poles, the peaks or the roots of one state. Each has a number: its index, or its branch.
type rows struct {
	variables     []string
	numbers       []float64
	columns       [][]estimate.Result
	before, after []int // in a case file, their indices on the other axes
}

func newRows(variables []string) *rows {
	return &rows{variables: variables, columns: make([][]estimate.Result, len(variables))}
}

func (r *rows) add(number int, values ...estimate.Result) {
	r.numbers = append(r.numbers, float64(number))
	for i, v := range values {
		r.columns[i] = append(r.columns[i], v)
	}
}

func (r *rows) put(c *step.Checkpoint, band int) {
	c.Put(step.InBand(band, r.variables[0]+"_numbers"), r.numbers...)
	for i, name := range r.variables {
		c.PutResults(step.InBand(band, name), r.columns[i]...)
	}
}

// Results copies the spectra and quasiparticles of all sources into a case file.
type Results struct {
	Reader      *step.Reader
	File        *step.CaseFile
	Corrections curve.Corrections
	Prefix      string // of the variables
	Positive    string // what to ask for in place of a rate that is negative
	Refine      string // how to resolve an edge further, as the end of a sentence

	// Mirrored is set if the file holds the image of the sources at −ω, in which the satellites change sides.
	Mirrored bool

	// Velocity gives the bare one by the index of the momentum. Without it the states have no mean free path.
	Velocity func(ik int) float64

	branched, poles []rows // they wait until the axes of their numbers are known
	negative        []negativeRate
}

// A Place returns the indices of a state in the case file: those before the axis branch, and those after it. The method
// is −1 for the roots, which have none.
type Place func(method, band int) (before, after []int)

// A Finding is what a state lacks.
type Finding struct {
	Rootless bool // its quasiparticle has no root
	Unsure   bool // the energy of some root or peak has no error
}

// Add takes a source, and returns what it finds in each of its bands.
func (all *Results) Add(p Planner, s Source, place Place) []Finding {
	r, findings := all.Reader, make([]Finding, len(s.Bands))
	for i, t := range p.Solutions(s) {
		for ib, band := range s.Bands {
			read := func(variables []string, before, after []int) rows {
				found := rows{variables, r.Values(t, step.InBand(band, variables[0]+"_numbers")), nil, before, after}
				for _, name := range variables {
					found.columns = append(found.columns, slices.Clone(r.Results(t, step.InBand(band, name))))
				}
				findings[ib].Unsure = findings[ib].Unsure || slices.ContainsFunc(found.columns[0], lacksError)
				return found
			}
			before, after := place(i-1, ib)
			if at := slices.Concat(before, after); i > 0 {
				for _, name := range []string{"spectral", "broadened", "occupation"} {
					if all.File.Declares(all.Prefix + name) {
						all.File.Set(all.Prefix+name, r.Results(t, step.InBand(band, name)), at...)
					}
				}
				all.branched = append(all.branched, read(peakVariables, before, after))
				all.poles = append(all.poles, read(poleVariables, at, nil))
				continue
			}
			all.branched = append(all.branched, read(rootVariables, before, after))
			findings[ib].Rootless = !r.Result(t, step.InBand(band, "energy")).Exists()
			for _, dip := range step.Records[Dip](r.Values(t, step.InBand(band, "negative_rate"))) {
				found := negativeRate{s.Approximation, band, s.K, dip}
				if all.Mirrored {
					found.band, found.Dip = s.Bands[len(s.Bands)-1-ib], dip.mirrored()
				}
				all.negative = append(all.negative, found)
			}
		}
		for _, m := range step.Records[storedCorrections](r.Values(t, "mendings")) {
			all.Corrections.Add(curve.Corrections{Clipped: int(m.clipped), Voided: int(m.voided), Unsteady: int(m.unsteady)})
		}
	}
	return findings
}

func lacksError(e estimate.Result) bool { return e.Exists() && math.IsNaN(e.Err) }

// Finish declares the axes branch and pole, writes the rows, and adds the warnings and the counts of the corrections.
func (all *Results) Finish() {
	f := all.File
	if all.Mirrored {
		all.mirror()
	}
	var branches []string
	lowest, highest := extent(all.branched)
	for n := 0; n >= lowest; n-- {
		branches = append(branches, branchName(n))
	}
	for n := 1; n <= highest; n++ {
		branches = append(branches, branchName(n))
	}
	step.Labels(f, "branch", branches...)
	all.write(all.branched, func(number int) int { return slices.Index(branches, branchName(number)) })
	all.addPaths()
	_, last := extent(all.poles)
	f.Count("pole", last+1) // at least one, so that every case has the same variables
	all.write(all.poles, func(number int) int { return number })

	f.Warnings = slices.Concat(f.Warnings, negativeWarnings(all.negative, all.Positive),
		correctionWarnings(all.Corrections, all.Refine))
	f.Attributes = []storage.Attribute{
		{Name: schemas.ClippedValues, Number: float64(all.Corrections.Clipped)},
		{Name: schemas.UnsteadyValues, Number: float64(all.Corrections.Unsteady)},
	}
}

// mirror renumbers the rows for −ω: the branches about the quasiparticle, and the poles so that they ascend.
func (all *Results) mirror() {
	for i, r := range all.branched {
		all.branched[i].numbers = floats.ScaleTo(make([]float64, len(r.numbers)), -1, r.numbers)
	}
	for i, r := range all.poles {
		all.poles[i].numbers = slices.Clone(r.numbers)
		slices.Reverse(all.poles[i].numbers)
	}
}

// addPaths writes the mean free path l = v/Γ(ξ) of each quasiparticle that decays. Its branch is the first.
func (all *Results) addPaths() {
	for _, r := range all.branched {
		column, qp := slices.Index(r.variables, "inverse_lifetime_on_shell"), slices.Index(r.numbers, 0)
		if all.Velocity == nil || column < 0 || qp < 0 || !(r.columns[column][qp].Value > 0) {
			continue
		}
		rate := r.columns[column][qp]
		path := all.Velocity(r.after[1]) / rate.Value
		all.File.Set("mean_free_path", []estimate.Result{{Value: path, Err: path * rate.Err / rate.Value}},
			slices.Concat(r.before, []int{0}, r.after)...)
	}
}

func (all *Results) write(list []rows, index func(number int) int) {
	for _, r := range list {
		for i, number := range r.numbers {
			place := slices.Concat(r.before, []int{index(int(number))}, r.after)
			for j, name := range r.variables {
				all.File.Set(all.Prefix+name, r.columns[j][i:i+1], place...)
			}
		}
	}
}

// extent returns the least and the largest number of some rows, or of zero.
func extent(all []rows) (least, most int) {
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
