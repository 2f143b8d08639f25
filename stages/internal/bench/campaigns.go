package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

// A program is the path of fermisea-run.
type program string

// A usage is what one run from an empty folder takes.
type usage struct{ wall, cpu, megabytes float64 }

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
	for i := 0; i < runs && s.err == nil; i++ {
		var dir string
		if dir, s.err = os.MkdirTemp("", "fermisea-bench"); s.err != nil {
			break
		}
		command := exec.Command(string(s.program), append([]string{"--workers", "2", "--out", filepath.Join(dir, "out")}, args...)...)
		start := time.Now()
		if out, err := command.CombinedOutput(); err != nil {
			s.err = fmt.Errorf("%w: %s", err, out)
		} else if resources, ok := command.ProcessState.SysUsage().(*syscall.Rusage); ok {
			wall[i], memory[i] = time.Since(start).Seconds(), float64(resources.Maxrss)/1024
			cpu[i] = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
		}
		s.err = errors.Join(s.err, os.RemoveAll(dir))
	}
	return usage{median(wall), median(cpu), median(memory)}
}

func (p program) measurements() []measurement {
	measure := func(name string, long bool, run func(s *stopwatch) []row) measurement {
		return measurement{name, long, func() ([]row, error) {
			s := &stopwatch{program: p}
			rows := run(s)
			return rows, s.err
		}}
	}
	once := func(name, what, target string, args ...string) measurement {
		return measure(name, true, func(s *stopwatch) []row { return []row{{what, s.time(1, args...).String(), target}} })
	}
	return []measurement{
		measure("gw", false, func(s *stopwatch) []row {
			u := s.time(3, "--set", "approximations=gw", "--set", "tolerance=1e-4", "--until", "hilbert")
			return []row{{"`gw` at 1e-4 through the Hilbert stage, for each (k, omega)", fmt.Sprintf("%.0f µs", 1e6*u.cpu/(41*1601)), "40 µs"}}
		}),
		measure("sodium", false, sodium),
		measure("scaling", true, scaling),
		once("mlg", "the monolayer at alpha = 0.875, default grids", "180 s", "--set", "systems=[{kind: mlg, alpha: 0.875}]"),
		once("blg", "the bilayer at r_s = 3, default grids", "180 s", "--set", "systems=[{kind: blg, rs: 3}]"),
		once("psd", "`psd-2016`", "120 s", "--preset", "psd-2016"),
		once("vertex", "`vertex-2020`", "600 s", "--preset", "vertex-2020"),
	}
}

func sodium(s *stopwatch) []row {
	// The stages alone run in a fresh process too, since its first touch of memory is no cost of the archive.
	alone := &stopwatch{program: program(os.Args[0])}
	two, one, computing := s.time(5), s.time(5, "--workers", "1"), alone.time(5, inMemoryFlag)
	s.err = errors.Join(s.err, alone.err)
	return []row{
		{"`sodium` with two workers", two.String(), "5 s, 500 MB"},
		{"two workers against one", fmt.Sprintf("%.2f times as fast", one.wall/two.wall), "1.8"},
		{"checkpoints and export, of its CPU time", fmt.Sprintf("%.0f%%", 100*(1-computing.cpu/one.cpu)), "20%"},
	}
}

func scaling(s *stopwatch) []row {
	base := s.time(3)
	tenfold := func(what, setting, target string) row {
		u := s.time(1, "--set", setting)
		return row{"`sodium` with ten times " + what, fmt.Sprintf("%.1f times the CPU, %.0f MB", u.cpu/base.cpu, u.megabytes), target}
	}
	return []row{
		tenfold("the momenta", "momenta.points=410", "11 times, 1 GB"),
		tenfold("the frequencies", "frequencies.points=16010", "11 times, 1 GB"),
		tenfold("the accuracy", "tolerance=1e-4", "30 times"),
	}
}
