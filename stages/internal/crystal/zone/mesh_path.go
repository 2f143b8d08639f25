package zone

import (
	"fmt"
	"math"
	"slices"
)

// hexagonal returns the cosine between the reciprocal vectors if the lattice is hexagonal, and else 0.
func (m Mesh) hexagonal() float64 {
	a, b := m.B[0].Length(), m.B[1].Length()
	if cos := m.B[0].Dot(m.B[1]) / (a * b); math.Abs(a/b-1) < alike && math.Abs(math.Abs(cos)-0.5) < alike {
		return cos
	}
	return 0
}

// Name returns Gamma; M or K for those points of a hexagonal zone; X, Y or S for half of b₁, b₂ or b₁ + b₂ in any other; and else
// the two crystal coordinates.
func (m Mesh) Name(p Point) string {
	w := m.Wrap(p)
	halves := 2*w.I%m.N[0] == 0 && 2*w.J%m.N[1] == 0
	switch hexagonal := m.hexagonal() != 0; {
	case w == Point{}:
		return "Gamma"
	case halves && hexagonal:
		return "M"
	case halves:
		return []string{"X", "Y", "S"}[2*w.I/m.N[0]+4*w.J/m.N[1]-1]
	case hexagonal && len(m.shortest(w, Point{m.N[0], m.N[1]})) == 3:
		return "K"
	}
	return fmt.Sprintf("%.4g %.4g", float64(p.I)/float64(m.N[0]), float64(p.J)/float64(m.N[1]))
}

// Path returns the points on the path Γ–K–M–Γ of a hexagonal zone, or else on Γ–X–S–Y–Γ. A corner that the grid lacks is replaced
// by a point beside it, and one that is equivalent to an earlier one is left out.
func (m Mesh) Path() (path []Point) {
	x, y := m.N[0]/2, m.N[1]/2
	corners := []Point{{}, {x, 0}, {x, y}, {0, y}}
	if cos := m.hexagonal(); cos != 0 {
		corners = []Point{{}, {m.N[0] / 3, m.N[1] / 3 * int(2*cos+math.Copysign(0.5, cos))}, {x, 0}}
	}
	if last := len(corners) - 1; slices.Contains(m.Star(corners[1]), m.Wrap(corners[last])) {
		corners = corners[:last]
	}
	for i, from := range corners {
		leg := corners[(i+1)%len(corners)].Sub(from)
		steps := gcd(max(leg.I, -leg.I), max(leg.J, -leg.J))
		for n := range steps {
			if p := from.Add(Point{leg.I / steps * n, leg.J / steps * n}); !slices.Contains(path, p) {
				path = append(path, p)
			}
		}
	}
	return path
}

// Complete returns some points, and after them one of each star that they lack.
func (m Mesh) Complete(points []Point) []Point {
	seen := map[Point]bool{}
	all := slices.Clone(points)
	for _, t := range m.Wedge().Transfers {
		all = append(all, t.Point)
	}
	given := len(points)
	return slices.DeleteFunc(all, func(p Point) bool {
		known := seen[m.Wrap(p)]
		for _, image := range m.Star(p) {
			seen[image] = true
		}
		given--
		return known && given < 0
	})
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
