package espresso

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/zone"
)

// Gapped is the [Crystal] of any sheet with a gap, with the symmetries that its run has used.
type Gapped struct{}

const (
	fewestSteps = 4 // along an axis of the grid, for the limit q → 0 takes two of them
	leastGap    = 0.01 / codata.Hartree
	meshRemedy  = "K_POINTS automatic with N1 N2 1 0 0 0"
)

func (Gapped) inputs() string { return "scripts/hbn" }

func (Gapped) read(s *Save, r *refusal, d *document) {
	b := &d.Output.Bands
	flat := s.readSlab(r)
	if len(s.Atoms) == 2 && s.ofCarbon() {
		r.add("the crystal is graphene, which has no gap; write kind: graphene_espresso")
	} else if !b.Spin && !b.Noncollinear {
		s.checkGap(r, b)
	}
	if s.checkSheetMesh(r, d) && flat && !b.Spin && s.readSymmetries(r, d) {
		s.readStars(r, b, d.Output.Structure.Alat)
	}
}

// extent returns the middle and the thickness of the atoms along one axis, in crystal coordinates.
func extent(atoms []vector, dual vector) (middle, thickness float64) {
	var places []float64
	for _, atom := range atoms {
		x := r3.Dot(atom, dual)
		places = append(places, x-math.Floor(x))
	}
	slices.Sort(places)
	thickness = 1
	for i, first := range places { // the sheet starts above the widest gap
		last := places[len(places)-1]
		if i > 0 {
			last = places[i-1] + 1
		}
		if last-first < thickness {
			middle, thickness = (first+last)/2, last-first
		}
	}
	return middle, thickness
}

// readSlab finds the axis with the widest vacuum and makes it the third. It reports whether that is normal to the others.
func (s *Save) readSlab(r *refusal) bool {
	duals := dual(s.Cell)
	if len(s.Atoms) == 0 {
		r.add("the cell has no atoms: %v", errDamaged)
		return false
	}
	normal := slices.MaxFunc([]int{2, 1, 0}, func(i, j int) int {
		_, a := extent(s.Atoms, duals[i])
		_, b := extent(s.Atoms, duals[j])
		return cmp.Compare((1-a)/r3.Norm(duals[i]), (1-b)/r3.Norm(duals[j]))
	})
	var a [3]vector
	for i := range a {
		theirs := (normal + 1 + i) % 3
		a[i], s.Frame.axes[i][theirs], s.Frame.inverse[theirs][i] = s.Cell[theirs], 1, 1
		s.Frame.reciprocal[i] = r3.Scale(2*math.Pi, duals[i])
	}
	middle, thickness := extent(s.Atoms, duals[normal])
	s.Frame.origin.Z, s.Height = middle, 1/r3.Norm(duals[normal])

	// The momenta keep the run's x and y if those lie in the sheet.
	x, y := vector{X: 1}, vector{Y: 1}
	if z := r3.Unit(duals[normal]); math.Abs(z.Z) < 1-1e-9 {
		x = r3.Unit(a[0])
		y = r3.Cross(z, x)
	}
	inPlane := dual([3]vector{a[0], a[1], duals[normal]})
	for i, b := range inPlane[:2] {
		s.Mesh.B[i] = zone.Vector{X: r3.Dot(b, x), Y: r3.Dot(b, y)}.Scale(2 * math.Pi)
	}
	// The density reaches about 1 Å beyond the outermost atoms.
	if thick := thickness*s.Height*codata.Bohr + 2; thick > s.Height*codata.Bohr/2 {
		r.add("the sheet is %.3g Å thick with its electrons, and the interaction is cut off at half the height of %.3g Å; "+
			"make the cell at least %.0f Å high", thick, s.Height*codata.Bohr, math.Ceil(2*thick))
	}
	if tilt := max(math.Abs(r3.Cos(a[0], a[2])), math.Abs(r3.Cos(a[1], a[2]))); !(tilt < mostStrain) {
		r.add("the vector across the vacuum is not normal to the sheet, but %.3g° off; make it normal in CELL_PARAMETERS",
			math.Asin(tilt)*180/math.Pi)
		return false
	}
	return true
}

