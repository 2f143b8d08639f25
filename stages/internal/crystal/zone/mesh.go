package zone

import (
	"cmp"
	"math"
	"slices"
)

// A Symmetry takes the momentum m, a row of crystal coordinates, to ±m·Rotation. The coefficient of an orbital goes with it, and
// gains the phase exp(−2πi M·Shift) on its new Miller index M.
type Symmetry struct {
	Rotation [2][2]int
	Shift    Vector // in crystal coordinates
	Flipped  bool   // it takes z to −z
	Reversed bool   // it holds time reversal, which gives the sign and conjugates the coefficient
}

// Miller returns the image of a reciprocal lattice vector.
func (s Symmetry) Miller(m Point) Point {
	r := s.Rotation
	image := Point{m.I*r[0][0] + m.J*r[1][0], m.I*r[0][1] + m.J*r[1][1]}
	if s.Reversed {
		return Point{}.Sub(image)
	}
	return image
}

// A Mesh is the unshifted N₁ × N₂ grid in the zone of any plane lattice, with the symmetries of a crystal.
type Mesh struct {
	N          [2]int
	B          [2]Vector // the reciprocal vectors
	Symmetries []Symmetry
}

// alike is the relative difference within which two lengths are equal. A cell is seldom typed with more than five digits.
const alike = 1e-4

// Count returns the number of distinct points.
func (m Mesh) Count() int { return m.N[0] * m.N[1] }

// Area returns the area of the unit cell.
func (m Mesh) Area() float64 { return 4 * math.Pi * math.Pi / math.Abs(cross(m.B[0], m.B[1])) }

// Reciprocal returns the reciprocal lattice vector with the given indices.
func (m Mesh) Reciprocal(p Point) Vector {
	return m.B[0].Scale(float64(p.I)).Add(m.B[1].Scale(float64(p.J)))
}

// Vector returns the momentum of a grid point.
func (m Mesh) Vector(p Point) Vector {
	return m.B[0].Scale(float64(p.I) / float64(m.N[0])).Add(m.B[1].Scale(float64(p.J) / float64(m.N[1])))
}

// Wrap returns the point with indices in [0, N) that differs from p by a lattice vector.
func (m Mesh) Wrap(p Point) Point {
	return Point{(p.I%m.N[0] + m.N[0]) % m.N[0], (p.J%m.N[1] + m.N[1]) % m.N[1]}
}

// Index returns the number of a point among the distinct ones.
func (m Mesh) Index(p Point) int { return m.Wrap(p).I*m.N[1] + m.Wrap(p).J }

// At returns the point of an index.
func (m Mesh) At(index int) Point { return Point{index / m.N[1], index % m.N[1]} }

// Umklapp returns the Miller index of p − q, for two points that differ by a lattice vector.
func (m Mesh) Umklapp(p, q Point) Point { return Point{(p.I - q.I) / m.N[0], (p.J - q.J) / m.N[1]} }

// Apply returns the image of a point, if that lies on the grid.
func (m Mesh) Apply(s Symmetry, p Point) (Point, bool) {
	image := s.Miller(Point{p.I * m.N[1], p.J * m.N[0]})
	return Point{image.I / m.N[1], image.J / m.N[0]}, image.I%m.N[1] == 0 && image.J%m.N[0] == 0
}

// Group returns the symmetries that take the whole grid to itself.
func (m Mesh) Group() []Symmetry {
	return slices.DeleteFunc(slices.Clone(m.Symmetries), func(s Symmetry) bool {
		_, first := m.Apply(s, Point{I: 1})
		_, second := m.Apply(s, Point{J: 1})
		return !first || !second
	})
}

// Star returns the images of p under that group, wrapped and distinct.
func (m Mesh) Star(p Point) (star []Point) {
	for _, s := range m.Group() {
		if image, _ := m.Apply(s, p); !slices.Contains(star, m.Wrap(image)) {
			star = append(star, m.Wrap(image))
		}
	}
	return star
}

