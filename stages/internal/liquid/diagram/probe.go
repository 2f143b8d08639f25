package diagram

import (
	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/numeric/curve"
)

// A Probe samples the rate of the upper band at one frequency, for measuring the samplers.
type Probe struct {
	diagram *Diagram
	sources []source
	kernels []kernel // nil for a channel that is closed
	batch   *batch
	sums    [16]float64
}

// Probe returns one at the momentum k and the frequency ω.
func (p *Problem) Probe(k, omega float64) *Probe {
	probe := &Probe{diagram: p.Diagram, sources: p.Diagram.sources(p, k)}
	for _, s := range probe.sources {
		probe.kernels = append(probe.kernels, s.sampler(omega))
	}
	return probe
}

// Rate returns the mean of all replicas, each of so many points.
func (p *Probe) Rate(seed uint64, points int) (rate float64) {
	for r := range curve.Replicas {
		replica := newReplica(seed, p.diagram, r, p.sources[0].dimensions)
		for from := 0; from < points; from += simd.Width {
			p.batch = replica.batch(from, min(simd.Width, points-from))
			sum, _ := p.Again()
			rate += sum
		}
	}
	return rate / float64(curve.Replicas*points)
}

// Again runs the kernels on the last batch of points, as a table does for each node of a
// panel. It returns the sum of the samples and their number.
func (p *Probe) Again() (sum float64, samples int) {
	for i, add := range p.kernels {
		if clear(p.sums[:]); add != nil {
			add(p.batch, p.sums[:])
			sum, samples = sum+floats.Sum(p.sums[:p.sources[i].channels]), samples+p.batch.n
		}
	}
	return sum, samples
}
