package espresso

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/zone"
)

// Miller is a reciprocal lattice vector, in units of b1, b2 and b3.
type Miller [3]int

// A Frame relates the axes of a run to ours, on which a3 is normal to the sheet and the origin lies in its middle. In graphene
// a1 and a2 make 120°, and the origin is the centre of a hexagon.
type Frame struct {
	FFT [3]int // the run's grid in real space

	reciprocal    [3]vector // of the run
	axes, inverse [3]Miller // our lattice vectors in units of the run's, and the run's in ours
	origin        vector    // in our crystal coordinates
}

func times(rows [3]Miller, m Miller) (product Miller) {
	for i, row := range rows {
		product[i] = row[0]*m[0] + row[1]*m[1] + row[2]*m[2]
	}
	return product
}

func (m Miller) vector() vector { return vector{X: float64(m[0]), Y: float64(m[1]), Z: float64(m[2])} }

func combine(c vector, v [3]vector) vector {
	return r3.Add(r3.Scale(c.X, v[0]), r3.Add(r3.Scale(c.Y, v[1]), r3.Scale(c.Z, v[2])))
}

// ours returns a plane wave of the run on our axes, and the factor that its coefficient gains.
func (f *Frame) ours(native Miller) (Miller, complex128) {
	m := times(f.axes, native)
	return m, cmplx.Rect(1, 2*math.Pi*r3.Dot(m.vector(), f.origin))
}

// Native takes a plane wave from our axes back to the run's, and returns the factor that its coefficient gains.
func (f *Frame) Native(m Miller) (Miller, complex128) {
	return times(f.inverse, m), cmplx.Rect(1, -2*math.Pi*r3.Dot(m.vector(), f.origin))
}

// Wave returns the momentum of a plane wave of the run.
func (f *Frame) Wave(native Miller) r3.Vec { return combine(native.vector(), f.reciprocal) }

// Index returns the place of a plane wave of the run in the box of its Fourier transform.
func (f *Frame) Index(native Miller) (i int) {
	for axis, n := range f.FFT {
		i = i*n + (native[axis]%n+n)%n
	}
	return i
}

// dual returns the vectors b with a_i·b_j = δ_ij.
func dual(a [3]vector) (b [3]vector) {
	for i := range a {
		normal := r3.Cross(a[(i+1)%3], a[(i+2)%3])
		b[i] = r3.Scale(1/r3.Dot(normal, a[i]), normal)
	}
	return b
}

// components returns r·b for each b.
func components(r vector, b [3]vector) vector {
	return vector{X: r3.Dot(r, b[0]), Y: r3.Dot(r, b[1]), Z: r3.Dot(r, b[2])}
}

func rounded(v vector) Miller {
	return Miller{int(math.Round(v.X)), int(math.Round(v.Y)), int(math.Round(v.Z))}
}

// reduce returns other primitive vectors of the lattice: its two shortest, at an obtuse angle, and the one that is
// most nearly normal to them.
func reduce(a [3]vector) [3]vector {
	for changed, rounds := true, 0; changed && rounds < 100; rounds++ {
		changed = false
		for i := range 9 {
			// The margin keeps a hexagonal pair as it is, however its digits were rounded.
			if x := r3.Dot(a[i/3], a[i%3]) / r3.Norm2(a[i%3]); i/3 != i%3 && math.Abs(x) > 0.6 {
				a[i/3], changed = r3.Sub(a[i/3], r3.Scale(math.Round(x), a[i%3])), true
			}
		}
	}
	longest := slices.MaxFunc([]int{2, 1, 0}, func(i, j int) int { return cmp.Compare(r3.Norm2(a[i]), r3.Norm2(a[j])) })
	a = [3]vector{a[(longest+1)%3], a[(longest+2)%3], a[longest]}
	if r3.Dot(a[0], a[1]) > 0 {
		a[1] = r3.Sub(a[1], a[0])
	}
	offset := rounded(components(a[2], dual([3]vector{a[0], a[1], r3.Cross(a[0], a[1])})))
	a[2] = combine(Miller{-offset[0], -offset[1], 1}.vector(), a)
	return a
}

