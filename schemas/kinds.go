package schemas

import (
	"math"
	"slices"
)

// Kind names a physical system.
type Kind string

// The systems. The results of the last four are in eV and Å.
const (
	HEG3D            Kind = "heg3d"             // three-dimensional electron gas
	HEG2D            Kind = "heg2d"             // two-dimensional electron gas
	MLG              Kind = "mlg"               // doped monolayer graphene
	BLG              Kind = "blg"               // doped two-band bilayer graphene
	GrapheneLattice  Kind = "graphene_lattice"  // undoped graphene in a model of its π bands
	GrapheneEspresso Kind = "graphene_espresso" // undoped graphene on a ground state of Quantum ESPRESSO
	SheetEspresso    Kind = "sheet_espresso"    // any sheet with a gap, on such a ground state
	Imported         Kind = "imported"          // a self-energy that another code has written
)

// Declaration is all that is particular to a kind of system. Only the continuum has its numbers.
type Declaration struct {
	Title      string
	Dimensions int
	Power      int // J of the bands ±k^J
	Chirality  int // the winding of the spinor round the Fermi surface; 0 for a gas, which has one band
	Flavours   int // spin and valley

	family     Family      // nil for the continuum
	keys       []string    // of a campaign's system; in the continuum the coupling, the sample and then any other
	rsKF       float64     // r_s k_F in effective atomic units, or 1 if the coupling is α
	averagings []Averaging // the default last
	citation   Citation
}

var kinds = []Kind{HEG3D, HEG2D, MLG, BLG, GrapheneLattice, GrapheneEspresso, SheetEspresso, Imported}

var declarations = map[Kind]Declaration{
	HEG3D: {
		Title: "3D gas", Dimensions: 3, Power: 2, Flavours: 2,
		keys: []string{"rs", "density", "kappa", "mass", "flavours"}, rsKF: 1.919158292677513, // (9π/4)^⅓
	},
	HEG2D: {
		Title: "2D gas", Dimensions: 2, Power: 2, Flavours: 2,
		keys: []string{"rs", "density", "kappa", "mass", "flavours"}, rsKF: math.Sqrt2,
	},
	MLG: {
		Title: "Monolayer graphene", Dimensions: 2, Power: 1, Chirality: 1, Flavours: 4, citation: citeExchange,
		keys: []string{"alpha", "density", "kappa", "fermi_velocity", "cutoff"}, rsKF: 1,
	},
	BLG: {
		Title: "Bilayer graphene", Dimensions: 2, Power: 2, Chirality: 2, Flavours: 4, citation: citeExchange,
		keys: []string{"rs", "density", "kappa", "mass", "cutoff"}, rsKF: 4, // its r_s is defined with its flavours
	},
	// The model has no waves across the sheet. Plane waves have no q → 0 limit of the polarisability, which three of
	// the model's averagings need.
	GrapheneLattice: {
		Title: "Graphene, lattice model", family: LatticeFamily{}, keys: []string{"grid"},
		averagings: averagings[:5], citation: citeCone,
	},
	GrapheneEspresso: {
		Title: "Graphene, plane waves", family: LatticeFamily{}, keys: []string{"path", "bands", "cutoff_ry", "content"},
		averagings: []Averaging{AverageNone, AverageCone, AverageBlock}, citation: citeCone,
	},
	SheetEspresso: {
		Title: "Sheet, plane waves", family: LatticeFamily{},
		keys:       []string{"path", "bands", "cutoff_ry", "states", "points", "content"},
		averagings: []Averaging{AverageNone, AverageBlock}, citation: citeCone,
	},
	Imported: {Title: "Imported self-energy", family: ImportFamily{}, keys: importKeys},
}

// Declaration returns the declaration of the kind, which is zero if there is no such kind.
func (k Kind) Declaration() Declaration { return declarations[k] }

// IsGas reports whether the system is an electron gas rather than graphene.
func (k Kind) IsGas() bool { return declarations[k].Dimensions > 0 && declarations[k].Chirality == 0 }

// CouplingKey returns the campaign key of the system's coupling: "alpha" or "rs".
func (k Kind) CouplingKey() string {
	if slices.Contains(declarations[k].keys, "alpha") {
		return "alpha"
	}
	return "rs"
}