// shortest returns, of the points p + (i·step.I, j·step.J), all that have the least length.
func (m Mesh) shortest(p, step Point) (found []Point) {
	const reach = 6
	least := math.Inf(1)
	for n := range (2*reach + 1) * (2*reach + 1) {
		q := p.Add(Point{(n/(2*reach+1) - reach) * step.I, (n%(2*reach+1) - reach) * step.J})
		switch length := m.Vector(q).Length(); {
		case length < least*(1-alike):
			least, found = length, []Point{q}
		case length <= least*(1+alike):
			found = append(found, q)
		}
	}
	return found
}

// A Transfer is an irreducible momentum of the Wigner–Seitz zone, with the share of the zone that it stands for.
type Transfer struct {
	Point
	Weight float64
}

// A Wedge is the irreducible part of that zone. Momenta on its edge that differ by a lattice vector count apart and share their
// weight, for the plane waves of W are not the same about them. So a sum does not depend on how many symmetries are known.
type Wedge struct {
	Transfers []Transfer // Γ first
	origins   map[Point]origin
}

type origin struct {
	transfer int
	by       Symmetry
}

// Wedge returns the irreducible part of the zone.
func (m Mesh) Wedge() Wedge {
	var inside []Point
	shares := map[Point]float64{}
	for index := range m.Count() {
		images := m.shortest(m.At(index), Point{m.N[0], m.N[1]})
		for _, p := range images {
			inside, shares[p] = append(inside, p), 1/float64(len(images)*m.Count())
		}
	}
	size := func(p Point) int { return max(p.I, -p.I) + max(p.J, -p.J) }
	slices.SortFunc(inside, func(p, q Point) int { return cmp.Or(size(p)-size(q), q.I-p.I, q.J-p.J) })
	w, group := Wedge{origins: map[Point]origin{}}, m.Group()
	for _, p := range inside {
		if _, _, known := w.Reduce(p); known {
			continue
		}
		t := Transfer{Point: p}
		for _, s := range group {
			image, _ := m.Apply(s, p)
			if _, _, known := w.Reduce(image); !known && shares[image] > 0 {
				w.origins[image], t.Weight = origin{len(w.Transfers), s}, t.Weight+shares[image]
			}
		}
		w.Transfers = append(w.Transfers, t)
	}
	return w
}

// Reduce returns the index of the transfer of which p is an image, and the symmetry that takes it to p. It fails beyond the zone.
func (w Wedge) Reduce(p Point) (transfer int, by Symmetry, inside bool) {
	o, inside := w.origins[p]
	return o.transfer, o.by, inside
}

// Neighbours returns the steps s than which no s + 2t is shorter, by their angle: six, or eight on a rectangular grid.
func (m Mesh) Neighbours() []Point {
	two := Point{2, 2}
	steps := slices.Concat(m.shortest(Point{1, 0}, two), m.shortest(Point{0, 1}, two), m.shortest(Point{1, 1}, two))
	angle := func(p Point) float64 { return math.Atan2(m.Vector(p).Y, m.Vector(p).X) }
	slices.SortFunc(steps, func(p, q Point) int { return cmp.Compare(angle(p), angle(q)) })
	return steps
}

// Cell returns the mini-zone: all momenta that are nearer to Γ than to any other point.
func (m Mesh) Cell() (corners Polygon) {
	steps := m.Neighbours()
	for i := range len(steps) + 1 {
		a, b := m.Vector(steps[i%len(steps)]), m.Vector(steps[(i+1)%len(steps)])
		corner := Vector{a.Dot(a)*b.Y - b.Dot(b)*a.Y, b.Dot(b)*a.X - a.Dot(a)*b.X}.Scale(1 / (2 * cross(a, b)))
		if i == 0 || corner.Add(corners[len(corners)-1].Scale(-1)).Length() > 100*alike*corner.Length() {
			corners = append(corners, corner)
		}
	}
	corners[len(corners)-1] = corners[0]
	return corners
}

func cross(a, b Vector) float64 { return a.X*b.Y - a.Y*b.X }
