package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"fermisea/pipeline"
)

// withProgress shows how the work gets on while do runs: as bars on a terminal, and as plain lines elsewhere.
func (r *runner) withProgress(work *pipeline.Work, do func() error) error {
	p := work.Progress()
	if p.Left() == 0 {
		return do()
	}
	r.sayf("Computing %s, reusing %d.", tasks(p.Left()), reused(p))
	start, stop, stopped, terminal := time.Now(), make(chan struct{}), make(chan struct{}), r.stderr
	show := func() { showLines(terminal, work, start, stop) }
	if file, ok := terminal.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		display := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(30), mpb.WithRefreshRate(refresh))
		show, r.stderr = func() { showBars(display, work, start, stop) }, display // which puts messages above the bars
	}
	go func() {
		defer close(stopped)
		show()
	}()
	err := do()
	close(stop)
	<-stopped
	r.stderr = terminal
	if err == nil {
		r.sayf("Done in %s.", duration(time.Since(start).Seconds()))
	}
	return err
}

// showLines writes a line ever more rarely, so that the log of a long run stays short.
func showLines(out io.Writer, work *pipeline.Work, start time.Time, stop <-chan struct{}) {
	for {
		select {
		case <-stop:
			return
		case <-time.After(min(max(time.Since(start)/4, time.Second), 5*time.Minute)):
			p := work.Progress()
			fmt.Fprintf(out, "%d of %s, %s\n", computed(p), tasks(computed(p)+p.Left()), outlook(p, time.Since(start)))
		}
	}
}

const refresh = 200 * time.Millisecond

func showBars(display *mpb.Progress, work *pipeline.Work, start time.Time, stop <-chan struct{}) {
	const steps = 1000
	addBar := func(name string, total int, after decor.Decorator) *mpb.Bar {
		return display.AddBar(int64(total), mpb.PrependDecorators(decor.Name(name, decor.WCSyncSpaceR)), mpb.AppendDecorators(after))
	}
	stages := map[int]*mpb.Bar{}
	for i, c := range work.Progress().Stages {
		if c.Total > c.Reused {
			stages[i] = addBar(c.Stage, c.Total-c.Reused, decor.CountersNoUnit("%d/%d"))
		}
	}
	all := addBar("all", steps, decor.Any(func(decor.Statistics) string { return outlook(work.Progress(), time.Since(start)) }))
	for running := true; running; {
		select {
		case <-stop:
			running = false
		case <-time.After(refresh):
		}
		p := work.Progress()
		for i, bar := range stages {
			bar.SetCurrent(int64(p.Stages[i].Computed))
		}
		all.SetCurrent(int64(steps * share(p)))
	}
	for _, bar := range stages {
		bar.Abort(false) // which leaves a complete bar as it is
	}
	all.Abort(false)
	display.Wait()
}

// share returns the part of the work that is done, by its estimated cost.
func share(p pipeline.Progress) float64 {
	if p.Left() == 0 {
		return 1
	}
	return min(p.Spent/p.Cost, 0.999)
}

// outlook says how far the work is, and what is left at the pace so far.
func outlook(p pipeline.Progress, elapsed time.Duration) string {
	done := share(p)
	switch done {
	case 1:
		return "100%"
	case 0:
		return "0%, time left not known yet"
	}
	return fmt.Sprintf("%d%%, about %s left", int(100*done), duration(elapsed.Seconds()*(1-done)/done))
}

// duration gives a time in seconds to about two digits.
func duration(seconds float64) string {
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"days", 86400}, {"h", 3600}, {"min", 60}} {
		if seconds >= 2*unit.seconds {
			return twoDigits(seconds/unit.seconds) + " " + unit.name
		}
	}
	return twoDigits(seconds) + " s"
}

func twoDigits(v float64) string {
	if v < 9.95 {
		return fmt.Sprintf("%.1f", v)
	}
	return fmt.Sprintf("%.0f", v)
}
