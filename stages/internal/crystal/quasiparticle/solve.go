package quasiparticle

import (
	"math"
	"slices"
)

// Solution is the weight Z and the energy that the linearised equation gives. Both numbers are NaN if e sits on a pole of Σ_c.
type Solution struct {
	Z          float64 // 1/(1 − ∂Re Σ_c/∂ω) at e
	Linearised float64 // e + Z [Σ_x − V_xc + Re Σ_c(e)]
}

// Solve linearises an equation of the near span.
func (l Linearisation) Solve(e Equation) Solution {
	c := e.Correlation
	z := 1 / (1 - real(c[above]-c[below])/l.Step)
	if !(z > 0) || math.IsInf(z, 0) {
		return Solution{Z: math.NaN(), Linearised: math.NaN()}
	}
	return Solution{Z: z, Linearised: e.Energy + z*(e.Exchange-e.Vxc+real(c.OnShell()))}
}

// Root solves E = e + Σ_x − V_xc + Re Σ_c(E) on the span. Of several roots it takes the nearest to the linearised energy, or
// to e if that is NaN. Its error is what the mesh leaves open, and the distance to any other root inside the line's width; a
// finite grid with little broadening has many of those. Both are NaN if there is no root.
func (s Span) Root(e Equation, linearised float64) (energy, meshError float64) {
	c, static, shift := e.Correlation, e.Exchange-e.Vxc, linearised-e.Energy
	if math.IsNaN(shift) {
		shift = 0
	}
	roots := s.roots(c, static, 1)
	if len(roots) == 0 {
		return math.NaN(), math.NaN()
	}
	best, spread := nearest(roots, shift), 0.0
	for _, r := range roots {
		if distance := math.Abs(r.offset - best.offset); distance < best.width {
			spread = max(spread, distance)
		}
	}
	// The coarse mesh has the same ends, so it can miss a root only together with a second one.
	meshError = best.cell
	if coarse := s.roots(c, static, 2); len(coarse) > 0 {
		meshError = min(meshError, math.Abs(nearest(coarse, best.offset).offset-best.offset))
	}
	return e.Energy + best.offset, math.Hypot(spread, meshError)
}

type root struct{ offset, width, cell float64 }

// roots returns where ω − e − static − Re Σ_c rises through zero, as it does at a peak of the spectrum. It
// interpolates linearly between every stride-th point of the mesh.
func (s Span) roots(correlation Curve, static float64, stride int) []root {
	var roots []root
	x, c := s.mesh(correlation)
	for i, j := 0, stride; j < len(x); i, j = j, j+stride {
		if left, right := x[i]-static-real(c[i]), x[j]-static-real(c[j]); left <= 0 && right > 0 {
			t, cell := left/(left-right), x[j]-x[i]
			roots = append(roots, root{x[i] + t*cell, 2 * math.Abs(imag(c[i])+t*imag(c[j]-c[i])), cell})
		}
	}
	return roots
}

func nearest(roots []root, offset float64) root {
	return slices.MinFunc(roots, func(a, b root) int {
		return int(math.Copysign(1, math.Abs(a.offset-offset)-math.Abs(b.offset-offset)))
	})
}
