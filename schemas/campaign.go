// Package schemas defines what goes into fermisea and what comes out: the campaign file, and the layout of
// every variable of a case file and every column of a table, each with its unit and meaning.
package schemas

import "slices"

// Campaign is a checked campaign file with every default filled in. Its lists are sorted and distinct, so two
// files that ask for the same work give equal values.
//
// Outside the continuum its energies are in eV. Without Frequencies a lattice has no spectra, and an imported case
// takes those of its files.
type Campaign struct {
	Name        string // one path element, safe to use as a folder name
	Systems     []System
	Momenta     []float64 // k/k_F
	Frequencies []float64 // ω/ε_F from the Fermi level
	Physical    Physical  // the exceptions to those units; see [Campaign.Reduced]

	// These are set if the grid is the default one, and some case needs it wider to hold its spectra.
	MomentaFollow, FrequenciesFollow bool

	Approximations []Approximation
	Diagrams       []Diagram // wanted for their rates and shifts only
	Spectra        []Method
	FermiLevel     FermiLevel
	Screening      Screening
	Propagators    []Propagator // each gives every system a case; nil for the bare one alone
	Observables    []Observable
	Linearise      Linearise // zero, unless on a lattice
	Cone           Cone
	GWMethod       GWMethod
	Tolerance      float64
	Seed           uint64
	Budget         int64 // most Monte Carlo samples of one task
	Resolution     Resolution
	Export         Export
	Slurm          Slurm

	// Folders are where a relative path is looked for, in order; "" is the working directory. Like Slurm, they are
	// no part of the results.
	Folders [2]string
}

// Resolution is the instrument that the broadened spectra imitate.
type Resolution struct {
	Energy float64 // FWHM of a Gaussian, in ε_F, or outside the continuum in eV
}

// Export chooses what is written beside the case files.
type Export struct {
	Tables   []string // in the order of [Tables]; holds "replicas" exactly when Replicas is set
	Replicas bool
}

// Slurm says where and how a campaign runs on a cluster. It never changes a result. A zero field leaves the
// choice to the executor or the site.
type Slurm struct {
	Partition string
	Account   string
	Time      string   // limit of one job, in a form that sbatch --time takes
	CPUs      int      // of one job
	Memory    string   // of one job, in a form that sbatch --mem takes
	MaxJobs   int      // most jobs that run at once
	Options   []string // further arguments of sbatch, each starting with "--"
}

// Cases returns every case once, ordered by system, coupling and propagator.
func (c *Campaign) Cases() []Case {
	var cases []Case
	for _, s := range c.Systems {
		for _, cs := range s.Kind.Family().cases(s) {
			if c.Propagators == nil {
				cases = append(cases, cs)
			}
			for _, cs.Propagator = range c.Propagators {
				if cs.Propagator == Bare {
					cs.Propagator = ""
				}
				cases = append(cases, cs)
			}
		}
	}
	slices.SortFunc(cases, compareCases)
	return slices.Compact(cases)
}

// AllDiagrams returns the diagrams of the approximations and the further ones, each once, in canonical order.
func (c *Campaign) AllDiagrams() []Diagram {
	all := slices.Clone(c.Diagrams)
	for _, a := range c.Approximations {
		all = append(all, a.Diagrams()...)
	}
	return inOrder(diagrams, all)
}
