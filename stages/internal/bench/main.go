// Bench measures the speed of fermisea, and prints one table. Run it through make bench.
//
//	bench [-long] [-only PATTERN] FERMISEA-RUN BASELINES
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"syscall"
	"time"
)

// A row is one line of the table.
type row struct{ what, measured string }

// A measurement makes some rows.
type measurement struct {
	name string
	long bool
	run  func() ([]row, error)
}

func main() {
	if slices.Contains(os.Args, inMemoryFlag) {
		if err := computeInMemory(); err != nil {
			log.Fatal(err)
		}
		return
	}
	long := flag.Bool("long", false, "also run the presets and cases that take minutes")
	only := flag.String("only", "", "run the measurements whose names match")
	flag.Parse()
	log.SetFlags(0)
	pattern, err := regexp.Compile(*only)
	if err != nil || flag.NArg() != 2 {
		log.Fatal("usage: bench [-long] [-only PATTERN] FERMISEA-RUN BASELINES")
	}
	ours := program(flag.Arg(0))
	fmt.Println("| What | Measured |\n|---|---|")
	for _, m := range slices.Concat(integralMeasurements(flag.Arg(1)), ours.measurements()) {
		if (m.long && !*long) || !pattern.MatchString(m.name) {
			continue
		}
		rows, err := m.run()
		if err != nil {
			log.Fatalf("%s: %v", m.name, err)
		}
		for _, r := range rows {
			fmt.Printf("| %s | %s |\n", r.what, r.measured)
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// cpuSeconds returns the CPU time that f takes.
func cpuSeconds(f func()) float64 {
	now := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails on a bad argument only
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	start := now()
	f()
	return (now() - start).Seconds()
}
