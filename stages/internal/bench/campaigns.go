package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"fermisea/schemas"
)

// A program is the path of fermisea-run.
type program string

// A usage is what one run from an empty folder takes.
type usage struct {
	wall, cpu, megabytes float64
	forecast             float64 // the largest factor by which the time left was off, after the first tenth
}

func (u usage) String() string {
	return fmt.Sprintf("%.1f s (%.1f s of CPU), %.0f MB", u.wall, u.cpu, u.megabytes)
}

// A stopwatch times runs. After the first error it does nothing more.
type stopwatch struct {
	program
	err error
}

// time returns the medians of some runs.
func (s *stopwatch) time(runs int, args ...string) usage {
	wall, cpu, memory := make([]float64, runs), make([]float64, runs), make([]float64, runs)
	forecast := 1.0
	for i := 0; i < runs && s.err == nil; i++ {
		var dir string
		if dir, s.err = os.MkdirTemp("", "fermisea-bench"); s.err != nil {
			break
		}
		command := exec.Command(string(s.program), append([]string{"--workers", "2", "--out", filepath.Join(dir, "out")}, args...)...)
		start := time.Now()
		out := &forecasts{}
		command.Stderr = out
		if err := command.Run(); err != nil {
			s.err = fmt.Errorf("%w: %s", err, out.text)
		} else if resources, ok := command.ProcessState.SysUsage().(*syscall.Rusage); ok {
			wall[i], memory[i] = time.Since(start).Seconds(), float64(resources.Maxrss)/1024
			cpu[i] = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
			forecast = max(forecast, out.worst(start, time.Now()))
		}
		s.err = errors.Join(s.err, os.RemoveAll(dir))
	}
	return usage{median(wall), median(cpu), median(memory), forecast}
}

const mlg, blg = "{kind: mlg, alpha: 0.875}", "{kind: blg, rs: 3}"

func (p program) measurements() []measurement {
	measure := func(name string, long bool, run func(s *stopwatch) []row) measurement {
		return measurement{name, long, func() ([]row, error) {
			s := &stopwatch{program: p}
			rows := run(s)
			return rows, s.err
		}}
	}
	once := func(name, what string, args ...string) measurement {
		return measure(name, true, func(s *stopwatch) []row {
			u := s.time(1, args...)
			return []row{{what, u.String()}, u.forecastRow()}
		})
	}
	return []measurement{
		measure("gw", false, func(s *stopwatch) []row {
			const momenta = 41
			each := 1e3 * s.time(3, "--set", "approximations=gw", "--set", "tolerance=1e-4", "--until", "hilbert").cpu / momenta
			return []row{{"`gw` at 1e-4 through the Hilbert stage, for each momentum", fmt.Sprintf("%.0f ms", each)}}
		}),
		measure("sodium", false, sodium),
		measure("scaling", true, scaling),
		once("mlg", "the monolayer at α = 0.875, default grids, tolerance 1e-3", "--set", "systems="+mlg),
		once("blg", "the bilayer at r_s = 3, default grids, tolerance 1e-3", "--set", "systems="+blg),
		once("psd", describe("psd-2016"), "--preset", "psd-2016"),
		once("vertex", describe("vertex-2020"), "--preset", "vertex-2020"),
		measure("montecarlo", true, func(s *stopwatch) []row { return []row{sampledGW(s, "mlg", mlg), sampledGW(s, "blg", blg)} }),
	}
}

// sampledGW compares gw by Monte Carlo with gw by quadrature.
func sampledGW(s *stopwatch, kind, system string) row {
	args := []string{"--set=systems=" + system, "--set=approximations=gw", "--set=tolerance=3e-3", "--set=momenta.points=11"}
	base, sampled := s.time(1, args...).cpu, s.time(1, append(args, "--set=gw_method=montecarlo")...).cpu
	return row{
		fmt.Sprintf("`gw_method: montecarlo` in `%s`, 11 momenta at 3e-3", kind),
		fmt.Sprintf("%.1f s of CPU: **%.1f times** the quadrature's", sampled, sampled/base),
	}
}

// describe names a preset with the settings that its time depends on.
func describe(preset string) string {
	c, err := schemas.LoadPreset(preset)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("`%s`: tolerance %.0e, %d momenta, spectra %v", preset, c.Tolerance, len(c.Momenta), c.Spectra)
}

func (u usage) forecastRow() row {
	return row{"... its time left, after the first tenth", fmt.Sprintf("within a factor %.1f", u.forecast)}
}

func sodium(s *stopwatch) []row {
	// The stages alone run in a fresh process too, since its first touch of memory is no cost of the archive.
	alone := &stopwatch{program: program(os.Args[0])}
	two, one, computing := s.time(5), s.time(5, "--workers", "1"), alone.time(5, inMemoryFlag)
	s.err = errors.Join(s.err, alone.err)
	speedUp, overhead := one.wall/two.wall, 100*(1-computing.cpu/one.cpu)
	return []row{
		{describe("sodium"), two.String()},
		two.forecastRow(),
		{"... two workers against one", fmt.Sprintf("%.2f times as fast", speedUp)},
		{"... checkpoints and export, of its CPU time", fmt.Sprintf("%.0f%%", overhead)},
	}
}

func scaling(s *stopwatch) []row {
	base := s.time(3)
	tenfold := func(what, setting string) row {
		u := s.time(1, "--set", setting)
		return row{
			"`sodium` with ten times " + what, fmt.Sprintf("%.1f times the CPU, %.0f MB", u.cpu/base.cpu, u.megabytes),
		}
	}
	return []row{
		tenfold("the momenta", "momenta.points=410"),
		tenfold("the frequencies", "frequencies.points=16010"),
		tenfold("the accuracy", "tolerance=1e-4"),
	}
}
