package zone

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
)

// Node is a point of a mini-zone, as its offset from the centre. The weights of a rule add up to 1.
type Node struct {
	Offset Vector
	Weight float64
}

// Rule takes means over the mini-zone around a grid point. The cell of Γ has
// nodes of its own, for the interaction is singular there.
type Rule struct{ Central, Other []Node }

// Nodes returns the nodes for the cell of p.
func (r Rule) Nodes(p Point) []Node {
	if p == (Point{}) {
		return r.Central
	}
	return r.Other
}

// A Polygon is a mini-zone, by its corners about the centre, with the first one repeated.
type Polygon []Vector

// Hexagon is the mini-zone of a [Grid], in its spacings.
var Hexagon = Polygon{{1 / Sqrt3, 0}, {0.5 / Sqrt3, 0.5}, {-0.5 / Sqrt3, 0.5}, {-1 / Sqrt3, 0},
	{-0.5 / Sqrt3, -0.5}, {0.5 / Sqrt3, -0.5}, {1 / Sqrt3, 0}}

// node returns the point a fraction r of the way from the centre to the point t of a side, with a weight in proportion to the
// Jacobian of this map. Its factor r cancels a 1/|s| at the centre.
func (p Polygon) node(side int, r, t, weight float64) Node {
	return Node{p[side].Scale(r * (1 - t)).Add(p[side+1].Scale(r * t)), r * weight * cross(p[side], p[side+1])}
}

func normalised(nodes []Node) []Node {
	var total float64
	for _, node := range nodes {
		total += node.Weight
	}
	for i := range nodes {
		nodes[i].Weight /= total
	}
	return nodes
}

// Gauss returns the product rule with so many radial and angular nodes in the triangle of each side.
func (p Polygon) Gauss(radial, angular int) []Node {
	r, weight := legendre(radial)
	return p.product(r, weight, angular)
}

// Graded is [Polygon.Gauss] in the square root of the radius, for structure that is far smaller than the cell.
func (p Polygon) Graded(radial, angular int) []Node {
	r, weight := legendre(radial)
	for i, root := range r {
		r[i], weight[i] = root*root, 2*root*weight[i]
	}
	return p.product(r, weight, angular)
}

func (p Polygon) product(r, rWeight []float64, angular int) (nodes []Node) {
	t, tWeight := legendre(angular)
	for side := range len(p) - 1 {
		for i := range r {
			for j := range t {
				nodes = append(nodes, p.node(side, r[i], t[j], rWeight[i]*tWeight[j]))
			}
		}
	}
	return normalised(nodes)
}

func legendre(n int) (x, weight []float64) {
	x, weight = make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(x, weight, 0, 1)
	return x, weight
}

// MonteCarlo returns at least n random nodes. They are uniform in r and not in area, which would give the mean of
// 1/|s| an infinite variance; and each is repeated in all triangles, which keeps the symmetry of the cell.
func (p Polygon) MonteCarlo(n int, random *rand.Rand) (nodes []Node) {
	for len(nodes) < n {
		r, t := 1-random.Float64(), random.Float64()
		for side := range len(p) - 1 {
			nodes = append(nodes, p.node(side, r, t, 1))
		}
	}
	return normalised(nodes)
}

// Mean returns the mean of f over the mini-zone of p.
func (g Grid) Mean(rule Rule, p Point, f func(q Vector) float64) float64 {
	var sum float64
	centre, d := g.Vector(p), g.Spacing()
	for _, node := range rule.Nodes(p) {
		sum += node.Weight * f(centre.Add(node.Offset.Scale(d)))
	}
	return sum
}

// Quadratic returns the weights w_j with which f(s) = f(0) + Σ w_j [f(Neighbours[j]) − f(0)] is the quadratic that
// passes through the centre of a cell and fits its six neighbours best. Using all six keeps the hexagon's symmetry.
//
// On the ring of neighbours a quadratic has the harmonics 0, 1 and 2, which are orthogonal there.
func Quadratic(s Vector) (w [6]float64) {
	for j, n := range Neighbours {
		along := s.Dot(Vector{Sqrt3 / 2 * float64(n.I), float64(n.I)/2 + float64(n.J)})
		w[j] = along/3 + 2*along*along/3 - s.Dot(s)/6
	}
	return w
}
