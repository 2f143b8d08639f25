package liquid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	gauss "gonum.org/v1/gonum/integrate/quad"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

const chemicalPotentialVersion = 1

// countedMethods are those that a warm gas can have, each with its column of δμ.
var countedMethods = []schemas.Method{schemas.Dyson, schemas.Cumulant}

// chemicalPotential returns the task that has the δμ of a method's spectra. In a warm gas it is the one at which they
// hold all particles (Kas and Rehr, Phys. Rev. Lett. 119, 176403 (2017)):
//
//	d ∫ k^(d−1) dk ∫ dω A(k, ω; δμ) f(ω) = 1
//
// Anywhere else it is that on shell.
func (p *planner) chemicalPotential(a schemas.Approximation, method schemas.Method) *pipeline.Task {
	onShell := p.fermiLevel(a)
	if !p.CountsParticles(p.subject) {
		return onShell
	}
	return p.Task("spectra", fmt.Sprint(a, " ", method, " delta_mu"), chemicalPotentialVersion, func(t *step.Task) {
		rule := densityRule(p.subject)
		t.Params = []pipeline.Param{
			step.Text("result", "delta_mu"), step.Text("method", method), step.Number("spectra version", spectrum.Version),
		}
		t.Needs, t.Cost = []*pipeline.Task{onShell}, 0.1
		for _, node := range rule {
			t.Needs = append(t.Needs, p.exchange(node.k))
			for _, d := range a.Diagrams() {
				t.Needs = append(t.Needs, p.rates(d, node.k))
			}
		}
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			mu := r.Members(onShell, "delta_mu")
			fillings := make([][]spectrum.Filling, len(rule))
			for i, node := range rule {
				state := p.readRates(r, a, 1, node.k, mu)
				err := cmp.Or(r.Err(), ctx.Err())
				if err == nil {
					fillings[i], err = spectrum.Fillings(method, p.Tolerance, state)
				}
				if none, ok := errors.AsType[*spectrum.NoSpectrumError](err); ok {
					c.Warn("%s: %s keeps the delta_mu on shell, and need not hold the density, since there is a state where %s",
						a, method, none.Reason)
					c.Put("delta_mu", mu[:]...)
					c.SetAttribute("particles", 1)
					return nil
				} else if err != nil {
					return err
				}
			}
			particles := func(member int, raise float64) float64 {
				return rule.sum(func(i int) float64 { return fillings[i][member](raise) })
			}
			raises := curve.Each(len(fillings[0]), func(m int) float64 {
				return levelOf(func(raise float64) float64 { return particles(m, raise) }, 1, p.system.Temperature)
			})
			// The rule errs about as much as it does for the free gas. A displaced member carries that.
			free := rule.sum(func(i int) float64 { return 1 / (math.Exp(p.system.Energy(1, rule[i].k)/p.system.Temperature) + 1) })
			ofRule := levelOf(func(raise float64) float64 { return particles(0, raise) }, free, p.system.Temperature) - raises[0]
			raises[1] = raises[0] + math.Copysign(math.Hypot(raises[1]-raises[0], ofRule), raises[1]-raises[0])
			mu.Add(&raises)
			c.Put("delta_mu", mu[:]...)
			c.SetAttribute("particles", particles(0, 0))
			return c.Finite()
		}
	})
}

// levelOf returns where a rising function takes a value, searching from zero in steps that start at a scale.
func levelOf(f func(float64) float64, value, scale float64) float64 {
	miss := func(x float64) float64 { return f(x) - value }
	near, atNear := 0.0, miss(0)
	for step := math.Copysign(scale/4, -atNear); math.Abs(step) < 1e6*scale; step *= 2 {
		atFar := miss(near + step)
		if atNear*atFar <= 0 {
			return quad.Root(miss, near, near+step, atNear, atFar, 1e-9*scale)
		}
		near, atNear = near+step, atFar
	}
	return math.NaN()
}

// A momentumRule gives d ∫ k^(d−1) dk n(k) as a weighted sum.
type momentumRule []struct{ k, weight float64 }

// densityRule returns the rule for the occupations of a warm gas whose free electrons have the chemical potential μ₀: six
// Gauss points up to k² = μ₀ + T, six across the next 7T + 1, and three in 1/k² for the tail. A strong coupling scatters
// electrons up to k² = E_C, the Coulomb energy, and then four in ln k come before the tail. The digits of the momenta are cut,
// so that no key depends on how a compiler rounds.
func densityRule(cs schemas.Case) (rule momentumRule) {
	d, level, temperature := float64(cs.Kind.Declaration().Dimensions), cs.ChemicalPotential(), cs.ReducedTemperature()
	add := func(points int, from, to float64, at func(x float64) (k, jacobian float64)) {
		places, weights := make([]float64, points), make([]float64, points)
		gauss.Legendre{}.FixedLocations(places, weights, from, to)
		for i, x := range places {
			k, jacobian := at(x)
			rule = append(rule, momentumRule{{math.Round(k*1e7) / 1e7, weights[i] * jacobian * d * math.Pow(k, d-1)}}...)
		}
	}
	plain := func(k float64) (float64, float64) { return k, 1 }
	inner := math.Sqrt(max(level, 0) + temperature)
	outer := math.Sqrt(inner*inner + 7*temperature + 1)
	add(6, 0, inner, plain)
	add(6, inner, outer, plain)
	if scattered := math.Sqrt(cs.CoulombEnergy()); scattered > outer {
		add(4, math.Log(outer), math.Log(2*scattered), func(x float64) (float64, float64) { return math.Exp(x), math.Exp(x) })
		outer = 2 * scattered
	}
	add(3, 0, 1, func(x float64) (float64, float64) { return outer / math.Sqrt(x), outer / (2 * x * math.Sqrt(x)) })
	return rule
}

func (rule momentumRule) sum(occupation func(node int) float64) (total float64) {
	for i, node := range rule {
		total += node.weight * occupation(i)
	}
	return total
}

// mostMiscounted is the share of the particles that a spectrum may miss with the δμ on shell before its shape is in doubt.
const mostMiscounted = 0.05

// countWarnings names the spectra whose δμ had to make up for more than that.
func (f *assembly) countWarnings() (warnings []string) {
	if !f.CountsParticles(f.subject) {
		return nil
	}
	for _, a := range f.Approximations {
		for _, method := range f.Spectra {
			if held := f.Attribute(f.chemicalPotential(a, method), "particles"); math.Abs(held-1) > mostMiscounted {
				warnings = append(warnings, fmt.Sprintf("%s: with the delta_mu on shell, %s would miscount the particles by up to "+
					"%.2g%%; delta_mu_%[2]s mends their number but not the shape of the lines, which are wider than the temperature, "+
					"so compare the two methods", a, method, 100*math.Abs(held-1)))
			}
		}
	}
	return warnings
}
