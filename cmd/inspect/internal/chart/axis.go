package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// Axis is a labelled scale. If Min and Max are equal, it fits itself to what the panel shows.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	Named    []NamedTick // if any, they replace the numbers
}

// NamedTick marks a place on an axis, such as a corner of a path.
type NamedTick struct {
	Value float64
	Label string
}

// extreme bounds the values that an axis fits itself to, so that its arithmetic stays finite.
const extreme = 1e100

// Fit returns the axis around the values, with a margin that is a fraction of their spread. A logarithmic one holds the
// positive values, or if there are none the negative ones.
func (a Axis) Fit(values []float64, margin float64) Axis {
	if a.Min < a.Max {
		return a
	}
	side := 1.0
	if slices.ContainsFunc(values, func(v float64) bool { return v < 0 }) &&
		!slices.ContainsFunc(values, func(v float64) bool { return v > 0 }) {
		side = -1
	}
	values = slices.DeleteFunc(slices.Clone(values),
		func(v float64) bool { return !(math.Abs(v) < extreme) || a.Log && side*v < 1/extreme })
	if len(values) == 0 {
		values = []float64{1}
	}
	a.Min, a.Max = slices.Min(values), slices.Max(values)
	lo, hi := a.scaled(a.Min), a.scaled(a.Max)
	pad := margin * (hi - lo)
	if hi-lo <= max(1e-9*math.Abs(hi), 1/extreme) {
		pad = 0.1 * max(math.Abs(hi), 0.1)
	}
	if pad > 0 {
		a.Min, a.Max = a.unscaled(lo-pad), a.unscaled(hi+pad)
	}
	return a
}

// side is −1 for an axis that lies below zero, and otherwise 1.
func (a Axis) side() float64 {
	if a.Max < 0 {
		return -1
	}
	return 1
}

func (a Axis) scaled(v float64) float64 {
	if a.Log {
		return a.side() * math.Log10(max(a.side()*v, math.SmallestNonzeroFloat64))
	}
	return v
}

func (a Axis) unscaled(v float64) float64 {
	if a.Log {
		return a.side() * math.Pow(10, a.side()*v)
	}
	return v
}

// At returns the value at a fraction of the way from Min to Max.
func (a Axis) At(fraction float64) float64 {
	return a.unscaled((1-fraction)*a.scaled(a.Min) + fraction*a.scaled(a.Max))
}

// lacks reports whether a value has no place on the axis, however far that went.
func (a Axis) lacks(v float64) bool { return a.Log && a.side()*v <= 0 }

// fraction returns the place of v between Min, at 0, and Max, at 1. It stays finite however far out v is.
func (a Axis) fraction(v float64) float64 { return a.fractions()(v) }

// fractions returns [Axis.fraction] for many values.
func (a Axis) fractions() func(v float64) float64 {
	start, length := a.scaled(a.Min), a.scaled(a.Max)-a.scaled(a.Min)
	return func(v float64) float64 { return min(max((a.scaled(v)-start)/length, -1e6), 1e6) }
}

func (a Axis) holds(v float64) bool { return math.Abs(a.fraction(v)-0.5) <= 0.5+1e-9 }

// tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

func (a Axis) ticks() []tick {
	all := a.linearTicks
	if a.Log && max(a.Max/a.Min, a.Min/a.Max) > 10 {
		all = a.logTicks
	}
	if a.Named != nil {
		all = func() (ticks []tick) {
			for _, t := range a.Named {
				ticks = append(ticks, tick{t.Value, t.Label})
			}
			return ticks
		}
	}
	return slices.DeleteFunc(all(), func(t tick) bool { return !a.holds(t.value) })
}

// ticksAlong returns the ticks of a horizontal axis of that length. If its numbers would touch, every other one goes, but not 0.
func (a Axis) ticksAlong(length vg.Length) []tick {
	ticks := a.ticks()
	var labelled []int
	crowded, zero := false, 0
	for i, t := range ticks {
		if t.label == "" || a.Named != nil {
			continue
		}
		if n := len(labelled); n > 0 {
			last := ticks[labelled[n-1]]
			apart := length * vg.Length(math.Abs(a.fraction(t.value)-a.fraction(last.value)))
			crowded = crowded || apart < (textWidth(t.label, smallSize)+textWidth(last.label, smallSize)+smallSize)/2
		}
		if t.value == 0 {
			zero = len(labelled)
		}
		labelled = append(labelled, i)
	}
	for n, i := range labelled {
		if crowded && n%2 != zero%2 {
			ticks[i].label = ""
		}
	}
	return ticks
}

// linearTicks labels three to seven multiples of 1, 2 or 5 times a power of ten.
func (a Axis) linearTicks() []tick {
	least := (a.Max - a.Min) / 6.5
	power := math.Floor(math.Log10(least))
	steps := []float64{1, 2, 5, 10}
	step := steps[slices.IndexFunc(steps, func(s float64) bool { return s == 10 || s*math.Pow(10, power) >= least })]
	if step == 10 {
		step, power = 1, power+1
	}
	parts := 5.0
	if step == 2 {
		parts = 4
	}
	minor := step * math.Pow(10, power) / parts
	var ticks []tick
	for i := range 40 { // more than 6.5 steps of 5 parts
		n := math.Floor(a.Min/minor) + float64(i)
		t := tick{value: n * minor}
		if math.Mod(n, parts) == 0 {
			t.label = strconv.FormatFloat(t.value, 'f', int(max(-power, 0)), 64)
			if power < -4 || power > 4 {
				t.label = strconv.FormatFloat(t.value, 'g', 7, 64)
			}
			t.label = strings.ReplaceAll(t.label, "-", "−")
		}
		ticks = append(ticks, t)
	}
	return ticks
}

func (a Axis) logTicks() []tick {
	if a.side() < 0 {
		ticks := Axis{Min: -a.Max, Max: -a.Min, Log: true}.logTicks()
		for i, t := range ticks {
			ticks[i] = tick{-t.value, strings.Replace(t.label, "10^", "−10^", 1)}
		}
		return ticks
	}
	first, last := int(math.Floor(a.scaled(a.Min))), int(math.Ceil(a.scaled(a.Max)))
	var ticks []tick
	for power := first; power <= last; power++ {
		t := tick{value: math.Pow10(power)}
		if power%(1+(last-first)/8) == 0 {
			t.label = "10^{" + strings.Replace(strconv.Itoa(power), "-", "−", 1) + "}"
		}
		ticks = append(ticks, t)
		for digit := 2; digit <= 9 && last-first <= 8; digit++ {
			ticks = append(ticks, tick{value: float64(digit) * t.value})
		}
	}
	return ticks
}
