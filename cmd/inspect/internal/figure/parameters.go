package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/schemas"
)

// A parameter is a number that tells the cases of a system apart. It is NaN for a case that lacks it.
type parameter struct {
	symbol, unit string
	of           func(schemas.Case) float64
}

// positive returns a parameter for which zero means none.
func positive(symbol, unit string, of func(schemas.Case) float64) parameter {
	return parameter{symbol, unit, func(c schemas.Case) float64 { return onlyIf(of(c) != 0, of(c)) }}
}

func onlyIf(has bool, value float64) float64 {
	if !has {
		return math.NaN()
	}
	return value
}

// parameters starts with what a sample states, and then has the coupling, which the others state. It ends with the cut-off in
// its two units.
func parameters(kind schemas.Kind) []parameter {
	coupling := "$r$_{s}"
	if kind.CouplingKey() == "alpha" {
		coupling = "$α$"
	}
	perVolume := fmt.Sprintf("cm^{−%d}", kind.Declaration().Dimensions)
	all := []parameter{
		positive("$n$", perVolume, func(c schemas.Case) float64 { return c.Stated().Sample.Density }),
		positive("$k$_{F}", "Å^{−1}", func(c schemas.Case) float64 { return c.Sample.KFermi }),
		positive("$ε$_{F}", "meV", func(c schemas.Case) float64 { return c.Sample.FermiEnergy }),
		positive("$κ$", "", func(c schemas.Case) float64 { return c.Sample.Kappa }),
		positive("$m$", "$m$_{e}", func(c schemas.Case) float64 { return c.Sample.Mass }),
		positive("$v$", "m/s", func(c schemas.Case) float64 { return c.Sample.FermiVelocity }),
		{coupling, "", func(c schemas.Case) float64 { return c.Coupling }},
		{"$g$", "", func(c schemas.Case) float64 { return onlyIf(kind.IsGas(), c.FlavourCount()) }},
	}
	length := func(symbol string, of func(schemas.Case) schemas.Length) {
		all = append(all, positive(symbol, "nm", func(c schemas.Case) float64 { return of(c).NM }),
			positive(symbol, "/$k$_{F}", func(c schemas.Case) float64 { return of(c).OverKF }))
	}
	// Zero has every unit. It stands with the others of its sweep, and once in a title.
	energy := func(symbol string, has func(schemas.Case) bool, of func(schemas.Case) schemas.EnergyValue) {
		for i, unit := range []string{"meV", "K", "$ε$_{F}"} {
			all = append(all, parameter{symbol, unit, func(c schemas.Case) float64 {
				e := of(c)
				own := []float64{e.MeV, e.Kelvin, e.EF}[i]
				return onlyIf(has(c) && own == e.MeV+e.Kelvin+e.EF, own)
			}})
		}
	}
	polar := func(c schemas.Case) bool { return c.Phonon != schemas.Phonon{} }
	energy("$T$", func(schemas.Case) bool { return true }, func(c schemas.Case) schemas.EnergyValue { return c.Temperature })
	length("$a$", func(c schemas.Case) schemas.Length { return c.Layer.WellWidth })
	length("$D$", func(c schemas.Case) schemas.Length { return c.Layer.GateDistance })
	length("$r$_{0}", func(c schemas.Case) schemas.Length { return c.Layer.ScreeningLength })
	energy("$ω$_{0}", polar, func(c schemas.Case) schemas.EnergyValue { return c.Phonon.Energy })
	distance := func(unit string, own, other func(schemas.Length) float64) parameter {
		return parameter{"$d$", unit, func(c schemas.Case) float64 {
			return onlyIf(c.Phonon.OnSurface && other(c.Phonon.Distance) == 0, own(c.Phonon.Distance))
		}}
	}
	energy("$Γ$_{i}", func(schemas.Case) bool { return true },
		func(c schemas.Case) schemas.EnergyValue { return c.Scattering.ImpurityWidth })
	for i, index := range []string{"E", "E2", "E3", "D"} {
		mode := func(c schemas.Case) schemas.PhononMode { return *c.Scattering.Modes()[i] }
		has := func(c schemas.Case) bool { return mode(c) != schemas.PhononMode{} }
		energy("$ω$_{"+index+"}", has, func(c schemas.Case) schemas.EnergyValue { return mode(c).Energy })
		all = append(all, parameter{"$λ$_{" + index + "}", "", func(c schemas.Case) float64 { return onlyIf(has(c), mode(c).Lambda) }})
	}
	all = append(all, positive("$λ$ of $α$^{2}$F$", "", func(c schemas.Case) float64 { return c.Scattering.Alpha2F.Lambda() }))
	nm, overKF := func(l schemas.Length) float64 { return l.NM }, func(l schemas.Length) float64 { return l.OverKF }
	return append(all,
		parameter{"$s$", "", func(c schemas.Case) float64 { return onlyIf(polar(c), c.Phonon.Strength) }},
		distance("nm", nm, overKF), distance("/$k$_{F}", overKF, nm),
		positive("gates", "", func(c schemas.Case) float64 { return c.Layer.Gates }),
		positive("$k$_{c}", "Å^{−1}", func(c schemas.Case) float64 { return c.Sample.Cutoff }),
		parameter{"$k$_{c}", "$k$_{F}",
			func(c schemas.Case) float64 { return onlyIf(c.Cutoff != 0 && c.Sample.Cutoff == 0, c.Cutoff) }})
}

