package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"fermisea/schemas"
	"fermisea/storage"
)

// against returns the measurements in which the same work is done by a build of the first release too.
func (p program) against(first program) []measurement {
	const quick, long = false, true
	sideBySide := func(name, what string, length bool, runs int, times float64, settings ...string) measurement {
		return measurement{name + "-release", length, func() ([]row, error) {
			r, err := compare(first.with(settings...), p.with(settings...), runs)
			return []row{{
				what + " against the first release",
				fmt.Sprintf("%.1f s of CPU against %.1f s: **%.2f times** less; errors %s", r.cpu, r.baseCPU, r.baseCPU/r.cpu, r.errors),
				fmt.Sprintf("%v times, errors no larger", times), r.baseCPU >= times*r.cpu && r.errors.met(),
			}}, err
		}}
	}
	twoBosons := func(name, approximation string) measurement {
		return measurement{name + "-release", long, func() ([]row, error) {
			settings := []string{"approximations=" + approximation, "momenta=[0, 1]"}
			r, err := compare(first.with(settings...), p.with(settings...), 1)
			return []row{{
				fmt.Sprintf("`%s` at k = 0 and 1 against the first release", approximation),
				fmt.Sprintf("%.1f s of CPU against %.1f s; errors %s; %s", r.cpu, r.baseCPU, r.errors, r.verdict()),
				"the tolerance, in no more time", r.cpu <= r.baseCPU && r.warning == "",
			}}, err
		}}
	}
	sampledGW := func(kind, system string) measurement {
		return measurement{kind + "-montecarlo", long, func() ([]row, error) {
			settings := []string{"systems=" + system, "approximations=gw", "tolerance=3e-3", "momenta.points=11"}
			r, err := compare(p.with(settings...), p.with(append(settings, "gw_method=montecarlo")...), 1)
			return []row{{
				fmt.Sprintf("`gw_method: montecarlo` in `%s`, 11 momenta at 3e-3", kind),
				fmt.Sprintf("%.1f s of CPU: **%.1f times** the quadrature's; %s", r.cpu, r.cpu/r.baseCPU, r.verdict()),
				"10 times", r.cpu <= 10*r.baseCPU,
			}}, err
		}}
	}
	return []measurement{
		sideBySide("sodium", "`sodium`", quick, 5, 1.8),
		sideBySide("mlg", "the monolayer", long, 3, 4, "systems="+mlg),
		sideBySide("blg", "the bilayer", long, 1, 6, "systems="+blg),
		twoBosons("two_boson", "gw+two_boson"), twoBosons("cascade", "cascade"),
		sampledGW("mlg", mlg), sampledGW("blg", blg),
	}
}

// A job is a program with its arguments.
type job struct {
	program
	args []string
}

func (p program) with(settings ...string) job {
	j := job{program: p}
	for _, s := range settings {
		j.args = append(j.args, "--set", s)
	}
	return j
}

// A comparison is that of a job with a base.
type comparison struct {
	cpu, baseCPU float64
	errors       errorRatios
	warning      string // that the job missed the tolerance
}

func (c comparison) verdict() string {
	if c.warning == "" {
		return "within the tolerance"
	}
	return c.warning
}

// errorRatios are the medians, over a case file, of a job's errors in units of the base's.
type errorRatios struct{ rate, shift float64 }

func (e errorRatios) String() string {
	return fmt.Sprintf("%.2f times its own in `rate`, %.2f in `shift`", e.rate, e.shift)
}

func (e errorRatios) met() bool { return e.rate <= 1 && e.shift <= 1 }

// compare runs two jobs in turns, so that both see the same machine.
func compare(base, ours job, runs int) (c comparison, err error) {
	var cpu [2][]float64
	var found [2]*storage.Dataset
	for range runs {
		for i, j := range []job{base, ours} {
			s := &stopwatch{program: j.program, finished: func(dir string) (err error) {
				found[i], err = readErrors(dir)
				return err
			}}
			u := s.time(1, j.args...)
			if s.err != nil {
				return c, s.err
			}
			cpu[i], c.warning = append(cpu[i], u.cpu), u.shortfall
		}
	}
	ratio := func(name string) float64 {
		var ratios []float64
		theirs, _ := found[0].Get(name) // reading has checked that both are there
		own, _ := found[1].Get(name)
		for i, e := range theirs.Values {
			if e > 1e-13 { // above rounding
				ratios = append(ratios, own.Values[i]/e)
			}
		}
		return median(ratios)
	}
	c.baseCPU, c.cpu, c.errors = median(cpu[0]), median(cpu[1]), errorRatios{ratio(rateErrors), ratio(shiftErrors)}
	return c, nil
}

const rateErrors, shiftErrors = "rate" + schemas.ErrorSuffix, "shift" + schemas.ErrorSuffix

// readErrors returns those of the only case of an archive.
func readErrors(dir string) (*storage.Dataset, error) {
	archive, err := storage.Open(dir)
	files, missing := filepath.Glob(filepath.Join(dir, storage.CasePath("*")))
	if err := errors.Join(err, missing); err != nil || len(files) != 1 {
		return nil, errors.Join(err, fmt.Errorf("%s has %d cases", dir, len(files)))
	}
	return archive.ReadCase(strings.TrimSuffix(filepath.Base(files[0]), ".h5"), rateErrors, shiftErrors)
}
