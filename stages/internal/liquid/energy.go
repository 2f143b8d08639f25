package liquid

import (
	"cmp"
	"context"
	"math"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// energyMaps each take t from 0 to 1 to a range of momenta, and return dk/dt too. The first two crowd towards k_F,
// where n(k) is infinitely steep, and the last reaches infinity. Its nodes stay below 8 k_F: further out, the terms of
// the energy cancel to more digits than the rates have.
var energyMaps = []func(t float64) (k, jacobian float64){
	func(t float64) (float64, float64) { return 1 - t*t, 2 * t },
	func(t float64) (float64, float64) { return 1 + t*t, 2 * t },
	func(t float64) (float64, float64) { return 2 / math.Cbrt(t), 2 / (3 * t * math.Cbrt(t)) },
}

// energyNode returns a Gauss node of a map. Its digits are cut, so that no key depends on how a compiler rounds.
func energyNode(part, node int) (k, jacobian float64) {
	k, jacobian = energyMaps[part](curve.Points(0, 1)[node])
	return math.Round(k*1e9) / 1e9, jacobian
}

func energyMomenta() (momenta []float64) {
	for i := range len(energyMaps) * curve.Order {
		k, _ := energyNode(i/curve.Order, i%curve.Order)
		momenta = append(momenta, k)
	}
	return momenta
}

// energy returns the task of the number of particles and the total energy that the Dyson spectra give.
func (p *planner) energy(a schemas.Approximation) *pipeline.Task {
	return p.Task("observables", string(a)+" energy", energyVersion, func(t *step.Task) {
		t.Params, t.Needs, t.Cost = []pipeline.Param{step.Text("result", "energy")}, []*pipeline.Task{p.fermiLevel(a)}, 0.2
		for _, k := range energyMomenta() {
			t.Needs = append(t.Needs, p.exchange(k))
			for _, d := range a.Diagrams() {
				t.Needs = append(t.Needs, p.rates(d, k))
			}
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			mu := r.Members(p.fermiLevel(a), "delta_mu")
			number, energy, err := galitskiiMigdal(float64(p.system.Dimensions), mu, func(k float64) ([]*spectrum.SelfEnergy, error) {
				state := p.readRates(r, a, 1, k, mu)
				return state.Members, cmp.Or(r.Err(), ctx.Err())
			})
			c.PutResults("particle_number", number)
			c.PutResults("total_energy", energy)
			return cmp.Or(err, c.Finite())
		}
	})
}

// galitskiiMigdal returns the number of particles N of a gas in d dimensions, over that of the free gas, and the energy E for
// each of the latter, in ε_F (Galitskii and Migdal, Sov. Phys. JETP 7, 96 (1958)):
//
//	N = d ∫ k^(d−1) dk n(k),   E = (d/2) ∫ k^(d−1) dk ∫_{−∞}^0 dω (k² + ω + 1 + δμ) A(k, ω)
//
// It asks for the self-energy of each member at each of the energyMomenta.
func galitskiiMigdal(d float64, mu curve.Values, at func(k float64) ([]*spectrum.SelfEnergy, error)) (n, e estimate.Result,
	err error) {
	var number, energy quadrature
	for part := range energyMaps {
		var numbers, energies [curve.Order]curve.Values
		for node := range curve.Order {
			k, jacobian := energyNode(part, node)
			members, err := at(k)
			if err != nil {
				return n, e, err
			}
			weight, moments := d*math.Pow(k, d-1)*jacobian, curve.Values{}
			numbers[node] = curve.Each(len(members), func(m int) float64 {
				occupation, moment := members[m].Occupied()
				moments[m] = (k*k+1+mu[m])*occupation + moment
				return weight * occupation
			})
			energies[node] = curve.Each(len(members), func(m int) float64 { return weight * moments[m] / 2 })
		}
		number.add(&numbers)
		energy.add(&energies)
	}
	return number.estimate(), energy.estimate(), nil
}

// A quadrature sums integrals from 0 to 1.
type quadrature struct {
	sum      curve.Values
	variance float64 // of the rule
}

// add takes an integrand at the Gauss nodes. The first coefficient that its polynomial lacks, shrunk as the others
// shrink over half as many again, is the error of the rule.
func (q *quadrature) add(values *[curve.Order]curve.Values) {
	var means [curve.Order]float64
	for node, members := range values {
		for m, x := range members {
			q.sum[m] += curve.Weights[node] / 2 * x
		}
		means[node] = members[curve.Central]
	}
	polynomial := curve.Through(means)
	t := polynomial.Truncation(nil)
	q.variance += math.Pow(t.Size*math.Pow(t.Decay, curve.Order/2), 2)
}

func (q *quadrature) estimate() estimate.Result {
	e := q.sum.Estimate()
	e.Err = math.Hypot(e.Err, math.Sqrt(q.variance))
	return e
}
