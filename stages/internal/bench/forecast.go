package main

import (
	"regexp"
	"strconv"
	"time"
)

var (
	timeLeft = regexp.MustCompile(`about ([\d.]+) (s|min|h|days) left`)
	units    = map[string]float64{"s": 1, "min": 60, "h": 3600, "days": 86400}
)

// A forecast is a time left that a run has printed.
type forecast struct {
	at      time.Time
	seconds float64
}

// forecasts takes the progress lines of a run.
type forecasts struct {
	text []byte
	all  []forecast
}

func (f *forecasts) Write(p []byte) (int, error) {
	f.text = append(f.text, p...)
	if m := timeLeft.FindSubmatch(p); m != nil {
		value, _ := strconv.ParseFloat(string(m[1]), 64) // the pattern admits only numbers
		f.all = append(f.all, forecast{time.Now(), value * units[string(m[2])]})
	}
	return len(p), nil
}

// worst returns the largest factor by which one was off after the first tenth of the run. It leaves out
// the last second, which is within the rounding of what is printed.
func (f *forecasts) worst(start, end time.Time) float64 {
	worst := 1.0
	for _, c := range f.all {
		if left := end.Sub(c.at).Seconds(); c.at.Sub(start) > end.Sub(start)/10 && left > 1 {
			worst = max(worst, c.seconds/left, left/c.seconds)
		}
	}
	return worst
}
