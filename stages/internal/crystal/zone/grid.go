// Package zone is the Brillouin zone of a sheet: its grid, the irreducible wedge, and means over the mini-zone around a grid
// point. A [Mesh] serves any lattice, and a [Grid] graphene. There the reciprocal vectors are b1 = |b| (√3/2, 1/2) and b2 = |b|
// (0, 1), so that K = (b1 + b2)/3 and M = b1/2.
package zone

import (
	"math"
	"slices"
)

// Sqrt3 is √3.
const Sqrt3 = 1.7320508075688772935274463415059

// Vector is a momentum in the plane.
type Vector struct{ X, Y float64 }

// Add returns v + w.
func (v Vector) Add(w Vector) Vector { return Vector{v.X + w.X, v.Y + w.Y} }

// Scale returns c v.
func (v Vector) Scale(c float64) Vector { return Vector{c * v.X, c * v.Y} }

// Dot returns v·w.
func (v Vector) Dot(w Vector) float64 { return v.X*w.X + v.Y*w.Y }

// Length returns |v|.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Point is (I b1 + J b2)/N on a grid, or the reciprocal lattice vector I b1 + J b2.
type Point struct{ I, J int }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.I + q.I, p.J + q.J} }

// Sub returns p − q.
func (p Point) Sub(q Point) Point { return Point{p.I - q.I, p.J - q.J} }

// Norm returns the squared length of p, in steps.
func (p Point) Norm() int { return p.I*p.I + p.I*p.J + p.J*p.J }

// Neighbours are the six shortest steps, counter-clockwise from b1.
var Neighbours = [6]Point{{1, 0}, {0, 1}, {-1, 1}, {-1, 0}, {0, -1}, {1, -1}}

// Operation is one of the twelve symmetries of the hexagon: for the upper six a reflection in the line Γ–K, and
// then so many turns by 60°.
type Operation int

// Operations counts the symmetries, so that a loop can range over them.
const Operations Operation = 12

// Apply returns the image of p.
func (o Operation) Apply(p Point) Point {
	if o >= 6 {
		p = Point{p.J, p.I}
	}
	for range o % 6 {
		p = Point{-p.J, p.I + p.J}
	}
	return p
}

// SwapsSites reports whether the operation exchanges the two sublattices of the honeycomb. Both the reflection and
// one turn do.
func (o Operation) SwapsSites() bool { return (o+o/6)%2 == 1 }

// Reduce returns the image of p that has I ≥ J ≥ 0. It subtracts no lattice vector.
func Reduce(p Point) Point {
	for o := Operation(0); ; o++ {
		if q := o.Apply(p); q.I >= q.J && q.J >= 0 {
			return q
		}
	}
}

// Grid is the unshifted N × N grid. N is a multiple of 6, so that K and M lie on it.
type Grid struct {
	N       int
	Lattice float64 // the lattice constant, whose inverse is the unit of momentum
}

// Area returns the area of the unit cell.
func (g Grid) Area() float64 { return Sqrt3 / 2 * g.Lattice * g.Lattice }

// Spacing returns the distance between neighbouring grid points.
func (g Grid) Spacing() float64 { return 4 * math.Pi / (Sqrt3 * g.Lattice * float64(g.N)) }

// Vector returns the momentum of a grid point.
func (g Grid) Vector(p Point) Vector {
	return Vector{Sqrt3 / 2 * float64(p.I), float64(p.I)/2 + float64(p.J)}.Scale(g.Spacing())
}

// Reciprocal returns the reciprocal lattice vector with the given indices.
func (g Grid) Reciprocal(p Point) Vector { return Grid{1, g.Lattice}.Vector(p) }

// Wrap returns the point with indices in [0, N) that differs from p by a lattice vector.
func (g Grid) Wrap(p Point) Point { return Point{(p.I%g.N + g.N) % g.N, (p.J%g.N + g.N) % g.N} }

// Index numbers the N² distinct points.
func (g Grid) Index(p Point) int {
	p = g.Wrap(p)
	return p.I*g.N + p.J
}

// Inside reports whether p lies in the Wigner–Seitz zone or on its edge.
func (g Grid) Inside(p Point) bool {
	p = Reduce(p)
	return 2*p.I+p.J <= g.N
}

// Wedge returns the irreducible points, I ≥ J ≥ 0 inside the zone, starting with Γ.
func (g Grid) Wedge() []Point {
	var wedge []Point
	for i := 0; 2*i <= g.N; i++ {
		for j := 0; j <= i && 2*i+j <= g.N; j++ {
			wedge = append(wedge, Point{i, j})
		}
	}
	return wedge
}

// Image is where an operation takes a point.
type Image struct {
	Point
	By Operation
}

// Images returns the distinct images of p, including those that differ only by a lattice vector.
func Images(p Point) []Image {
	var images []Image
	for o := range Operations {
		if q := o.Apply(p); !slices.ContainsFunc(images, func(i Image) bool { return i.Point == q }) {
			images = append(images, Image{q, o})
		}
	}
	return images
}

// Star returns the images of p that differ by more than a lattice vector.
func (g Grid) Star(p Point) []Point {
	var star []Point
	for _, image := range Images(p) {
		if !slices.ContainsFunc(star, func(q Point) bool { return g.Wrap(q) == g.Wrap(image.Point) }) {
			star = append(star, image.Point)
		}
	}
	return star
}

// Weight returns the share of the zone that a point of the wedge stands for.
func (g Grid) Weight(p Point) float64 { return float64(len(g.Star(p))) / float64(g.N*g.N) }

// IsDirac reports whether p is a corner of the zone, or differs from one by a lattice vector.
func (g Grid) IsDirac(p Point) bool {
	p = g.Wrap(p)
	return p.I == p.J && (3*p.I == g.N || 3*p.I == 2*g.N)
}
