package espresso

import (
	"math"
	"slices"
	"strings"
)

// grapheneElectrons is the number of valence electrons in the cell.
const grapheneElectrons = 8

// Graphene is the [Crystal] of one flat, neutral sheet of graphene, in any primitive cell.
type Graphene struct{}

func (Graphene) inputs() string { return "scripts/espresso" }

func (Graphene) read(s *Save, r *refusal, d *document) {
	hexagonal := s.isGraphene(r) && s.readCell(r)
	if checkMesh(r, d) && hexagonal && !d.Output.Bands.Spin {
		s.readPoints(r, &d.Output.Bands, d.Output.Structure.Alat)
	}
}

// isGraphene reports whether the atoms are the two carbon atoms of graphene's primitive cell.
func (s *Save) isGraphene(r *refusal) bool {
	const others = "for a sheet with a gap write kind: sheet_espresso, and for any other crystal run a GW code and give its " +
		"output as kind: imported"
	switch {
	case !s.ofCarbon():
		r.add("graphene_espresso is for graphene, and this crystal is of %s; %s", strings.Join(s.Elements(), " and "), others)
	case len(s.Atoms) != 2:
		r.add("graphene_espresso needs the primitive cell with nat=2, and this cell has %d atoms; %s", len(s.Atoms), others)
	case slices.ContainsFunc(s.Pseudos, func(p Pseudopotential) bool { return p.SHA256 != s.Pseudos[0].SHA256 }):
		r.add("the two atoms have different pseudopotentials; name the same one in ATOMIC_SPECIES")
	case !(math.Abs(s.electrons-grapheneElectrons) < 1e-5):
		r.add("the cell has %g electrons instead of %d; remove tot_charge, and use a carbon pseudopotential with four",
			s.electrons, grapheneElectrons)
	}
	return s.ofCarbon() && len(s.Atoms) == 2
}