func (s *Save) checkGap(r *refusal, b *bandStructure) {
	const imported = "for a metal, run a GW code and give its output as kind: imported"
	s.Filled = int(math.Round(min(s.electrons, 1e6) / 2))
	if !(math.Abs(s.electrons-float64(2*s.Filled)) < 1e-5) || s.Filled < 1 {
		r.add("the cell has %g electrons, which fill no whole number of bands; remove tot_charge, or %s", s.electrons, imported)
		return
	}
	top, bottom := math.Inf(-1), math.Inf(1)
	for i, p := range b.Points {
		if len(p.Energies) != b.Count || b.Count <= s.Filled {
			r.add("k point %d has %d energies, and %d bands are filled; run pw.x with calculation='nscf' and a larger nbnd, to its end",
				i+1, len(p.Energies), s.Filled)
			return
		}
		energies := slices.Sorted(slices.Values(p.Energies))
		top, bottom = max(top, energies[s.Filled-1]), min(bottom, energies[s.Filled])
	}
	if bottom-top < leastGap {
		r.add("the sheet has no gap: band %d reaches %.3f eV and the next starts at %.3f eV; %s",
			s.Filled, top*codata.Hartree, bottom*codata.Hartree, imported)
	}
}

// crystalPoints returns the saved momenta in our crystal coordinates.
func (s *Save) crystalPoints(b *bandStructure, alat float64) (crystal []vector) {
	axes := [3]vector{s.Frame.axes[0].vector(), s.Frame.axes[1].vector(), s.Frame.axes[2].vector()}
	for _, p := range b.Points {
		crystal = append(crystal, components(components(r3.Scale(1/alat, vector(p.K.At)), s.Cell), axes))
	}
	return crystal
}

// checkSheetMesh finds the size of the grid, and reports whether it can be used.
func (s *Save) checkSheetMesh(r *refusal, d *document) bool {
	b, before := &d.Output.Bands, len(r.reasons)
	if d.Output.Basis.GammaOnly {
		r.add("the run is gamma-only; replace K_POINTS gamma by %s", meshRemedy)
		return false
	}
	n := Miller{1, 1, 1}
	if m := b.Mesh; m != nil {
		if n = times(s.Frame.axes, Miller{m.N1, m.N2, m.N3}); m.S1 != 0 || m.S2 != 0 || m.S3 != 0 {
			r.add("the grid of k is shifted; use %s", meshRemedy)
		}
	} else {
		points := s.crystalPoints(b, d.Output.Structure.Alat)
		for axis := range n {
			for n[axis] <= largestGrid && slices.ContainsFunc(points, func(k vector) bool {
				steps := [3]float64{k.X, k.Y, k.Z}[axis] * float64(n[axis])
				return !(math.Abs(steps-math.Round(steps)) < 1e-3)
			}) {
				n[axis]++
			}
		}
	}
	switch s.Mesh.N = [2]int(n[:]); {
	case slices.Max(n[:]) > largestGrid:
		r.add("the k points lie on no unshifted grid up to %d × %[1]d; use %s", largestGrid, meshRemedy)
	case n[2] != 1:
		r.add("the grid of k has %d points across the vacuum; use %s", n[2], meshRemedy)
	}
	if min(n[0], n[1]) < fewestSteps {
		r.add("the grid of k is %d × %d in the sheet; give it at least %d points along each axis", n[0], n[1], fewestSteps)
	}
	return len(r.reasons) == before
}

