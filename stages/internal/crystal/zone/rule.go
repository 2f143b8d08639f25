package zone

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
)

// Node is a point of a mini-zone, as its offset from the centre in grid spacings. The weights of a rule add up to 1.
type Node struct {
	Offset Vector
	Weight float64
}

// Rule takes means over the mini-zone, the regular hexagon of apothem 1/2 around a grid point. The cell of Γ has
// nodes of its own, for the interaction is singular there.
type Rule struct{ Central, Other []Node }

// Nodes returns the nodes for the cell of p.
func (r Rule) Nodes(p Point) []Node {
	if p == (Point{}) {
		return r.Central
	}
	return r.Other
}

// corners are the six corners of the mini-zone, with the first one repeated.
var corners = [7]Vector{{1 / Sqrt3, 0}, {0.5 / Sqrt3, 0.5}, {-0.5 / Sqrt3, 0.5}, {-1 / Sqrt3, 0},
	{-0.5 / Sqrt3, -0.5}, {0.5 / Sqrt3, -0.5}, {1 / Sqrt3, 0}}

// inTriangle returns the point a fraction r of the way from the centre to the point t of a side. The Jacobian of
// this map, r, cancels a 1/|s| at the centre.
func inTriangle(side int, r, t float64) Vector {
	return corners[side].Scale(r * (1 - t)).Add(corners[side+1].Scale(r * t))
}

// Gauss returns the product rule with so many radial and angular nodes in each of the hexagon's six triangles.
func Gauss(radial, angular int) []Node {
	r, rWeight := legendre(radial)
	t, tWeight := legendre(angular)
	var nodes []Node
	for side := range 6 {
		for i := range r {
			for j := range t {
				nodes = append(nodes, Node{inTriangle(side, r[i], t[j]), r[i] * rWeight[i] * tWeight[j] / 3})
			}
		}
	}
	return nodes
}

func legendre(n int) (x, weight []float64) {
	x, weight = make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(x, weight, 0, 1)
	return x, weight
}

// MonteCarlo returns at least n random nodes. They are uniform in r and not in area, which would give the mean of
// 1/|s| an infinite variance; and each is repeated in all six triangles, which keeps the symmetry of the cell.
func MonteCarlo(n int, random *rand.Rand) []Node {
	var nodes []Node
	var total float64
	for len(nodes) < n {
		r, t := 1-random.Float64(), random.Float64()
		for side := range 6 {
			nodes = append(nodes, Node{inTriangle(side, r, t), r})
			total += r
		}
	}
	for i := range nodes {
		nodes[i].Weight /= total
	}
	return nodes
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
