package liquid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	gauss "gonum.org/v1/gonum/integrate/quad"

	"fermisea/internal/estimate"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/quad"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// A fermiLevelRule says which δμ the spectra are computed with.
type fermiLevelRule interface {
	// deltaMu returns the task that has the δμ of a method, for each member.
	deltaMu(a schemas.Approximation, method schemas.Method) *pipeline.Task

	// topOfBand returns what reads the quasiparticle's energy at k_F, and the tasks that this needs beyond δμ on shell.
	topOfBand(a schemas.Approximation) ([]*pipeline.Task, func(*step.Reader) estimate.Result)

	countWarnings(r *step.Reader) []string
}

// onShell is Hedin's rule, δμ = Re Σ(k_F, ξ(k_F)). It leaves the state at k_F at its bare energy.
type onShell struct{ *planner }

func (p onShell) deltaMu(a schemas.Approximation, _ schemas.Method) *pipeline.Task {
	return p.fermiLevel(a)
}

func (p onShell) topOfBand(schemas.Approximation) ([]*pipeline.Task, func(*step.Reader) estimate.Result) {
	return nil, func(*step.Reader) estimate.Result { return estimate.Result{Value: p.system.Energy(1, 1)} }
}

func (onShell) countWarnings(*step.Reader) []string { return nil }

// shiftedShell is Hedin's rule where ξ(k_F) lies beside the chemical potential, so that the phonons move the state from there.
type shiftedShell struct{ onShell }

func (p shiftedShell) topOfBand(a schemas.Approximation) ([]*pipeline.Task, func(*step.Reader) estimate.Result) {
	return p.rootAtFermiSurface(a)
}

// rootAtFermiSurface returns the task of the quasiparticle's root at k_F, and what reads its energy.
func (p *planner) rootAtFermiSurface(a schemas.Approximation) ([]*pipeline.Task, func(*step.Reader) estimate.Result) {
	return []*pipeline.Task{p.Roots(p.source(a, 1))}, func(r *step.Reader) estimate.Result { return p.readRoot(r, a, 1) }
}

// byDensity is the rule of a warm gas. Each method gets the δμ at which its spectra hold all particles (Kas and Rehr,
// Phys. Rev. Lett. 119, 176403 (2017)):
//
//	d ∫ k^(d−1) dk ∫ dω A(k, ω; δμ) f(ω) = 1
type byDensity struct{ *planner }

// countedMethods are the methods that a warm gas can have, each with its column of δμ.
var countedMethods = []schemas.Method{schemas.Dyson, schemas.Cumulant}

func (p byDensity) topOfBand(a schemas.Approximation) ([]*pipeline.Task, func(*step.Reader) estimate.Result) {
	needs, read := p.rootAtFermiSurface(a)
	return append(needs, p.deltaMu(a, schemas.Dyson), p.deltaMu(a, schemas.Cumulant)), read
}

func (p byDensity) deltaMu(a schemas.Approximation, method schemas.Method) *pipeline.Task {
	onShell := p.fermiLevel(a)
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
			free := rule.sum(func(i int) float64 { return 1 / (math.Exp(p.system.Energy(1, rule[i].k)/p.system.Temperature) + 1) })
			raises, held := rule.raiseToDensity(fillings, free, p.system.Temperature)
			mu.Add(&raises)
			c.Put("delta_mu", mu[:]...)
			c.SetAttribute("particles", held)
			return c.Finite()
		}
	})
}

// raiseToDensity returns, for each member, what must be added to δμ for the occupations to hold all particles, in ε_F. It also
// returns the share that they hold without that. The fillings are by node and member. The rule errs about as much as it does
// for the free gas, for which it gives the share free, and a displaced member carries that error.
func (rule momentumRule) raiseToDensity(fillings [][]spectrum.Filling, free, temperature float64) (raises curve.Values,
	held float64) {
	particles := func(member int) func(raise float64) float64 {
		return func(raise float64) float64 {
			return rule.sum(func(i int) float64 { return fillings[i][member](raise) })
		}
	}
	raises = curve.Each(len(fillings[0]), func(m int) float64 { return levelOf(particles(m), 1, temperature) })
	central := raises[curve.Central]
	ofGrid, ofRule := raises[curve.FirstDisplaced]-central, levelOf(particles(curve.Central), free, temperature)-central
	raises[curve.FirstDisplaced] = central + math.Copysign(math.Hypot(ofGrid, ofRule), ofGrid)
	return raises, particles(curve.Central)(0)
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
func (p byDensity) countWarnings(r *step.Reader) (warnings []string) {
	for _, a := range p.Approximations {
		for _, method := range p.Spectra {
			if held := r.Attribute(p.deltaMu(a, method), "particles"); math.Abs(held-1) > mostMiscounted {
				warnings = append(warnings, fmt.Sprintf("%s: with the delta_mu on shell, %s would miscount the particles by up to "+
					"%.2g%%; delta_mu_%[2]s mends their number but not the shape of the lines, which are wider than the temperature, "+
					"so compare the two methods", a, method, 100*math.Abs(held-1)))
			}
		}
	}
	return warnings
}
