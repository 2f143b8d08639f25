package cumulant

import (
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/gemm"
	"fermisea/stages/internal/spectrum/spectral"
)

// Changes are some small changes of a coupling.
type Changes struct {
	Rate  curve.Bundle
	Count int

	// Energy returns the change of the quasiparticle's energy, given Re Σ(ξ) and its change.
	Energy func(column int, shift, change float64) float64
}

// A Variation is the [spectral.Variation] of an exponential spectrum: the transform of
//
//	δG(t) = G(t) [δC(t) − i t δe]
//
// where δC is linear in the change of the rate. It is good until its solver makes the next.
type Variation struct {
	columns         int
	layers          []layer // whose coefficients are tables
	areas           []float64
	tail, tailBelow curve.Bundle
}

// Vary returns the variation of the spectrum of [Solver.Exponential], unless that has a pole or does not exist.
func (v *Solver) Vary(c Coupling, changes Changes, energy func(shift float64) float64) (*Variation, bool) {
	e, exists := v.propagator(c, spectral.Draft, 0, energy)
	if !exists || e.lasts(c) {
		return nil, false
	}
	out := &Variation{columns: changes.Rate.Width, areas: make([]float64, changes.Rate.Width)}
	handovers := out.varyTail(e, c.Shell, changes.Rate)

	// A draft has one grid for all its levels and side bands.
	g, count := e.levels[0].timeGrid, len(e.levels)
	for _, l := range e.levels {
		count += len(l.sides)
	}
	size := e.levels[0].layerSize()
	v.room = slices.Grow(v.room[:0], (count+1)*size*out.columns)[:(count+1)*size*out.columns]
	tables := slices.Collect(slices.Chunk(v.room, size*out.columns))
	clear(v.room)
	weights, own := tables[count][:len(g.weights)*out.columns], make([]float64, size)
	load := func(column int) {
		for j := range g.weights {
			g.weights[j] = weights[j*out.columns+column]
		}
	}
	// store transforms one column of δG into the last layer.
	store := func(l *level, column int) {
		transformed := l.layer(len(out.layers) == 1, own)
		out.areas[column] += transformed.area
		for i, table := 0, tables[len(out.layers)-1]; i < size; i++ {
			table[i*out.columns+column] = own[i]
		}
	}
	open := func(l *level, offset float64) {
		table := tables[len(out.layers)]
		out.layers = append(out.layers, layer{
			centre: l.centre + offset, period: l.period(), density: table[:len(table)/2], integral: table[len(table)/2:],
		})
	}

	varied := make([][]*level, changes.Count) // δC, and then δG
	for _, l := range e.levels {
		l.comb(c.Shell).projectAll(weights, changes.Rate)
		for column := range varied {
			change := &level{timeGrid: g, duration: l.duration, zoom: l.zoom, samples: make([]complex128, len(l.samples))}
			load(column)
			change.fill(&handovers[column])
			varied[column] = append(varied[column], change)
		}
	}
	for column, levels := range varied {
		moved := changes.Energy(column, e.shift, recentre(levels))
		for depth, l := range levels {
			turn := (l.centre + moved) * l.time(1)
			for i, propagator := range e.levels[depth].samples {
				l.samples[i] = propagator * (l.samples[i] - complex(0, turn*float64(i)))
			}
		}
	}
	side := &level{timeGrid: g, samples: make([]complex128, len(g.window))}
	for depth, l := range e.levels {
		open(l, 0)
		for column := range varied {
			store(varied[column][depth], column)
		}
		for _, b := range l.sides {
			open(l, b.offset)
			b.comb.projectAll(weights, changes.Rate)
			for column := range varied {
				load(column)
				b.integrate(side.samples, g)
				for i, change := range varied[column][depth].samples {
					side.samples[i] = side.samples[i]*l.samples[i] + b.samples[i]*change
				}
				side.duration = l.duration
				store(side, column)
			}
		}
	}
	return out, true
}

// varyTail sets the changes of what the first band leaves out, and returns what they hand over to it.
func (v *Variation) varyTail(e exponent, bare float64, rates curve.Bundle) []handover {
	grid, period := e.tail.Grid, e.levels[0].period()
	nodes := grid.Nodes()
	factors, table := make([]float64, len(nodes)), make([]float64, len(nodes)*v.columns)
	for i, omega := range nodes {
		if math.Abs(omega-bare) > bandFlat*period {
			factors[i] = leftOut(omega-bare, period)
		}
	}
	rates.AddAt(table, nodes, factors)
	v.tail = curve.Interpolating(grid, v.columns, table)
	v.tailBelow = v.tail.Primitive(2 * spectral.Farthest)
	handovers := make([]handover, v.columns)
	for i := range grid.Panels() {
		width, middle, own := grid[i+1]-grid[i], (grid[i]+grid[i+1])/2-bare, v.tail.Coefficients[i*curve.Order*v.columns:]
		for column := range handovers {
			handovers[column].weight += width * own[column]
			handovers[column].moment -= width * (middle*own[column] + width/6*own[v.columns+column])
		}
	}
	return handovers
}

// Columns implements [spectral.Variation].
func (v *Variation) Columns() int { return v.columns }

// AddAt implements [spectral.Variation].
func (v *Variation) AddAt(table, frequencies []float64) {
	v.tail.AddAt(table, frequencies, nil)
	for i := range v.layers {
		v.addSplines(table, &v.layers[i], v.layers[i].density, frequencies)
	}
}

// AddSmoothBelow implements [spectral.Variation].
func (v *Variation) AddSmoothBelow(table, frequencies []float64) {
	v.tailBelow.AddAt(table, frequencies, nil)
	for i := range v.layers {
		v.addSplines(table, &v.layers[i], v.layers[i].integral, frequencies)
	}
	for row, omega := range frequencies {
		for column := 0; omega-v.layers[0].centre >= v.layers[0].period/2 && column < v.columns; column++ {
			table[row*v.columns+column] += v.areas[column]
		}
	}
}

// addSplines adds the splines of a layer at the frequencies that lie in its period.
func (v *Variation) addSplines(table []float64, l *layer, coefficients, frequencies []float64) {
	product := gemm.Sparse{Dst: table, Src: coefficients, Width: v.columns}
	points := float64(len(coefficients)/v.columns - 2*splineMargin)
	for row, omega := range frequencies {
		if x := omega - l.centre; -l.period/2 <= x && x < l.period/2 {
			place := min((x/l.period+0.5)*points, points-1e-9) + splineMargin
			*product.Add(row, int(place)-3) = quintic(place - math.Floor(place))
		}
	}
	product.Flush()
}

// quintic returns the weights of the coefficients −3 to 4 in a quintic spline at u, from 0 to 1.
func quintic(u float64) [8]float64 {
	const c = 1.0 / 120
	w := 1 - u
	u2, w2 := u*u, w*w
	u4, w4 := u2*u2, w2*w2
	return [8]float64{
		1: c * w4 * w, 2: c * (1 + 5*w + w2*(10+10*w) + 5*w4*u), 3: c * (66 - 60*u2 + u4*(30-10*u)),
		4: c * (66 - 60*w2 + w4*(30-10*w)), 5: c * (1 + 5*u + u2*(10+10*u) + 5*u4*w), 6: c * u4 * u,
	}
}
