package schemas

import (
	"slices"
	"strings"
)

// Kind names a physical system.
type Kind string

// The systems.
const (
	HEG3D Kind = "heg3d" // three-dimensional electron gas
	HEG2D Kind = "heg2d" // two-dimensional electron gas
	MLG   Kind = "mlg"   // doped monolayer graphene
	BLG   Kind = "blg"   // doped two-band bilayer graphene
)

var kinds = []Kind{HEG3D, HEG2D, MLG, BLG, GrapheneLattice, GrapheneEspresso}

// IsGas reports whether the system is an electron gas rather than graphene.
func (k Kind) IsGas() bool { return k == HEG3D || k == HEG2D }

// CouplingKey returns the campaign key of the system's coupling: "alpha" or "rs".
func (k Kind) CouplingKey() string {
	if k == MLG {
		return "alpha"
	}
	return "rs"
}

// Diagram names one term of the self-energy.
type Diagram string

// The diagrams.
const (
	GW                  Diagram = "gw"                    // emission of one screened boson
	Cascade             Diagram = "cascade"               // damped emission of one or two bosons; replaces GW and TwoBoson
	Exchange            Diagram = "exchange"              // second-order exchange, both lines screened
	ExchangeBare        Diagram = "exchange_bare"         // second-order exchange, both lines bare
	ExchangePlasmonPole Diagram = "exchange_plasmon_pole" // second-order exchange, both lines screened by one plasmon pole
	SOSEX               Diagram = "sosex"                 // second-order exchange, one line bare and one screened
	TwoBoson            Diagram = "two_boson"             // crossed emission of two bosons
	TwoBosonUncrossed   Diagram = "two_boson_uncrossed"   // finite part of the uncrossed emission of two bosons
	Vertex              Diagram = "vertex"                // one-boson emission interfering with its vertex correction
)

// diagrams is the canonical order.
var diagrams = []Diagram{GW, Cascade, Exchange, ExchangeBare, ExchangePlasmonPole, SOSEX, TwoBoson, TwoBosonUncrossed, Vertex}

// Approximation is a sum of diagrams, joined by "+" in canonical order, such as "gw+exchange".
type Approximation string

// Diagrams returns the terms of the sum.
func (a Approximation) Diagrams() []Diagram {
	var terms []Diagram
	for name := range strings.SplitSeq(string(a), "+") {
		terms = append(terms, Diagram(name))
	}
	return terms
}

// Method names a way from the self-energy to the spectral function.
type Method string

// The methods.
const (
	Dyson               Method = "dyson"                 // Dyson equation
	Cumulant            Method = "cumulant"              // retarded cumulant, all orders
	CumulantTimeOrdered Method = "cumulant_time_ordered" // time-ordered cumulant, all orders
	CumulantFirstOrder  Method = "cumulant_first_order"  // quasiparticle and one satellite
)

var methods = []Method{Dyson, Cumulant, CumulantTimeOrdered, CumulantFirstOrder}

// GWMethod says how the integral of the GW rate is done.
type GWMethod string

// The ways to integrate the GW rate.
const (
	Quadrature GWMethod = "quadrature"
	MonteCarlo GWMethod = "montecarlo"
)

var gwMethods = []GWMethod{Quadrature, MonteCarlo}

// inOrder returns the distinct members of chosen in the order of all.
func inOrder[T comparable](all, chosen []T) []T {
	return slices.DeleteFunc(slices.Clone(all), func(v T) bool { return !slices.Contains(chosen, v) })
}