// How far a crystal may be from the ideal one. Three digits keep within these, and split the Dirac point by up to 0.1 eV.
const (
	mostStrain = 3e-3
	mostShift  = 0.005 // of one atom against the other, in Å
)

// readCell checks that the crystal is one flat sheet of graphene, and finds its frame. It reports whether the lattice
// is hexagonal.
func (s *Save) readCell(r *refusal) bool {
	a, theirs := reduce(s.Cell), dual(s.Cell)
	ours := dual(a)
	for i := range a {
		s.Frame.reciprocal[i] = r3.Scale(2*math.Pi, theirs[i])
		s.Frame.axes[i], s.Frame.inverse[i] = rounded(components(a[i], theirs)), rounded(components(s.Cell[i], ours))
	}
	area := r3.Norm(r3.Cross(a[0], a[1]))
	s.Grid.Lattice, s.Height = math.Sqrt(area*2/zone.Sqrt3), s.volume/area

	degrees := func(u, v vector) float64 { return math.Acos(r3.Cos(u, v)) * 180 / math.Pi }
	strain := max(math.Abs(r3.Norm(a[1])/r3.Norm(a[0])-1), math.Abs(r3.Cos(a[0], a[1])+0.5))
	if !(strain < mostStrain) {
		r.add("the lattice is not hexagonal: its shortest vectors are %.5g and %.5g Å long, at %.5g°, which is off by %.2g%% "+
			"where %g%% is allowed; set ibrav=4, or give more digits",
			r3.Norm(a[0])*codata.Bohr, r3.Norm(a[1])*codata.Bohr, degrees(a[0], a[1]), 100*strain, 100*mostStrain)
		return false
	}
	if !(max(math.Abs(r3.Cos(a[0], a[2])), math.Abs(r3.Cos(a[1], a[2]))) < mostStrain) {
		r.add("the third vector of the cell is not normal to the sheet, but at %.5g° and %.5g° to the others; set ibrav=4",
			degrees(a[0], a[2]), degrees(a[1], a[2]))
	}
	if constant := s.Grid.Lattice * codata.Bohr; math.Abs(constant-2.46) > 0.0601 {
		r.add("the lattice constant is %.4g Å, but the Dirac-cone term is that of graphene; set a between 2.40 and 2.52", constant)
	}
	if height := s.Height * codata.Bohr; height < 5.999 {
		r.add("the cell is %.4g Å high, too little to cut the interaction between the sheets; set c to 6 or more", height)
	}
	if shift := s.findOrigin(a) * codata.Bohr; !(shift < mostShift) {
		r.add("the atoms do not form a flat honeycomb: they are off by %.2g Å where %g is allowed; in ATOMIC_POSITIONS crystal put "+
			"them at 1/3 2/3 0 and 2/3 1/3 0 in a cell of 120°, or at 1/3 1/3 0 and 2/3 2/3 0 in one of 60°", shift, mostShift)
	}
	return true
}

// findOrigin returns how far the bond is from that of the honeycomb, in which the atoms are at (1/3, 2/3) and
// (2/3, 1/3). The origin comes from the middle of the bond, which is a centre of inversion wherever the atoms are.
func (s *Save) findOrigin(a [3]vector) float64 {
	least, b := math.Inf(1), dual(a)
	for i, from := range s.Atoms {
		miss := r3.Sub(components(r3.Sub(s.Atoms[1-i], from), b), vector{X: 1.0 / 3, Y: -1.0 / 3})
		miss = r3.Sub(miss, rounded(miss).vector())
		if shift := r3.Norm(combine(miss, a)); shift < least {
			least = shift
			s.Frame.origin = r3.Add(components(from, b), r3.Add(r3.Scale(0.5, miss), vector{X: -1.0 / 3, Y: -2.0 / 3}))
		}
	}
	return least
}