// readSymmetries takes the symmetries of the crystal, each also with time reversal. It reports whether they all map the atoms on
// themselves.
func (s *Save) readSymmetries(r *refusal, d *document) bool {
	s.Mesh.Symmetries = []zone.Symmetry{{Rotation: [2][2]int{{1, 0}, {0, 1}}}}
	var ours [3]int
	for i, axis := range s.Frame.axes {
		ours[i] = slices.Index(axis[:], 1)
	}
	for n, op := range d.Output.Symmetries {
		if op.Of != "crystal_symmetry" {
			continue
		}
		if len(op.Rotation) != 9 || !s.keepsAtoms(op, d.Output.Structure.Atoms) {
			r.add("symmetry %d of the run does not map the atoms on themselves; run pw.x with nosym=.true.", n+1)
			return false
		}
		at := func(i, j int) int { return int(math.Round(op.Rotation[3*ours[i]+ours[j]])) }
		if at(0, 2) != 0 || at(1, 2) != 0 || at(2, 0) != 0 || at(2, 1) != 0 {
			continue // it would turn the sheet on its side
		}
		f := [3]float64{op.Translation.X, op.Translation.Y, op.Translation.Z}
		x, y, determinant := f[ours[0]], f[ours[1]], float64(at(0, 0)*at(1, 1)-at(0, 1)*at(1, 0))
		s.Mesh.Symmetries = append(s.Mesh.Symmetries, zone.Symmetry{
			Rotation: [2][2]int{{at(0, 0), at(0, 1)}, {at(1, 0), at(1, 1)}}, Flipped: at(2, 2) < 0,
			Shift: zone.Vector{
				X: float64(at(1, 1))*x - float64(at(0, 1))*y, Y: float64(at(0, 0))*y - float64(at(1, 0))*x,
			}.Scale(determinant),
		})
	}
	for _, op := range s.Mesh.Symmetries {
		op.Reversed = true
		s.Mesh.Symmetries = append(s.Mesh.Symmetries, op)
	}
	return true
}

func (s *Save) keepsAtoms(op symmetry, atoms []atom) bool {
	var rows [3]vector
	for i := range rows {
		rows[i] = vector{X: op.Rotation[3*i], Y: op.Rotation[3*i+1], Z: op.Rotation[3*i+2]}
	}
	duals := dual(s.Cell)
	if !(math.Abs(math.Abs(r3.Dot(rows[0], r3.Cross(rows[1], rows[2])))-1) < 1e-6) {
		return false
	}
	return !slices.ContainsFunc(atoms, func(from atom) bool {
		image := r3.Sub(components(components(vector(from.At), duals), rows), vector(op.Translation))
		return !slices.ContainsFunc(atoms, func(to atom) bool {
			miss := r3.Sub(components(vector(to.At), duals), image)
			return to.Species == from.Species && r3.Norm(r3.Sub(miss, rounded(miss).vector())) < 1e-3
		})
	})
}

// readStars keeps one saved point of each star, and checks that they cover the grid.
func (s *Save) readStars(r *refusal, b *bandStructure, alat float64) {
	m, covered := s.Mesh, map[int]bool{}
	for i, k := range s.crystalPoints(b, alat) {
		steps := vector{X: k.X * float64(m.N[0]), Y: k.Y * float64(m.N[1]), Z: k.Z}
		whole := rounded(steps)
		p := zone.Point{I: whole[0], J: whole[1]}
		if !(r3.Norm(r3.Sub(steps, whole.vector())) < 1e-3 && r3.Norm(k) < 100) || whole[2] != 0 || covered[m.Index(p)] {
			continue // pw.x adds points off a grid that has less symmetry than the lattice
		}
		for _, op := range m.Symmetries {
			if image, on := m.Apply(op, p); on {
				covered[m.Index(image)] = true
			}
		}
		point := newKPoint(p, b.Points, i, alat)
		point.Energies, point.Source = slices.Sorted(slices.Values(b.Points[i].Energies)), fmt.Sprint(b.Points[i])
		s.Points = append(s.Points, point)
	}
	for index := range m.Count() {
		if p := m.At(index); !covered[index] {
			r.add("the %d × %d grid of k is incomplete: nothing is equivalent to (%d/%[1]d, %[4]d/%[2]d); use %[5]s",
				m.N[0], m.N[1], p.I, p.J, meshRemedy)
			return
		}
	}
	wedge := m.Wedge()
	for _, step := range m.Neighbours() {
		if _, _, inside := wedge.Reduce(step.Add(step)); !inside {
			r.add("the %d × %d grid of k is too uneven: two of its steps leave the zone; raise the smaller number", m.N[0], m.N[1])
			return
		}
	}
}