// couplingAt is the place of the coupling among the parameters.
const couplingAt = 6

// asTyped describes a case by what its campaign states, but for what is usual. The cut-off says little.
func asTyped(c schemas.Case) []string {
	all := parameters(c.Kind)
	coupling := all[couplingAt].symbol
	return describe(c, slices.DeleteFunc(all[:len(all)-2], func(p parameter) bool {
		switch p.symbol {
		case coupling:
			return c.Sample != schemas.Sample{}
		case "$g$":
			return c.Flavours == 0
		case "$κ$", "$m$":
			return c.Kind.IsGas() && p.of(c) == 1
		}
		return p.of(c) == 0 && (p.symbol == "$T$" || p.symbol == "$Γ$_{i}")
	}))
}

func (p parameter) axis() string {
	switch {
	case p.unit == "":
		return p.symbol
	case p.unit[0] == '/':
		return p.symbol + " (1" + p.unit + ")"
	}
	return p.symbol + " (" + p.unit + ")"
}

// describe names the holes, the well and the propagator of a case, and those of some parameters that it has.
func describe(c schemas.Case, some []parameter) (parts []string) {
	if c.Holes {
		parts = append(parts, string(schemas.Holes))
	}
	if c.Layer.Well != "" {
		parts = append(parts, map[schemas.Well]string{schemas.Square: "square", schemas.FangHoward: "Fang–Howard"}[c.Layer.Well])
	}
	for _, p := range some {
		switch x := p.of(c); {
		case math.IsNaN(x):
		case x == 0 || p.unit == "":
			parts = slices.Compact(append(parts, fmt.Sprintf("%s = %.4g", p.symbol, x)))
		default:
			parts = append(parts, fmt.Sprintf("%s = %s %s", p.symbol, spellNumber(x), p.unit))
		}
	}
	if c.Propagator != "" {
		parts = append(parts, "$G$ of "+string(c.Propagator))
	}
	return parts
}

// spellNumber writes four digits, and a large number with its power of ten.
func spellNumber(x float64) string {
	mantissa, exponent, large := strings.Cut(fmt.Sprintf("%.4g", x), "e+")
	if !large {
		return mantissa
	}
	return strings.TrimPrefix(mantissa+" × 10^{"+strings.TrimLeft(exponent, "0")+"}", "1 × ")
}
