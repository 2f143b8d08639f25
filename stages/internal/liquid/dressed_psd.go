package liquid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// psdStep is the distance from k_F at which the slope of psd is read. What it adds to gw is noisy, so that is far.
const psdStep = 0.05

var psdMomenta = []float64{1 - psdStep, 1, 1 + psdStep}

// planPSD defines the task of the rate of psd. It samples with the propagator of the usual grid, which is one of the two.
func (d *dressedPropagator) planPSD(t *step.Task, k float64) {
	usual := scheme{d.planner, schemas.G0W0, 1}
	t.Params = append(t.Params, step.Number("seed", d.Seed), step.Number("budget", d.Budget))
	t.Needs, t.Reads = append(t.Needs, usual.bare(), d.bareBubble.tables()[0]), nil
	settings := d.settings()
	if slices.Contains(psdMomenta, k) { // their differences give the mass
		settings.Tolerance /= 2
	} else if slices.Contains(energyMomenta(), k) { // only their integrals are wanted
		settings.Tolerance *= 3
	}
	t.Cost = 0.2 + 1.5e-6*min(150/(settings.Tolerance*settings.Tolerance), float64(d.Budget))
	t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
		loop, _ := usual.replay(r, 0)
		w, journal := d.bareBubble.read(r), journal(ctx, r.In)
		found, err := d.results(r, k)
		if err != nil {
			return err
		}
		family, report := loop.In.Propagator().Emitter(w).PSD(k, found[0], settings, journal)
		report.Shortfall *= settings.Tolerance / d.Tolerance
		c.PutFamily(step.InBand(1, d.channels(schemas.PSD)[0]), family)
		putReport(c, report)
		return cmp.Or(journal.Err(), c.Finite())
	}
}

// planPSDSlope adds to the slope of gw that of the parabola through what psd adds to Re Σ(k, 0). Near the Fermi level
// that is at most half of gw, so its step costs at most half of what it would cost gw.
func (d *dressedPropagator) planPSDSlope(t *step.Task, k float64) {
	t.Needs = []*pipeline.Task{d.slope(schemas.GW, k), d.slope(schemas.GW, 1)}
	d.reading(t, "slope of psd", psdMomenta...)
	for _, k := range psdMomenta {
		t.Needs, t.Reads = append(t.Needs, d.rates(schemas.PSD, k), d.rates(schemas.GW, k)), nil
	}
	t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
		found, err := d.results(r, psdMomenta...)
		if err != nil {
			return err
		}
		slope := r.Members(t.Needs[0], "slope")
		for i, weight := range parabolaWeights((k - 1) / psdStep) {
			psd, gw := d.readSum(r, d.rates, "psd", 1, psdMomenta[i]), d.readSum(r, d.rates, "gw", 1, psdMomenta[i])
			for m := range slope {
				with, _ := spectrum.FermiLevel(psd.Member(m))
				without, _ := spectrum.FermiLevel(gw.Member(m))
				slope[m] += weight * (with - without) / (2 * psdStep)
			}
		}
		wide := (found[2].Fine.AtFermiLevel(found[2].Row) - found[0].Fine.AtFermiLevel(found[0].Row)) / (2 * psdStep)
		ofStep, central := (wide-r.Members(t.Needs[1], "slope")[curve.Central])/2, slope[curve.Central]
		slope[curve.SecondDisplaced] = central + math.Hypot(slope[curve.SecondDisplaced]-central, ofStep)
		d.putSlope(c, slope)
		return nil
	}
}

// parabolaWeights returns the weights of f(−1), f(0) and f(1) in twice the secant from 0 to x of the parabola through them.
func parabolaWeights(x float64) [3]float64 { return [3]float64{x - 1, -2 * x, x + 1} }
