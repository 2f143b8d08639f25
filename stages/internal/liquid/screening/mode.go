package screening

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
)

// A Mode is an undamped pole of 1/ε: S(q, ν) holds R(q) δ(ν − Ω(q)) for q from Start to End.
type Mode struct {
	Branch         schemas.Branch
	Energy, Weight curve.Curve // on one grid

	scale scale
}

// NewMode returns a mode of a branch, with its curves Ω(q) and R(q).
func (w *Screened) NewMode(b schemas.Branch, energy, weight curve.Curve) *Mode {
	p := &Mode{Branch: b, Energy: energy, Weight: weight}
	if b == schemas.PhononBranch {
		p.scale = logarithmic
	} else if w.Dimensions == 2 {
		p.scale = root
	}
	return p
}

// A scale is the variable in which the curves of a mode are smooth.
type scale int

const (
	linear      scale = iota // q
	root                     // √q, as the plasmon of a sheet rises
	logarithmic              // ln q, for a phonon, which has no end
)

// farthest stands for an infinite momentum. A state needs more energy to give it up than any table reaches.
const farthest = 1e8

func (s scale) momentum(x float64) float64 {
	switch s {
	case root:
		return x * x
	case logarithmic:
		return math.Exp(x)
	}
	return x
}

func (s scale) of(q float64) float64 {
	switch s {
	case root:
		return math.Sqrt(q)
	case logarithmic:
		return math.Log(q)
	}
	return q
}

func (p *Mode) abscissa(q float64) float64 {
	return min(max(p.scale.of(q), p.Energy.Grid[0]), p.Energy.Grid[len(p.Energy.Grid)-1])
}

// Start returns zero, or the momentum at which the mode leaves the continuum.
func (p *Mode) Start() float64 { return p.scale.momentum(p.Energy.Grid[0]) }

// End returns the momentum at which the mode enters the continuum, or meets the cut-off.
func (p *Mode) End() float64 { return p.scale.momentum(p.Energy.Grid[len(p.Energy.Grid)-1]) }

// Endless reports whether the mode does neither, so that its End is that of its table only.
func (p *Mode) Endless() bool { return p.End() > farthest/2 }

// Gapless reports whether Ω vanishes with q.
func (p *Mode) Gapless() bool {
	return p.scale == root && p.Branch != schemas.UpperBranch && p.Start() == 0
}

// At returns Ω(q) and R(q), in ε_F.
func (p *Mode) At(q float64) (energy, weight float64) {
	i, t, _ := p.Energy.Grid.Find(p.abscissa(q))
	return curve.AtBoth(&p.Energy.Panels[i], &p.Weight.Panels[i], t)
}

// Fill sets q, Ω and R at the first n values of ln q.
func (p *Mode) Fill(n int, logQ, q, energy, weight *simd.Column) {
	simd.Raise(n, 1, logQ, q)
	places := q
	switch p.scale {
	case root:
		places = weight
		simd.Raise(n, 0.5, logQ, places)
	case logarithmic:
		places = logQ
	case linear:
	}
	curve.FillBoth(energy[:n], weight[:n], p.Energy, p.Weight, places[:n])
}

// LogGrid returns the breaks of its curves in ln q, from a least momentum on.
func (p *Mode) LogGrid(least float64) curve.Grid {
	var breaks []float64
	for _, x := range p.Energy.Grid {
		breaks = append(breaks, math.Log(max(p.scale.momentum(x), least)))
	}
	return curve.NewGrid(breaks...)
}

// Omega returns Ω(q).
func (p *Mode) Omega(q float64) float64 { return p.Energy.At(p.abscissa(q)) }

// Below returns the momentum up to which a plasmon stays below an energy.
func (p *Mode) Below(energy float64) float64 {
	if q, ok := quad.Crossing(func(q float64) float64 { return p.Omega(q) - energy }, 0, p.End(), 0); ok {
		return q
	}
	return p.End()
}

// Velocity returns dΩ/dq.
func (p *Mode) Velocity(q float64) float64 {
	switch x := p.abscissa(q); p.scale {
	case root:
		return p.Energy.Slope(x) / (2 * x)
	case logarithmic:
		return p.Energy.Slope(x) / q
	default:
		return p.Energy.Slope(x)
	}
}

// crossings returns the momenta, away from its ends, on which the grid of a branch has closed in.
func (p *Mode) crossings() (momenta []float64) {
	grid := p.Energy.Grid
	width := func(i int) float64 { return grid[i+1] - grid[i] }
	for i := 1; p.Branch != schemas.PlasmonBranch && i+1 < grid.Panels(); i++ {
		room := min(grid[i]-grid[0], grid[len(grid)-1]-grid[i])
		if width(i) < 1e-3*room && width(i) <= width(i-1)*1.001 && width(i)*1.001 < width(i+1) {
			// The step lies on one of the two halves of the last cut, so both get their ends.
			momenta = append(momenta, p.scale.momentum(grid[i-1]), p.scale.momentum(grid[i+1]))
		}
	}
	return momenta
}

// A panelTest reports whether both polynomials are good enough on [a, b].
type panelTest func(a, b float64, energy, weight *curve.Panel) bool

// tabulate fills both curves, refining the grid, most of all towards where the mode meets the continuum, until they are good.
func (p *Mode) tabulate(grid curve.Grid, at func(q float64) (energy, weight float64), good panelTest) {
	singular := grid[len(grid)-1:]
	if grid[0] != 0 {
		singular = []float64{grid[0], singular[0]}
	}
	grid, pieces := curve.Refine(grid, singular, func(a, b float64) ([2]curve.Panel, bool) {
		var energies, weights [curve.Order]float64
		for i, x := range curve.Points(a, b) {
			energies[i], weights[i] = at(p.scale.momentum(x))
		}
		energy, weight := curve.Through(energies), curve.Through(weights)
		return [2]curve.Panel{energy, weight}, good(a, b, &energy, &weight)
	})
	p.Energy.Grid, p.Weight.Grid = grid, grid
	for _, piece := range pieces {
		p.Energy.Panels, p.Weight.Panels = append(p.Energy.Panels, piece[0]), append(p.Weight.Panels, piece[1])
	}
}
