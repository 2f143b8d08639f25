package rate

import (
	"gonum.org/v1/gonum/floats"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/sobol"
)

// A Probe samples the rate of the upper band at one frequency, for measuring the samplers.
type Probe struct {
	diagram    schemas.Diagram
	sources    []Source
	integrands []Integrand // nil for a channel that is closed
	batch      *Batch
	sums       [16]float64
}

// NewProbe returns a probe for the sources of a diagram.
func NewProbe(diagram schemas.Diagram, sources []Source, omega float64) *Probe {
	probe := &Probe{diagram: diagram, sources: sources}
	dimensions := 0
	for _, s := range probe.sources {
		probe.integrands = append(probe.integrands, s.Sampler(omega))
		dimensions = max(dimensions, s.Dimensions)
	}
	probe.batch = NewBatch(0, dimensions)
	return probe
}

// Rate returns the mean of all replicas, each of so many points.
func (p *Probe) Rate(seed uint64, points int) (rate float64) {
	for r := range curve.Replicas {
		sequence := sobol.New(seed, string(p.diagram), r)
		for from := 0; from < points; from += simd.Width {
			p.batch.fill(sequence, from, min(simd.Width, points-from))
			sum, _ := p.Again()
			rate += sum
		}
	}
	return rate / float64(curve.Replicas*points)
}

// Again runs the integrands on the last batch of points, as a table does for each node of a
// panel. It returns the sum of the samples and their number.
func (p *Probe) Again() (sum float64, samples int) {
	for i, add := range p.integrands {
		clear(p.sums[:])
		if add != nil {
			add(p.batch, p.sums[:])
			sum, samples = sum+floats.Sum(p.sums[:p.sources[i].Channels]), samples+p.batch.N
		}
	}
	return sum, samples
}
