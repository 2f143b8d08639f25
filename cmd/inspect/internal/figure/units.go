package figure

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"fermisea/cmd/inspect/internal/mapfile"
)

// Units are those of the continuum's figures.
type Units string

// The choices of --units.
const (
	Fermi   Units = "fermi"   // ε_F and k_F
	EV      Units = "ev"      // eV and Å
	MeV     Units = "mev"     // meV and Å
	Plasmon Units = "plasmon" // the plasma energy ω_p, and k_F
)

func (u Units) physical() bool { return u == EV || u == MeV }

// A Quantity is an energy or a momentum.
type Quantity struct {
	Value float64
	In    Units // empty for those shown
}

// unit is how one kind of quantity is shown.
type unit struct {
	factor float64 // from the archive's unit
	name   string
}

var pure = unit{factor: 1}

func (u unit) label(quantity string) string { return quantity + " (" + u.name + ")" }

// hasUnit reports whether a label is one of those.
func hasUnit(label string) bool { return strings.Contains(label, " (") }

func (u unit) of(values []float64) []float64 {
	scaled := make([]float64, len(values))
	for i, v := range values {
		scaled[i] = u.factor * v
	}
	return scaled
}

// spell writes a value of the archive.
func (u unit) spell(value float64) string {
	if value *= u.factor; u.name == "eV" && math.Abs(value) < 1 && value != 0 {
		return unit{1e3, "meV"}.spell(value)
	}
	if math.Abs(value) >= 999.5 && math.Abs(value) < 1e6 {
		return minus(fmt.Sprintf("%.0f %s", value, u.name))
	}
	return minus(fmt.Sprintf("%.3g %s", value, u.name))
}

// inFile returns the name that a file of data has for the unit.
func (u unit) inFile() string {
	return strings.NewReplacer("$ε$_{F}", "eps_F", "$k$_{F}", "k_F", "$ω$_{p}", "omega_p", "Å^{−1}", mapfile.OverAngstrom).
		Replace(u.name)
}

func (v *view) selectUnits() error {
	scales, known := v.Scales()
	v.momentum, v.energy = unit{1, "$k$_{F}"}, unit{1, "$ε$_{F}"}
	switch {
	case !v.Has("k"): // the momenta of the continuum are the only ones in k_F
		v.momentum, v.energy = unit{1, "Å^{−1}"}, unit{1, "eV"}
	case v.Units.physical() && !known:
		return fmt.Errorf("--units %s: %s has no physical units; give its sample (density, kappa and so on) in the campaign",
			v.Units, v.Name())
	case v.Units == MeV:
		v.momentum, v.energy = unit{scales.KFermi, "Å^{−1}"}, unit{1e3 * scales.EFermi, "meV"}
	case v.Units == EV:
		v.momentum, v.energy = unit{scales.KFermi, "Å^{−1}"}, unit{scales.EFermi, "eV"}
	case v.Units == Plasmon && v.Kind.Declaration().Dimensions < 3:
		return fmt.Errorf("--units plasmon: the plasmon of a sheet such as %s starts at zero energy, so it gives no unit", v.Name())
	case v.Units == Plasmon:
		// ω_p² = 4πne²/(κm) with n = g k_F³/6π², which is (4g/3π)(e²k_F/κ) in ε_F².
		v.energy = unit{math.Sqrt(3 * math.Pi / (4 * v.FlavourCount() * v.CoulombEnergy())), "$ω$_{p}"}
	}
	v.spectral = unit{1 / v.energy.factor, "1/" + v.energy.name}
	return nil
}

// reducedMomentum returns the value of a flag in k_F.
func (v view) reducedMomentum(flag string, q Quantity) (float64, error) {
	scales, _ := v.Scales()
	return v.reduced(flag, q, v.momentum.factor, scales.KFermi, "kF")
}

// reducedEnergy returns the value of a flag in ε_F.
func (v view) reducedEnergy(flag string, q Quantity) (float64, error) {
	scales, _ := v.Scales()
	return v.reduced(flag, q, v.energy.factor, scales.EFermi, "eF")
}

func (v view) reduced(flag string, q Quantity, shown, physical float64, own string) (float64, error) {
	if q.In == EV && physical == 0 {
		return 0, fmt.Errorf("%s: %s has no physical units; write it in %s", flag, v.Name(), own)
	}
	return q.Value / cmp.Or(map[Units]float64{Fermi: 1, EV: physical}[q.In], shown), nil
}

// plain writes a unit as a flag takes it.
func plain(text string) string {
	return strings.NewReplacer("$ε$_{F}", "eF", "$ω$_{p}", "plasma energies", "−", "-").Replace(text)
}

// minus puts that sign in place of each hyphen.
func minus(text string) string { return strings.ReplaceAll(text, "-", "−") }
