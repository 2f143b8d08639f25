package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/figure"
	"fermisea/cmd/inspect/internal/mapfile"
	"fermisea/schemas"
)

type plotFlags struct {
	figure.Selection
	out, caseName, system, units, data string
	q                                  float64
	energies                           []string
}

var unitChoices = []string{string(figure.Fermi), string(figure.EV), string(figure.MeV), string(figure.Plasmon)}

func (f *plotFlags) declare(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.out, "out", "",
		"the `file` to write: .png, .svg or .pdf, or for the numbers of arpes, mdc and edc .h5, .csv or .itx (default KIND.png)")
	flags.StringVar(&f.caseName, "case", "", "the `name` of the case, such as heg3d_rs4 (default the first)")
	flags.StringVar(&f.system, "system", "", "the one `kind` of system that the trend shows (default all)")
	flags.StringVar(&f.Approximation, "approximation", "", "one `approximation` (default all that fit, or the first)")
	flags.StringVar(&f.Method, "method", "", "one `method` of the spectra (default all that fit, or the first)")
	flags.StringVar(&f.Diagram, "diagram", "", "one `diagram` of the rates, with all its channels (default all)")
	flags.IntVar(&f.Band, "band", 1,
		"the `band`: 1, -1 for the valence band of graphene, -2 to -4 for its sigma bands, or that of an imported file")
	flags.String("k", "",
		"the `momentum`, in k_F or as in 0.05/A: any for cut and edc, and else one of the campaign's (default the lowest)")
	flags.StringVar(&f.Branch, "branch", "", "the `satellite` whose distance from qp the trend shows, such as hole_satellite_1")
	flags.IntVar(&f.KPoint, "kpoint", 0, "the `number` of an imported k point (default the first)")
	flags.IntVar(&f.Spin, "spin", 0, "the `spin` of imported states, 1 or 2 (default both, or the first)")
	flags.StringVar(&f.Point, "point", "",
		"one `point` of a lattice's path, such as K or \"Gamma-K 0.5\" (default M, or a gap's valence top)")
	flags.Float64Var(&f.q, "q", 0, "the `momentum` transfer on a lattice, in 1/angstrom; the nearest is drawn (default 0.085)")
	flags.BoolVar(&f.Broadened, "broadened", false,
		"draw the cell means of A, at the campaign's resolution, in place of its values and poles")

	flags.StringSliceVar(&f.energies, "energy", nil,
		"the `energies` of mdc, from the Fermi level, in the units shown or as in -0.2eV (default 0)")
	flags.String("energy-resolution", "",
		"the full `width` in energy of arpes, mdc and edc, in the units shown or as in 20meV (default the campaign's, or 0.04eF)")
	flags.String("momentum-resolution", "", "their full `width` in momentum, likewise, as in 0.005/A (default 0.03kF)")
	flags.String("temperature", "", "the `temperature` of their Fermi function, as in 30K or 0.01eF (default that of the case)")
	flags.String("k-across", "", "the `distance` of their cut from the centre of the band, in the units shown or as in 0.01/A")
	flags.Float64Var(&f.Contrast, "contrast", 0,
		"the `share`, from 0 to 1, by which interference darkens one arm of graphene's band")
	flags.Float64Var(&f.BrightAngle, "bright-angle", 0, "the `direction` of the bright arm, in degrees from the cut")
	flags.StringVar(&f.data, "data", "", "a measured map to draw beside them: a CSV or HDF5 `file` with the axes k and energy")

	flags.StringVar(&f.units, "units", "",
		"the `units`: fermi (eps_F and k_F), ev or mev (with angstrom), or plasmon (the plasma energy of a 3D gas, and k_F) "+
			"(default fermi, but ev with --data and in a file of numbers)")
	completeFlag(command, "units", unitChoices...)
	flags.BoolVar(&f.Log, "log", false, "make the values logarithmic: the vertical axis of curves, or the colours of a map")
	flags.BoolVar(&f.Linear, "linear", false, "make the colours of a map linear")
	flags.BoolVar(&f.LogX, "log-x", false, "make the horizontal axis logarithmic")
	flags.BoolVar(&f.LogY, "log-y", false, "make the vertical axis logarithmic, also that of a map")
	flags.Float64SliceVar(&f.X, "x", nil, "the ends `LOW,HIGH` of the horizontal axis, in the units shown")
	flags.Float64SliceVar(&f.Y, "y", nil, "the ends `LOW,HIGH` of the vertical axis, in the units shown")
	flags.Float64SliceVar(&f.Z, "z", nil, "the ends `LOW,HIGH` of the colours of a map, in the units shown")
	for _, name := range []string{"x", "y", "z"} {
		flags.Lookup(name).DefValue = ""
	}
	flags.BoolVar(&f.NoOverlay, "no-overlay", false,
		"draw nothing over a map: no marks of Dyson roots and poles, no bare band or plasmon")
	flags.BoolVar(&f.Raw, "raw", false, "draw the computed cells of a map as they are, and interpolate nothing")
}

