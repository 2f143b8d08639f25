package liquid

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"fermisea/internal/notice"
	"fermisea/internal/scattering"
	"fermisea/pipeline"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// A furtherScattering is the term Σ_s that impurities and non-polar phonons add to the self-energy of every approximation. No
// rate and no δμ knows of it.
type furtherScattering interface {
	// needs returns the tasks that the methods with a reader read.
	needs() []*pipeline.Task

	addTo(r *step.Reader, state *spectrum.Sampled)

	// lambda returns the coupling λ, which Σ_s adds to 1/Z.
	lambda() float64

	// exported returns Γ_s and Re Σ_s as functions of ω, for the case file.
	exported(r *step.Reader) (rate, shift func(omega float64) curve.Values)

	notices() []string
}

type noScattering struct{}

func (noScattering) needs() []*pipeline.Task               { return nil }
func (noScattering) addTo(*step.Reader, *spectrum.Sampled) {}
func (noScattering) lambda() float64                       { return 0 }
func (noScattering) notices() []string                     { return nil }

func (noScattering) exported(*step.Reader) (rate, shift func(float64) curve.Values) {
	return curve.Family{}.At, curve.Family{}.At
}

// tabulatedScattering has one task, which puts Σ_s on grids.
type tabulatedScattering struct {
	planner *planner
	*scattering.SelfEnergy
}

func (s tabulatedScattering) task() *pipeline.Task {
	p := s.planner
	return p.Task("spectra", "scattering", scatteringVersion, func(t *step.Task) {
		keys := p.subject.ReducedScattering()
		t.Params = []pipeline.Param{
			step.Number("impurity_width", s.ImpurityWidth), step.Text("alpha2f", keys.Alpha2F.Digest()),
			step.Number("temperature", s.Temperature), step.Number("tolerance", p.Tolerance),
		}
		for _, mode := range keys.Modes() {
			t.Params = append(t.Params, step.Number("energy", mode.Energy.EF), step.Number("lambda", mode.Lambda))
		}
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			rate, shift := tabulateScattering(s.SelfEnergy, p.Tolerance/scatteringMargin)
			c.PutFamily("rate", rate)
			c.PutFamily("shift", shift)
			return c.Finite()
		}
	})
}

func (s tabulatedScattering) needs() []*pipeline.Task { return []*pipeline.Task{s.task()} }
func (s tabulatedScattering) lambda() float64         { return s.Lambda }

func (s tabulatedScattering) addTo(r *step.Reader, state *spectrum.Sampled) {
	rate, shift := r.Family(s.task(), "rate"), r.Family(s.task(), "shift")
	if r.Err() == nil {
		state.Add(spectrum.Term{Rate: rate, Shift: shift, Temperature: s.Temperature, Softest: s.Softest})
	}
}

func (s tabulatedScattering) exported(r *step.Reader) (rate, shift func(float64) curve.Values) {
	of := func(name string) func(float64) curve.Values {
		family := r.Family(s.task(), name)
		return func(omega float64) curve.Values {
			if s.Diverges(omega) {
				r.Remark(notice.Prefix + "self_energy is null at the energy of an Einstein mode, where at T = 0 it diverges")
				return curve.Values{math.NaN()}
			}
			return family.At(omega)
		}
	}
	return of("rate"), of("shift")
}

func (s tabulatedScattering) notices() []string {
	notices := []string{notice.Prefix + "the rate of impurities and non-polar phonons never ends, so occupation has the model's " +
		"tail Gamma/(2 pi xi), and its sum over momenta diverges"}
	if highest := s.planner.subject.HighestPhonon(); highest > 0.5 {
		notices = append(notices, fmt.Sprintf("the phonons reach %.3g eps_F, but their self-energy takes the band as flat, "+
			"which holds only well below eps_F; trust the kink's place, and not its size", highest))
	}
	return notices
}

// scatteringMargin is the tolerance over the accuracy of the grids. Z needs the slope of the shift.
const scatteringMargin = 300

// tabulateScattering returns Γ_s and Re Σ_s to a relative accuracy. The rate goes as far as that of the electrons, and equally
// far to both sides, so that its constant shifts nothing.
func tabulateScattering(s *scattering.SelfEnergy, accuracy float64) (rate, shift curve.Family) {
	const rateRange = 1e11
	least := s.Softest
	var edges []float64
	for _, edge := range s.Edges() {
		edges = append(edges, -edge, edge)
	}
	singular := curve.NewGrid(edges...)
	tabulate := func(f func(float64) float64, from, to float64, more ...float64) curve.Family {
		breaks := append(append(more, -to, to), singular...)
		for x := from; x < to/1.5; x *= 2.7 {
			breaks = append(breaks, -x, x)
		}
		grid, panels := curve.Refine(curve.NewGrid(breaks...), singular, func(a, b float64) (curve.Panel, bool) {
			// Both ends are tried too, since a narrow peak of α²F could hide beyond the outermost nodes.
			const inside = 1 - 1e-4
			p, middle, half := curve.Sample(f, a, b), (a+b)/2, (b-a)/2*inside
			miss := max(p.Truncation(nil).Size, math.Abs(p.At(-inside)-f(middle-half))/10, math.Abs(p.At(inside)-f(middle+half))/10)
			floor := 1e-3 * s.Lambda * least * max(1, least/(b-a)) // a sliver carries no weight
			return p, a*b < 0 || miss <= accuracy*max(p.Smallest(), floor)
		})
		family := curve.NewFamily(grid, curve.FirstReplica)
		for i, p := range panels {
			central, first, second := &family.Members[curve.Central][i], &family.Members[curve.FirstDisplaced][i],
				&family.Members[curve.SecondDisplaced][i]
			if *central, *first, *second = p, p, p; grid[i]*grid[i+1] > 0 { // at the Fermi level it is exact
				curve.Displace(central, first, second, curve.Order-1, p.Truncation(nil))
			}
		}
		return family
	}
	return tabulate(s.Rate, cmp.Or(min(s.Temperature, least), least), rateRange, 0), tabulate(s.Shift, least/300, curve.ShiftRange)
}
