package diagram

import (
	"math"
	"slices"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/response"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// thermalExchange is a member of the exchange family at a temperature. The formula is that of zero, with
//
//	P = (1 − f₁)(1 − f₂) f₃ + f₁ f₂ (1 − f₃)
//
// and εᵢ = ε(qᵢ, ω − ξᵢ), whose two energies can now differ in sign (Hyrkäs, Karlsson, van Leeuwen, J. Phys. A 55, 335301).
// A bare line makes it diverge on shell. The collisions are those of [integrand.CollideWarm].
func thermalExchange(name schemas.Diagram, screened int) Diagram {
	return Diagram{
		Traits: rate.Traits{Name: name, Divergent: screened < 2, Step: 1e-3}, Version: 2, effort: effort{1.5, 50},
		sources: func(p *Problem, k float64) (sources []rate.Source) {
			s := p.W
			highest, lowest := s.Thermal.Levels()
			pairs := []integrand.WarmCollision{{Collision: integrand.Collision{Hole: 1}, Mirror: 1, Edge: highest}}
			if len(s.Bands) > 1 {
				pairs = append(pairs, integrand.WarmCollision{Collision: integrand.Collision{Hole: -1}, Mirror: 1, Edge: lowest})
				if below := response.Tails*s.Temperature - s.Thermal.Level; below > 0 {
					pairs = append(pairs, integrand.WarmCollision{Collision: integrand.Collision{Hole: 1}, Mirror: -1, Edge: below})
				}
			}
			edges := thinned(thermalEdges(s, k, false), newPoleEmission(s, k).ends, s.Temperature)
			if !isCold(s) {
				edges = rate.Shells(s, k)
			}
			for _, band := range s.Bands {
				for _, c := range pairs {
					c.Process, c.Level, c.Temperature = newProcess(s, k, 0, band).Process, s.Thermal.Level, s.Temperature
					work := &warmExchanger{exchanger: newExchanger(s, screened, 1, p.Tolerance)}
					sources = append(sources, rate.Source{
						Edges: edges, Expensive: true, Channels: 1, Dimensions: s.Dimensions + 1, FirstPoints: 64, Warped: true,
						Sampler: func(omega float64) rate.Integrand { return work.sampler(c, omega) },
					})
				}
			}
			return sources
		},
	}
}

// A warmExchanger is the workspace of one band of state 1 and one kind of pair.
type warmExchanger struct {
	*exchanger
	k1, weight simd.Column
}

func (d *warmExchanger) sampler(c integrand.WarmCollision, omega float64) rate.Integrand {
	c.Omega, c.Soft = omega, softTransfer(d.Screened, d.screened, math.Hypot(omega, math.Pi*d.Temperature))
	if d.screened < 2 {
		c.Crowding = 1
	}
	energies := []quad.Span{window(d.Screened, omega)}
	if c.Hole < 0 { // pairs between the bands need some energy, so those made and those taken lie apart
		energies = []quad.Span{{Lo: energies[0].Lo}, {Hi: energies[0].Hi}}
	}
	var integrands []rate.Integrand
	for _, span := range energies {
		c.Landing = landing(d.Screened, c, span)
		if c.Landing.Lo >= c.Landing.Hi {
			continue
		}
		c, bounds := c, stratify(d.Screened, c)
		integrands = append(integrands, func(b *rate.Batch, sums []float64) {
			for i, t := range b.U[0][:b.N] {
				n := int(t * strata)
				width := bounds[n+1] - bounds[n]
				d.k1[i], d.weight[i] = bounds[n]+width*(t*strata-float64(n)), width*strata
			}
			simd.CollideWarm(b.N, d.Structure, c, &d.k1, &d.weight, &b.U[1], &b.U[2], azimuth(b), &d.outcome)
			d.addPartners(b, sums)
		})
	}
	return rate.Join(integrands)
}

// landing returns the least and the largest k₁ that can make or take a pair, among those that give up some energies.
func landing(s *screening.Screened, c integrand.WarmCollision, energies quad.Span) quad.Span {
	radius := func(nu float64) float64 {
		if band, k1 := s.State(c.Omega - nu); band == c.Band {
			return k1
		}
		return 0
	}
	a, b := radius(energies.Lo), radius(energies.Hi)
	all := quad.Span{Lo: max(min(a, b), c.K-s.Cutoff), Hi: min(max(a, b), c.K+s.Cutoff)}
	if all.Lo >= all.Hi {
		return quad.Span{}
	}
	room := func(k1 float64) float64 {
		reach := c.Reach(s.Structure, c.Loss(s.Structure, c.Band, k1))
		return min(reach.Hi-reach.Lo, reach.Hi-math.Abs(c.K-k1), c.K+k1-reach.Lo)
	}
	// Far from the shell they are too few for a scan, but have the most room.
	nodes := []float64{quad.Maximum(room, all.Lo, all.Hi, 1e-6*(all.Hi-all.Lo))}
	for i := range 33 {
		nodes = append(nodes, all.Lo+(all.Hi-all.Lo)*float64(i)/32)
	}
	slices.Sort(nodes)
	var found quad.Span
	for i, k1 := range nodes {
		if room(k1) <= 0 {
			continue
		}
		edge := func(neighbour int) float64 {
			other := nodes[min(max(neighbour, 0), len(nodes)-1)]
			if x, crosses := quad.Crossing(room, k1, other, 0); crosses {
				return x
			}
			return other
		}
		if found.Hi == 0 {
			found.Lo = edge(i - 1)
		}
		found.Hi = edge(i + 1)
	}
	return found
}

// strata is a power of two, so that Sobol's points fill each evenly and the steps between them cost nothing.
const strata = 16

// stratify cuts the landings into parts that hold equal shares of the cube root of their thermal factor.
func stratify(s *screening.Screened, c integrand.WarmCollision) (bounds [strata + 1]float64) {
	t, nodes := s.Temperature, []float64{c.Landing.Lo, c.Landing.Hi}
	for n := -response.Tails; n <= response.Tails; n += 2 {
		for _, step := range []float64{0, c.Omega} {
			if band, k1 := s.State(step + float64(n)*t); band == c.Band && c.Landing.Lo < k1 && k1 < c.Landing.Hi {
				nodes = append(nodes, k1)
			}
		}
	}
	slices.Sort(nodes)
	sums := make([]float64, len(nodes))
	for i := 1; i < len(nodes); i++ {
		nu := c.Loss(s.Structure, c.Band, (nodes[i-1]+nodes[i])/2) / t
		factor := math.Abs(integrand.Population(nu, c.Omega/t)*nu) / (math.Abs(nu) + 1)
		sums[i] = sums[i-1] + (nodes[i]-nodes[i-1])*math.Cbrt(factor+1e-12)
	}
	bounds[0], bounds[strata] = c.Landing.Lo, c.Landing.Hi
	for n, i := 1, 1; n < strata; n++ {
		share := sums[len(sums)-1] * float64(n) / strata
		for sums[i] < share {
			i++
		}
		bounds[n] = nodes[i-1] + (nodes[i]-nodes[i-1])*(share-sums[i-1])/(sums[i]-sums[i-1])
	}
	return bounds
}
