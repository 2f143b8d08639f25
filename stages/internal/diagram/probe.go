package diagram

import (
	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/curve"
	"fermisea/stages/internal/simd"
	"fermisea/stages/internal/sobol"
)

// Probe returns a function that integrates the rate of the upper band at one frequency by
// Monte Carlo, with so many points in each replica. It is for measuring the samplers.
func (p *Problem) Probe(k, omega float64) func(seed uint64, points int) float64 {
	sources, b, sums := p.Diagram.sources(p, k), new(batch), make([]float64, 16)
	kernels := make([]kernel, len(sources))
	for i, s := range sources {
		kernels[i] = s.sampler(omega)
	}
	return func(seed uint64, points int) (rate float64) {
		for r := range curve.Replicas {
			sequence := sobol.New(seed, string(p.Diagram.Name), r)
			for from := 0; from < points; from += simd.Width {
				b.fill(sequence, sources[0].dimensions, from, min(simd.Width, points-from))
				for i, add := range kernels {
					if clear(sums); add != nil {
						add(b, sums)
						rate += floats.Sum(sums[:sources[i].channels])
					}
				}
			}
		}
		return rate / float64(curve.Replicas*points)
	}
}