// check refuses what it can without the results, and completes the selection.
func (f *plotFlags) check(flags *pflag.FlagSet, kind figure.Kind) (err error) {
	taken := append([]string{"out", "x", "y", "log-x", "log-y"}, kind.Options...)
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains(taken, flag.Name) && flag.Value.String() != "false" {
			err = fmt.Errorf("--%s has no effect on %s, which takes --%s", flag.Name, kind.Name, strings.Join(taken, ", --"))
		}
	})
	for name, number := range map[string]int{"kpoint": f.KPoint, "spin": f.Spin} {
		if flags.Changed(name) && number == 0 {
			err = fmt.Errorf("--%s: got 0; it counts from 1", name)
		}
	}
	f.OneBand = flags.Changed("band")
	if flags.Changed("q") {
		f.Q = &f.q
	}
	f.out, f.Units = cmp.Or(f.out, kind.Name+".png"), figure.Units(strings.ToLower(f.units))
	if flags.Changed("units") {
		err = cmp.Or(err, checkChoice("units", f.units, unitChoices...))
	}
	err = cmp.Or(err, f.readQuantities(flags), f.checkTrend(flags, kind))
	switch {
	case err != nil:
		return err
	case f.writesNumbers() && !kind.Measures():
		return fmt.Errorf("--out: got %q; only arpes, mdc and edc write their numbers, and the verb table has the rest", f.out)
	case !f.writesNumbers() && !slices.Contains(chart.Formats(), extension(f.out)):
		return fmt.Errorf("--out: got %q; end it with .png, .svg or .pdf, or for numbers with .h5, .csv or .itx", f.out)
	case f.data != "" && sameContent(f.data, f.out):
		return fmt.Errorf("--out: %s is the measured map; write to another file", f.out)
	case !(math.Abs(f.BrightAngle) <= 360):
		return fmt.Errorf("--bright-angle: got %g; give from -360 to 360 degrees", f.BrightAngle)
	case flags.Changed("log") && flags.Changed("linear") && f.Log == f.Linear:
		return errors.New("got both --log and --linear; give one of them")
	}
	// To turn one scale off is to ask for the other.
	f.Log, f.Linear = f.Log || flags.Changed("linear") && !f.Linear, f.Linear || flags.Changed("log") && !f.Log
	return cmp.Or(checkEnds("x", f.X, f.LogX), checkEnds("y", f.Y, f.LogY || f.Log && !kind.Takes("z")), checkEnds("z", f.Z, false))
}

func (f *plotFlags) writesNumbers() bool { return slices.Contains(mapfile.Formats(), extension(f.out)) }

// sameContent reports whether two paths lead to one file that exists.
func sameContent(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

var satellite = regexp.MustCompile(`^(hole|particle)_satellite_[1-9]\d*$`)

// checkTrend refuses what only the distance of a satellite can use, unless that is asked for.
func (f *plotFlags) checkTrend(flags *pflag.FlagSet, kind figure.Kind) error {
	if f.Branch = strings.ToLower(f.Branch); flags.Changed("branch") && !satellite.MatchString(f.Branch) {
		return fmt.Errorf("--branch: got %q; name a satellite, such as hole_satellite_1 or particle_satellite_1", f.Branch)
	}
	for _, name := range []string{"method", "band", "k", "units"} {
		if kind.Takes("branch") && f.Branch == "" && flags.Changed(name) {
			return fmt.Errorf("--%s has no effect on %s without --branch", name, kind.Name)
		}
	}
	return nil
}

// readQuantities reads the flags that may carry a unit.
func (f *plotFlags) readQuantities(flags *pflag.FlagSet) (err error) {
	type parser func(name, text string) (value float64, physical bool, err error)
	read := func(name, text string, parse parser, bareIsShown bool) figure.Quantity {
		if value, notBare := strconv.ParseFloat(strings.TrimSpace(text), 64); bareIsShown && notBare == nil && math.Abs(value) < 1e12 {
			return figure.Quantity{Value: value}
		}
		value, physical, unread := parse("--"+name, text)
		err = cmp.Or(err, unread)
		if physical {
			return figure.Quantity{Value: value, In: figure.EV}
		}
		return figure.Quantity{Value: value, In: figure.Fermi}
	}
	from := func(least float64, name string, parse parser, bareIsShown bool) *figure.Quantity {
		if !flags.Changed(name) {
			return nil
		}
		text := flags.Lookup(name).Value.String()
		q := read(name, text, parse, bareIsShown)
		if err == nil && !(q.Value >= least && q.Value < 1e12) {
			err = fmt.Errorf("--%s: got %s; give from %g to 1e12", name, text, least)
		}
		return &q
	}
	f.K, f.KAcross = from(-1e12, "k", schemas.ParseMomentum, false), from(-1e12, "k-across", schemas.ParseMomentum, true)
	f.FermiTemperature = from(0, "temperature", schemas.ParseEnergy, false)
	f.EnergyResolution = from(0, "energy-resolution", schemas.ParseEnergy, true)
	f.MomentumResolution, f.Energies = from(0, "momentum-resolution", schemas.ParseMomentum, true), nil
	for _, text := range f.energies {
		f.Energies = append(f.Energies, read("energy", text, schemas.ParseEnergy, true))
	}
	if flags.Changed("energy") && f.Energies == nil {
		return errors.New("--energy: got nothing; give one or several, as in --energy=0,-0.2eV")
	}
	return err
}

func checkEnds(flag string, ends []float64, log bool) error {
	switch {
	case ends == nil:
		return nil
	case len(ends) != 2 || !(ends[1]-ends[0] > 1e-12*max(1, math.Abs(ends[1]))) || max(-ends[0], ends[1]) > 1e12:
		return fmt.Errorf("--%s: got %v; write the lower and the upper end, as in --%[1]s=-4,1", flag, ends)
	case log && ends[0]*ends[1] <= 0:
		return fmt.Errorf("--%s: got %v; a logarithmic axis lies on one side of 0", flag, ends)
	}
	return nil
}
