package main

import (
	"cmp"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/diagram"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/curve"
)

func integralMeasurements(baselines string) []measurement {
	return []measurement{
		{name: "table", run: func() ([]row, error) { return againstTable(filepath.Join(baselines, "table")) }},
		{name: "baselines", run: func() ([]row, error) { return againstBaselines(filepath.Join(baselines, "exchange")) }},
		{name: "kernels", run: kernels},
		{name: "second-order", long: true, run: secondOrder},
	}
}

func probe(c schemas.Case, name schemas.Diagram, k, omega float64) (*rate.Probe, error) {
	w, err := screening.Of(c)
	d, missing := diagram.Lookup(name, schemas.RPA)
	if err := cmp.Or(err, missing); err != nil {
		return nil, err
	}
	return d.In(w.With(w.TabulateModes(), nil), rate.Settings{Tolerance: 1e-3}, nil).Probe(k, omega), nil
}

var (
	gas, sheet = schemas.Case{Kind: schemas.HEG3D, Coupling: 4}, schemas.Case{Kind: schemas.HEG2D, Coupling: 4}
	monolayer  = schemas.Case{Kind: schemas.MLG, Coupling: 0.875, Cutoff: 10}
)

// An integrator returns a rate from so many samples, and the CPU seconds that it took.
type integrator func(seed uint64, samples int) (rate, seconds float64, err error)

// A cost is what an integrator needs for the goal.
type cost struct{ rate, samples, seconds float64 }

func (c cost) String() string {
	return fmt.Sprintf("%.4g ms (%.0fk samples)", 1e3*c.seconds, c.samples/1e3)
}

const (
	goal  = 1e-4 // relative scatter over the seeds
	seeds = 24
)

// costOf doubles the samples until the scatter is below the goal, and interpolates the last step as a power law.
func costOf(integrate integrator, samples int) (cost, error) {
	var last cost
	for lastScatter := math.NaN(); ; samples *= 2 {
		rates, seconds := make([]float64, seeds), make([]float64, seeds)
		for seed := range uint64(seeds) {
			var err error
			if rates[seed], seconds[seed], err = integrate(seed+1, samples); err != nil {
				return cost{}, err
			}
		}
		mean, deviation := stat.MeanStdDev(rates, nil)
		now, scatter := cost{mean, float64(samples), median(seconds)}, deviation/math.Abs(mean)
		if scatter < goal {
			if part := math.Log(lastScatter/goal) / math.Log(lastScatter/scatter); !math.IsNaN(part) {
				now.samples, now.seconds = last.samples*math.Pow(2, part), last.seconds*math.Pow(now.seconds/last.seconds, part)
			}
			return now, nil
		}
		last, lastScatter = now, scatter
	}
}

// A point is one rate.
type point struct {
	system   schemas.Case
	k, omega float64
}

// by returns the integrator of the baseline program with one of its methods.
func (p point) by(baseline, method string) integrator {
	return func(seed uint64, samples int) (rate, seconds float64, err error) {
		args := fmt.Sprintln(method, p.system.Kind, p.system.Coupling, p.k, p.omega, samples, seed)
		out, err := exec.Command(baseline, strings.Fields(args)...).Output()
		if err == nil {
			_, err = fmt.Sscan(string(out), &rate, &seconds)
		}
		return rate, seconds, err
	}
}

func againstBaselines(baseline string) (rows []row, err error) {
	var leads []float64 // over Sobol's points, in the 3D gas
	for _, at := range []point{
		{gas, 0.5, -0.8}, {gas, 0.5, -2}, {gas, 1.25, 0.6}, {gas, 1.25, 4}, {sheet, 0.5, -0.8}, {monolayer, 0.5, -0.8},
	} {
		sample, err := probe(at.system, schemas.Exchange, at.k, at.omega)
		if err != nil {
			return nil, err
		}
		ours, _ := costOf(func(seed uint64, samples int) (rate, seconds float64, _ error) {
			seconds = cpuSeconds(func() { rate = sample.Rate(seed, samples/curve.Replicas) })
			return rate, seconds, nil
		}, 1<<12)
		where := fmt.Sprintf("`exchange` to 1e-4 in `%s` at k = %v, ω = %v", at.system.Kind, at.k, at.omega)
		rows = append(rows, row{what: where, measured: ours.String()})
		for _, rival := range []struct {
			method, name string
			first        int
		}{{"sobol", "plain C on 16 shifted Sobol sequences", 1 << 12}, {"vegas", "VEGAS", 1 << 16}} {
			theirs, err := costOf(at.by(baseline, rival.method), rival.first)
			if err != nil {
				return nil, err
			}
			if math.Abs(ours.rate/theirs.rate-1) > 2*goal {
				return nil, fmt.Errorf("%s: we get %v and %s %v", where, ours.rate, rival.name, theirs.rate)
			}
			lead := theirs.seconds / ours.seconds
			rows = append(rows, row{"... by " + rival.name, fmt.Sprintf("%s: **%.1f times** ours", theirs, lead)})
			if rival.method == "sobol" && at.system.Kind == schemas.HEG3D {
				leads = append(leads, lead)
			}
		}
	}
	mean := stat.GeometricMean(leads, nil)
	return append(rows, row{"our lead over plain C, as the geometric mean in `heg3d`", fmt.Sprintf("%.1f times", mean)}), nil
}

// kernels times one sample of one channel. Its Sobol point is not counted, since eight frequencies share it.
func kernels() (rows []row, err error) {
	for _, c := range []struct {
		system  schemas.Case
		diagram schemas.Diagram
		omega   float64
	}{
		{gas, schemas.Exchange, -0.8},
		{sheet, schemas.Exchange, -0.8},
		{monolayer, schemas.Exchange, -0.8},
		{schemas.Case{Kind: schemas.BLG, Coupling: 3, Cutoff: 10}, schemas.Exchange, -0.8},
		{gas, schemas.TwoBoson, -4.9},
	} {
		sample, err := probe(c.system, c.diagram, 0.5, c.omega)
		if err != nil {
			return nil, err
		}
		sample.Rate(1, simd.Width)
		costs := make([]float64, 15)
		for i := range costs {
			total := 0
			seconds := cpuSeconds(func() {
				for range 1000 {
					_, samples := sample.Again()
					total += samples
				}
			})
			costs[i] = seconds / float64(total)
		}
		allocations := testing.AllocsPerRun(10, func() { sample.Again() })
		rows = append(rows, row{
			fmt.Sprintf("a sample of `%s` in `%s`", c.diagram, c.system.Kind),
			fmt.Sprintf("%.0f ns, %v allocations", 1e9*median(costs), allocations),
		})
	}
	return rows, nil
}
