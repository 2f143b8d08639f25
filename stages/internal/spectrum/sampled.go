package spectrum

import (
	"context"
	"errors"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

// Sampled is a [State] whose self-energy was integrated on the whole frequency axis. It has one version for each member of a
// [curve.Family], and its errors are those of the jackknife.
type Sampled struct {
	Members []*SelfEnergy

	Cusp            bool // the rate at k_F rises as |ω|, so there is no Z
	InfiniteOnShell bool // the rate diverges at the bare energy
	OnCusp          bool // δμ pins a root to the bare energy, where Re Σ is infinitely steep
	Unresolved      bool // rounding cannot tell the state from that at k_F, which stands in for it

	branches []peaks.Branch // of the Dyson spectrum, once they are known
}

// Central implements [State].
func (s *Sampled) Central() *SelfEnergy { return s.Members[curve.Central] }

func (s *Sampled) dysonBranches(tolerance float64) []peaks.Branch {
	if s.branches == nil {
		s.branches = s.Central().dysonBranches(tolerance)
	}
	return s.branches
}

func (s *Sampled) solve(v *Solver) (spectral.Function, error) {
	if v.method != schemas.Dyson && (s.InfiniteOnShell || s.Cusp && s.Central().Bare == 0) {
		return nil, &NoSpectrumError{"a bare interaction line makes its exponent diverge"}
	}
	return v.Solve(s, curve.Central, spectral.Full)
}

// addErrors adds three: that of a maximum that only just counts, that of the solver's own grids, and that of the members.
func (s *Sampled) addErrors(ctx context.Context, v *Solver, r *readout) (err error) {
	defer func() {
		if none, ok := errors.AsType[*NoSpectrumError](err); ok {
			err = &NoSpectrumError{"within the error of its self-energy " + none.Reason}
		}
	}()
	margin := min(2*v.tolerance, peaks.LeastProminence/2) // the relative error of A that a decision on a maximum allows for
	r.add(r.values, r.appendPeaks(nil, byName(r.name(-margin))), 1)
	r.add(r.values, r.appendPeaks(nil, byName(r.name(margin))), 1)
	control, err := v.Solve(s, curve.Central, spectral.Control)
	if err != nil {
		return err
	}
	r.add(r.values, r.read(control, byName(s.Central().survey(control, v.Normalised())(0))), 1)
	if changes := v.variation(s, r.spectrum); changes != nil {
		r.addChanges(changes)
		return nil
	}
	var base []float64
	for m := 0; m < len(s.Members) && ctx.Err() == nil; m++ {
		draft, err := v.Solve(s, m, spectral.Draft)
		if err != nil {
			return err
		}
		readings := r.read(draft, func(b peaks.Branch) peaks.Peak { return b.Peak.In(draft) })
		if m == curve.Central {
			base = readings
		}
		r.add(base, readings, curve.Weight(m))
	}
	return nil
}

func (*Sampled) placeError(p peaks.Peak, in spectral.Function, heightErr float64) float64 {
	return p.Slack(in, heightErr)
}

func (*Sampled) explain(c *step.Checkpoint, of Source, method schemas.Method, none *NoSpectrumError) {
	if none != nil {
		c.Warn("%s: %s is null for a state where %s; the method dyson has its spectrum", of.Approximation, method, none.Reason)
	} else if method != schemas.Dyson {
		c.Note("%s: %s has no peak qp at some momenta, where the line without a boson is lost among its satellites",
			of.Approximation, method)
	}
}

func (s *Sampled) quasiparticles(c *step.Checkpoint, of Source, tolerance float64) (measured []MeasuredRoot,
	count curve.Corrections) {
	roots := make([][]spectral.Root, len(s.Members))
	for m, member := range s.Members {
		roots[m] = weighty(member.Roots())
	}
	onShell := curve.Each(len(roots), func(m int) float64 { return s.Members[m].rateOnShell() })
	measure := func(root spectral.Root, property func(spectral.Root) float64) estimate.Result {
		values := curve.Each(len(roots), func(m int) float64 {
			if j := spectral.Nearest(roots[m], root.Energy); j >= 0 {
				return property(roots[m][j])
			}
			return math.NaN()
		})
		if slices.ContainsFunc(values[:], math.IsNaN) {
			count.Unsteady++
		}
		return values.Estimate()
	}
	measured = measureRoots(s.dysonBranches(tolerance), onShell.Estimate(), measure)
	for i := range measured {
		if measured[i].Branch == 0 {
			s.restrict(c, of, &measured[i])
		}
		measured[i].Z = asWeight(c, measured[i].Z)
	}
	return measured, count
}

// restrict takes from the quasiparticle what does not exist or cannot be known, and says why.
func (s *Sampled) restrict(c *step.Checkpoint, of Source, qp *MeasuredRoot) {
	if s.OnCusp && qp.Energy.Exists() {
		qp.Z, qp.InverseLifetime = estimate.Missing(), estimate.Missing()
		c.Note("at k_F the quasiparticle's z and inverse_lifetime are null: in a sheet at a temperature, Re Sigma is " +
			"infinitely steep on shell; fermi_surface has the Z of the first Matsubara frequency")
	}
	switch {
	case qp.Energy.Exists():
	case qp.hasPeak:
		c.Note("%s: the quasiparticle has no energy, z and inverse_lifetime at momenta where its peak has no root "+
			"of the Dyson equation; the table peaks has it there", of.Approximation)
	default:
		c.Note("%s: at some momenta the Dyson spectrum has no quasiparticle, and qp is null: the bare state turns into "+
			"no peak of its own, and its weight is in the satellites", of.Approximation)
	}
	if s.Cusp {
		qp.Z, qp.InverseLifetime = estimate.Missing(), estimate.Missing()
	}
	if s.InfiniteOnShell {
		qp.InverseLifetimeOnShell = estimate.Missing()
	}
	if s.Unresolved {
		qp.InverseLifetime, qp.InverseLifetimeOnShell = estimate.Missing(), estimate.Missing()
		c.Warn("rounding cannot tell k = %s from k_F, so it has the spectra of k_F and no lifetimes; write 1 in momenta",
			step.Spell(of.K))
	}
}

// asWeight returns the Z of a root, or nothing if it is above 1 by more than its error.
func asWeight(c *step.Checkpoint, z estimate.Result) estimate.Result {
	switch {
	case !(z.Value > 1):
		return z
	case z.Value-1 <= z.Err:
		return estimate.Result{Value: 1, Err: z.Err}
	}
	c.Note("z is null at a root where Re Sigma rises: 1/(1 - dRe Sigma/d omega) is above 1 there, and no weight; " +
		"the table peaks has the area of the peak")
	return estimate.Missing()
}
