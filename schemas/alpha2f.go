package schemas

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// Alpha2F is a table of Eliashberg's function α²F(ν). That is straight between its points, and zero outside. The zero value is
// no table.
type Alpha2F struct {
	unit   string
	points string // the bytes of the energies and then of the values, which keeps a [Case] comparable
}

const maxTablePoints = 2000

var alpha2FKeys = []string{"energies", "values"}

func newAlpha2F(unit string, energies, values []float64) Alpha2F {
	points, _ := binary.Append(nil, binary.LittleEndian, slices.Concat(energies, values)) // numbers have a fixed size
	return Alpha2F{unit, string(points)}
}

// Points returns the ascending energies, in the unit of the campaign or after [Case.ReducedScattering] in ε_F, and the values.
func (t Alpha2F) Points() (energies, values []float64) {
	all := make([]float64, len(t.points)/8)
	_, _ = binary.Decode([]byte(t.points), binary.LittleEndian, all) // newAlpha2F wrote them
	return all[:len(all)/2], all[len(all)/2:]
}

// Lambda returns λ = 2 ∫ α²F dν/ν.
func (t Alpha2F) Lambda() (lambda float64) {
	nu, values := t.Points()
	for i := 1; i < len(nu); i++ {
		lambda += 2 * (values[i] - values[i-1])
		if nu[i-1] > 0 {
			width := nu[i] - nu[i-1]
			lambda += 2 * (values[i-1]*nu[i] - values[i]*nu[i-1]) / width * math.Log1p(width/nu[i-1])
		}
	}
	return max(lambda, 0)
}

func (t Alpha2F) reduced(s Scales) Alpha2F {
	if t.unit == "" || t.unit == inEF {
		return t
	}
	energies, values := t.Points()
	for i, energy := range energies {
		e := EnergyValue{MeV: energy}
		if t.unit == inKelvin {
			e = EnergyValue{Kelvin: energy}
		}
		energies[i] = e.reduced(s).EF
	}
	return newAlpha2F(inEF, energies, values)
}

// Digest tells tables apart in the name of a case.
func (t Alpha2F) Digest() string { return fmt.Sprintf("%.6x", sha256.Sum256([]byte(t.unit+t.points))) }

func (t Alpha2F) yaml() string {
	energies, values := t.Points()
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = yamlNumber(v)
	}
	return fmt.Sprintf("{energies: %s, values: %s}", yamlNumbers(energies, t.unit), yamlList(texts))
}

// readAlpha2F takes energies that ascend or descend, as a list or a range.
func readAlpha2F(f field) Alpha2F {
	if f.absent() {
		return Alpha2F{}
	}
	inOrder := func(f field, within interval) (numbers []float64) {
		items := f.someItems()
		if len(items) > maxTablePoints {
			f.failf("got %d values; the limit is %d", len(items), maxTablePoints)
		}
		for i := 0; i < len(items) && !f.failed(); i++ {
			numbers = append(numbers, items[i].number(within))
		}
		return numbers
	}
	axis, unit := f.mapping(alpha2FKeys).child("energies").withoutUnits(energies)
	limits := interval{0, 1e9, unit}
	var nu []float64
	if _, isRange := axis.raw.(map[string]any); isRange {
		nu = axis.numberRange(limits, maxTablePoints)
		if axis.child("from").number(limits) > axis.child("to").number(limits) {
			slices.Reverse(nu)
		}
	} else {
		nu = inOrder(axis, limits)
	}
	values := inOrder(f.child("values"), interval{0, 1e6, ""})
	if len(nu) != len(values) || len(nu) < 2 {
		f.failf("got %d energies and %d values; give two points or more, with a value for each energy", len(nu), len(values))
	}
	if f.failed() {
		return Alpha2F{}
	}
	if nu[0] > nu[len(nu)-1] {
		slices.Reverse(nu)
		slices.Reverse(values)
	}
	for i := 1; i < len(nu); i++ {
		if !(nu[i] > nu[i-1]*(1+1e-10)) {
			axis.failf("%s is repeated or out of order; list the energies in ascending order", yamlValue(nu[i], unit))
		}
	}
	t := newAlpha2F(unit, nu, values)
	if nu[0] == 0 && values[0] != 0 {
		f.child("values").failf("it is %s at zero energy, which makes lambda infinite; write 0 there", formatNumber(values[0]))
	} else if !lambdaLimits.contains(t.Lambda()) {
		f.failf("its lambda is %.3g, which must be %s; the values are pure numbers", t.Lambda(), lambdaLimits)
	}
	return t
}

// checkAlpha2F refuses a table whose unit the case cannot convert, or whose last energy is beyond the limits of a mode.
func (c Case) checkAlpha2F(f field) {
	t := c.Scattering.Alpha2F
	if t == (Alpha2F{}) {
		return
	}
	scales, hasUnits := c.Scales()
	if !hasUnits && t.unit != inEF {
		f.child("energies").failf("%v", errNoUnits(c.Kind, t.unit, inEF))
	} else if nu, _ := t.reduced(scales).Points(); !modeLimits.contains(nu[len(nu)-1]) {
		f.child("energies").failf("the last comes to %.3g eF in %s, which must be %s", nu[len(nu)-1], c.Name(), modeLimits)
	}
}
