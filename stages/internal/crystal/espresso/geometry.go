package espresso

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/zone"
)

type vector = r3.Vec

// slack is how far a crystal coordinate or a relative length may be from its ideal value.
const slack = 1e-5

const (
	largestGrid = 360
	gridRemedy  = "K_POINTS automatic with N N 1 0 0 0, where N is a multiple of 6"
)

func (n numbers) vector() (vector, bool) {
	if len(n) != 3 {
		return vector{}, false
	}
	return vector{X: n[0], Y: n[1], Z: n[2]}, true
}

func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) < slack }

// readStructure checks that the crystal is one flat, neutral sheet of graphene, and returns its lattice vectors.
func (s *Save) readStructure(d *document) (cell [3]vector, err error) {
	structure := &d.Output.Structure
	for i, n := range []numbers{structure.A1, structure.A2, structure.A3} {
		var ok bool
		if cell[i], ok = n.vector(); !ok {
			return cell, fmt.Errorf("it describes no cell: %w", errDamaged)
		}
	}
	s.Structure = slices.Concat(structure.A1, structure.A2, structure.A3, slices.Concat(structure.Atoms...))
	a := r3.Norm(cell[0])
	s.Grid.Lattice, s.Height = a, r3.Norm(cell[2])
	defects := []float64{r3.Norm(cell[1])/a - 1, r3.Cos(cell[0], cell[1]) + 0.5, r3.Cos(cell[0], cell[2]), r3.Cos(cell[1], cell[2])}
	switch {
	case slices.ContainsFunc(defects, func(x float64) bool { return !(math.Abs(x) < slack) }):
		return cell, errors.New("the lattice is not hexagonal with 120° between a1 and a2; set ibrav=4")
	case len(structure.Atoms) != 2 || len(d.Output.Pseudos) != 1:
		return cell, fmt.Errorf("the cell has %d atoms of %d species, which is not the primitive cell of graphene; "+
			"set nat=2 and ntyp=1",
			len(structure.Atoms), len(d.Output.Pseudos))
	case math.Abs(a*codata.Bohr-2.46) > 0.06:
		return cell, fmt.Errorf("the lattice constant is %.4g Å, but the Dirac-cone term is that of graphene; "+
			"set a between 2.40 and 2.52", a*codata.Bohr)
	case s.Height*codata.Bohr < 6-slack:
		return cell, fmt.Errorf("the cell is %.4g Å high, too little to cut the interaction between the sheets; "+
			"set c to 6 or more", s.Height*codata.Bohr)
	case !(math.Abs(d.Output.Bands.Electrons-8) < slack):
		return cell, fmt.Errorf("the cell has %g electrons instead of 8; remove tot_charge, and use a carbon pseudopotential with four",
			d.Output.Bands.Electrons)
	}
	for i := range cell {
		normal := r3.Cross(cell[(i+1)%3], cell[(i+2)%3])
		s.reciprocal[i] = r3.Scale(2*math.Pi/r3.Dot(normal, cell[i]), normal)
	}
	crystal := func(r vector, i int) float64 { return r3.Dot(r, s.reciprocal[i]) / (2 * math.Pi) }
	for i := range 2 { // seen from a hexagon's centre, the atoms are at (1/3, 2/3) and (2/3, 1/3)
		from, ok1 := structure.Atoms[i].vector()
		to, ok2 := structure.Atoms[1-i].vector()
		if bond := r3.Sub(to, from); ok1 && ok2 && isWhole(crystal(bond, 0)-1.0/3) && isWhole(crystal(bond, 1)+1.0/3) &&
			isWhole(crystal(bond, 2)) {
			s.Origin = [3]float64{crystal(from, 0) - 1.0/3, crystal(from, 1) - 2.0/3, crystal(from, 2)}
			return cell, nil
		}
	}
	return cell, errors.New("the atoms do not form a flat honeycomb; " +
		"in ATOMIC_POSITIONS crystal put them at 1/3 2/3 0 and 2/3 1/3 0, to eight digits or more")
}

// readPoints finds the grid, and for each of its irreducible points a saved one. pw.x does not keep to one wedge.
func (s *Save) readPoints(b *bandStructure, cell [3]vector, alat float64) error {
	if m := b.Mesh; m != nil && (m.S1 != 0 || m.S2 != 0 || m.S3 != 0) {
		return errors.New("the grid of k is shifted, so it misses K and M; use " + gridRemedy)
	} else if m != nil && (m.N1 != m.N2 || m.N3 != 1 || m.N1%6 != 0) {
		return fmt.Errorf("the grid of k is %d × %d × %d; use %s", m.N1, m.N2, m.N3, gridRemedy)
	}
	var saved []KPoint
	var crystal [][3]float64
	for i, p := range b.Points {
		k, ok := p.K.vector()
		if !ok || len(p.Energies) != s.Bands || !slices.IsSorted(p.Energies) {
			return fmt.Errorf("k point %d lacks its momentum or its energies: %w", i+1, errDamaged)
		}
		saved = append(saved, KPoint{Energies: p.Energies, number: i + 1, k: r3.Scale(2*math.Pi/alat, k), waves: p.Waves})
		crystal = append(crystal, [3]float64{r3.Dot(k, cell[0]) / alat, r3.Dot(k, cell[1]) / alat, r3.Dot(k, cell[2]) / alat})
	}
	offGrid := func(k [3]float64) bool {
		n := float64(s.Grid.N)
		return !isWhole(k[0]*n) || !isWhole(k[1]*n) || max(math.Abs(k[0]), math.Abs(k[1])) > 2 || !(math.Abs(k[2]) < slack)
	}
	for s.Grid.N = 6; slices.ContainsFunc(crystal, offGrid); s.Grid.N += 6 {
		if s.Grid.N == largestGrid {
			return fmt.Errorf("the k points lie on no unshifted grid up to %d × %d; use %s", largestGrid, largestGrid, gridRemedy)
		}
	}
	covers := map[int]int{}
	for i := len(saved) - 1; i >= 0; i-- {
		n := float64(s.Grid.N)
		saved[i].Point = zone.Point{I: int(math.Round(crystal[i][0] * n)), J: int(math.Round(crystal[i][1] * n))}
		for _, image := range zone.Images(saved[i].Point) {
			covers[s.Grid.Index(image.Point)] = i
		}
	}
	for _, p := range s.Grid.Wedge() {
		i, ok := covers[s.Grid.Index(p)]
		if !ok {
			return fmt.Errorf("the %d × %d grid of k is incomplete: nothing is equivalent to (%d, %d)/%d; use %s",
				s.Grid.N, s.Grid.N, p.I, p.J, s.Grid.N, gridRemedy)
		}
		s.Points = append(s.Points, saved[i])
	}
	return nil
}
