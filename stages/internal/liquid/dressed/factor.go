package dressed

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/numeric/sobol"
	"fermisea/stages/internal/step"
)

// bins returns the frequencies between which the ratio of psd to gw is linear. They are nodes of the grid.
func (g *Grid) bins(tolerance float64) []float64 {
	first := min(max(math.Sqrt(tolerance), 1./32), 0.125)
	bins := []float64{0}
	for _, x := range g.Nodes {
		if last := bins[len(bins)-1]; x-last >= 0.9*first*math.Hypot(1, last/5)*(1+last/40) {
			bins = append(bins, x)
		}
	}
	for _, x := range bins[1:] {
		bins = append(bins, -x)
	}
	return curve.NewGrid(bins...)
}

// totals are sums over the events of a bin, each with its weight.
type totals struct{ weight, exchange, crossed, decay, unstable float64 }

func (t *totals) add(c float64, o totals) {
	*t = totals{t.weight + c*o.weight, t.exchange + c*o.exchange, t.crossed + c*o.crossed, t.decay + c*o.decay,
		t.unstable + c*o.unstable}
}

// ratio returns the mean factor of the events, which is Γ_psd/Γ_gw. The decays are known to add up to the unstable states, and
// dividing by what they do add up to takes out most of their noise.
func (t totals) ratio(most float64) float64 {
	switch {
	case !(t.weight > 0):
		return 1
	case !(t.decay > 0):
		return t.exchange / t.weight
	}
	return min(max((t.exchange+t.crossed*t.unstable/t.decay)/t.weight, 0), most) // which only noise can exceed
}

// A tally holds the totals by replica and bin.
type tally struct {
	bins []float64
	sums []totals
	most float64 // of any factor
}

func (e *Emitter) newTally(bins []float64) *tally {
	return &tally{bins, make([]totals, curve.Replicas*len(bins)), 2 + 2/e.w.Flavours}
}

func (t *tally) at(replica, bin int) *totals { return &t.sums[replica*len(t.bins)+bin] }

// add draws n events for each replica, from the first on. All momenta share their points, so that a slope keeps
// little noise.
func (t *tally) add(e *Emitter, k float64, seed uint64, first, n int) {
	middle := len(t.bins) / 2
	bins := newRuler(t.bins[middle:])
	var columns [dimensions][]float64
	for d := range columns {
		columns[d] = make([]float64, n)
	}
	for replica := range curve.Replicas {
		points := sobol.New(seed, string(schemas.PSD), replica)
		for d, column := range columns {
			points.Fill(column, d, uint32(first))
		}
		for i := range n {
			var u [dimensions]float64
			for d := range u {
				u[d] = columns[d][i]
			}
			omega, weight, factors := e.draw(k, &u)
			bin, part := bins.locate(math.Abs(omega))
			sign := int(math.Copysign(1, omega))
			t.at(replica, middle+sign*bin).add(weight*(1-part), factors)
			t.at(replica, middle+sign*(bin+1)).add(weight*part, factors)
		}
	}
}

// ratios returns the mean factor in a bin, and what each replica has by the jackknife.
func (t *tally) ratios(bin int) (mean float64, replicas [curve.Replicas]float64) {
	without := func(left int) float64 {
		var sum totals
		for r := range replicas {
			if r != left {
				sum.add(1, *t.at(r, bin))
			}
		}
		return sum.ratio(t.most)
	}
	mean = without(-1)
	for r := range replicas {
		replicas[r] = mean + (curve.Replicas-1)*(mean-without(r))
	}
	return mean, replicas
}

// shortfall returns the largest statistical error of the rate, in units of what the tolerance allows.
func (t *tally) shortfall(gw curve.Curve, tolerance float64) (worst float64) {
	for bin, omega := range t.bins {
		mean, replicas := t.ratios(bin)
		var variance float64
		for _, x := range replicas {
			variance += (x - mean) * (x - mean) / (curve.Replicas * (curve.Replicas - 1))
		}
		worst = max(worst, math.Sqrt(variance)*gw.At(omega)/(tolerance*max(mean*gw.At(omega), 0.1)))
	}
	return worst
}

// PSD returns the rate Γ(k, ω) of the diagram psd, given gw there. Only their ratio is sampled, since it lacks the sharp
// edges of either.
func (e *Emitter) PSD(k float64, gw Result, with rate.Settings, journal *rate.Journal) (curve.Family, rate.Report) {
	const (
		block = 1 << 13 // events of each replica between two looks at the error
		least = 2       // blocks, before the error means anything
	)
	t := e.newTally(gw.Coarse.bins(with.Tolerance))
	plain := gw.Rate(with.Tolerance/10, t.bins...)
	report, most := rate.Report{Shortfall: math.Inf(1)}, int(min(with.Budget/curve.Replicas, math.MaxUint32))
	for drawn := 0; (report.Shortfall > 1 || drawn < least*block) && drawn < most && journal.Err() == nil; {
		n := min(block*min(1+drawn/(8*block), 8), most-drawn)
		more := journal.Step(len(step.Flat(t.sums)), func(out []float64) {
			(&tally{bins: t.bins, sums: step.Records[totals](out)}).add(e, k, with.Seed, drawn, n)
		})
		for i, x := range step.Records[totals](more) {
			t.sums[i].add(1, x)
		}
		drawn += n
		report = rate.Report{Samples: int64(drawn) * curve.Replicas, Shortfall: t.shortfall(plain.Mean(), with.Tolerance)}
	}
	report.Exhausted = report.Samples >= int64(most)*curve.Replicas
	return t.times(plain), report
}

// times returns gw times the ratio, with its replicas. The bins smooth the ratio by a quarter of its second
// difference, which counts as an error as far as noise does not explain it.
func (t *tally) times(gw curve.Family) curve.Family {
	n := len(t.bins)
	ratios, bends := make([]curve.Values, n), make([]float64, n)
	for bin := range ratios {
		mean, replicas := t.ratios(bin)
		ratios[bin] = curve.Each(1, func(int) float64 { return mean })
		copy(ratios[bin][curve.FirstReplica:], replicas[:])
	}
	for bin := 1; bin < n-1; bin++ {
		part := (t.bins[bin] - t.bins[bin-1]) / (t.bins[bin+1] - t.bins[bin-1])
		bend := func(m int) float64 { return ((1-part)*ratios[bin-1][m] + part*ratios[bin+1][m] - ratios[bin][m]) / 2 }
		excess := bend(0) * bend(0)
		for m := curve.FirstReplica; m < curve.MaxMembers; m++ {
			excess -= (bend(m) - bend(0)) * (bend(m) - bend(0)) / (curve.Replicas * (curve.Replicas - 1))
		}
		bends[bin] = math.Copysign(math.Sqrt(max(excess, 0)), bend(0))
	}
	f := curve.NewFamily(gw.Grid, curve.MaxMembers)
	for bin := range ratios {
		ratios[bin][2] += bends[bin]
	}
	for i := range f.Grid.Panels() {
		for m := range f.Members {
			plain := gw.Raw(m)
			f.Members[m][i] = curve.Sample(func(omega float64) float64 {
				bin, part := locate(t.bins, omega)
				return plain.On(i, omega) * ((1-part)*ratios[bin][m] + part*ratios[bin+1][m])
			}, f.Grid[i], f.Grid[i+1])
		}
	}
	return f
}
