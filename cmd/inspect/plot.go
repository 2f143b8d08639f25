package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/figure"
	"fermisea/internal/casefile"
	"fermisea/internal/summary"
	"fermisea/schemas"
	"fermisea/storage"
)

type plotFlags struct {
	figure.Selection
	out, caseName, system, units, k string
	q                               float64
}

func plotCommand() *cobra.Command {
	var (
		f     plotFlags
		names []string
	)
	list := ""
	for _, kind := range figure.Kinds() {
		if !slices.Contains(names, kind.Name) {
			names, list = append(names, kind.Name), list+fmt.Sprintf("\n  %-17s %s", kind.Name, kind.Caption)
		}
	}
	command := &cobra.Command{
		Use:   "plot DIR KIND",
		Short: "Draw a figure as PNG, SVG or PDF",
		Long:  "Draw a figure, and print the path of its file. convergence takes several archives, and overlays them.\n\nKinds:" + list,
		Example: `  fermisea-inspect plot results/sodium spectral
  fermisea-inspect plot results/sodium cut --k 0.5 --units ev --out cut.pdf
  fermisea-inspect plot results/vertex-2020 trend --system mlg --out trend.svg
  fermisea-inspect plot results/one-pole results/ten-poles convergence`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) > 2 && slices.ContainsFunc(args[1:], isConvergence) {
				return nil
			}
			return arguments(2)(command, args)
		},
		ValidArgsFunction: completeFolderThen(names...),
		RunE: func(command *cobra.Command, args []string) error {
			at := 1 + max(slices.IndexFunc(args[1:], isConvergence), 0)
			name := strings.ReplaceAll(strings.ToLower(args[at]), "_", "-")
			if !slices.Contains(names, name) {
				return usagef("there is no figure %q; choose from %s", args[at], strings.Join(names, ", "))
			}
			return f.plot(command, slices.Delete(args, at, at+1), name)
		},
	}
	flags := command.Flags()
	flags.StringVar(&f.out, "out", "", "the `file` to write, ending in .png, .svg or .pdf (default KIND.png)")
	flags.StringVar(&f.caseName, "case", "", "the `name` of the case, such as heg3d_rs4 (default the first)")
	flags.StringVar(&f.system, "system", "", "the one `kind` of system that the trend shows (default all)")
	flags.StringVar(&f.Approximation, "approximation", "", "one `approximation` (default all that fit, or the first)")
	flags.StringVar(&f.Method, "method", "", "one `method` of the spectra (default all that fit, or the first)")
	flags.IntVar(&f.Band, "band", 1,
		"the `band`: 1, -1 for the valence band of graphene, -2 to -4 for its sigma bands, or that of an imported file")
	flags.IntVar(&f.KPoint, "kpoint", 0, "the `number` of an imported k point (default the first)")
	flags.IntVar(&f.Spin, "spin", 0, "the `spin` of imported states, 1 or 2 (default both, or the first)")
	flags.StringVar(&f.Point, "point", "", "one `point` of a lattice's path, such as K or \"Gamma-K 0.5\" (default M)")
	flags.Float64Var(&f.q, "q", 0, "the `momentum` transfer on a lattice, in 1/angstrom; the nearest is drawn (default 0.085)")
	flags.StringVar(&f.k, "k", "", "one of the campaign's `momenta`, in k_F or with a unit, as in 0.05/A (default the lowest)")
	flags.BoolVar(&f.Log, "log", false, "make the vertical axis logarithmic")
	flags.BoolVar(&f.Broadened, "broadened", false,
		"draw the cell means of A, at the campaign's resolution, in place of its values and poles")
	flags.Float64SliceVar(&f.X, "x", nil, "the ends `LOW,HIGH` of the horizontal axis, in the units shown")
	flags.Float64SliceVar(&f.Y, "y", nil, "the ends `LOW,HIGH` of the vertical axis, in the units shown")
	flags.Lookup("x").DefValue, flags.Lookup("y").DefValue = "", ""
	unitsFlag(command, &f.units)
	return command
}

func isConvergence(arg string) bool { return strings.EqualFold(arg, "convergence") }

// check refuses what it can without the results, and completes the selection.
func (f *plotFlags) check(flags *pflag.FlagSet, kind figure.Kind) (err error) {
	taken := append([]string{"out", "x", "y"}, kind.Options...)
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains(taken, flag.Name) {
			err = fmt.Errorf("--%s has no effect on %s, which takes --%s", flag.Name, kind.Name, strings.Join(taken, ", --"))
		}
	})
	for name, number := range map[string]int{"kpoint": f.KPoint, "spin": f.Spin} {
		if flags.Changed(name) && number == 0 {
			err = fmt.Errorf("--%s: got 0; it counts from 1", name)
		}
	}
	if flags.Changed("k") {
		k, physical, unread := schemas.ParseMomentum("--k", f.k)
		f.K, f.PhysicalK, err = &k, physical, cmp.Or(err, unread)
	}
	if f.OneBand = flags.Changed("band"); flags.Changed("q") {
		f.Q = &f.q
	}
	ev, unknown := inEV(f.units)
	f.out, f.EV = cmp.Or(f.out, kind.Name+".png"), ev
	switch err = cmp.Or(err, unknown); {
	case err != nil:
		return err
	case !slices.Contains(chart.Formats(), extension(f.out)):
		return fmt.Errorf("--out: got %q; end it with .png, .svg or .pdf", f.out)
	}
	return cmp.Or(checkEnds("x", f.X, false), checkEnds("y", f.Y, f.Log))
}

func checkEnds(flag string, ends []float64, log bool) error {
	switch {
	case ends == nil:
		return nil
	case len(ends) != 2 || !(ends[1]-ends[0] > 1e-12*max(1, math.Abs(ends[1]))) || max(-ends[0], ends[1]) > 1e12:
		return fmt.Errorf("--%s: got %v; write the lower and the upper end, as in --%[1]s=-4,1", flag, ends)
	case log && ends[0] <= 0:
		return fmt.Errorf("--%s: got %v; a logarithmic axis starts above 0", flag, ends)
	}
	return nil
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// read returns the cases of an archive that a figure shows.
func (f *plotFlags) read(command *cobra.Command, a *storage.Archive, c *schemas.Campaign,
	kind figure.Kind) (_ []casefile.File, err error) {
	cases, arrays := c.Cases(), []string(nil)
	switch {
	case kind.OfAllCases():
		arrays = summary.Arrays()
		cases = slices.DeleteFunc(cases,
			func(c schemas.Case) bool { return f.system != "" && !strings.EqualFold(f.system, string(c.Kind)) })
		if len(cases) == 0 {
			return nil, usagef("--system: the archive has no case of the kind %q", f.system)
		}
	case f.caseName != "":
		if cases, err = findCases(cases, f.caseName); err != nil {
			return nil, err
		}
	case len(cases) > 1:
		command.PrintErrf("drawing %s, the first of %d cases; --case chooses another\n", cases[0].Name(), len(cases))
		cases = cases[:1]
	}
	files, err := casefile.ReadAll(a, cases, arrays...)
	if err == nil && !kind.Suits(files[0]) {
		files, err = casefile.ReadAll(a, cases[:1]) // whole, for the figures that it has instead
	}
	return files, err
}

// origins names archives by their screening, and by whatever else differs between them. Those of one name, such as runs
// on several grids, make one curve.
func origins(campaigns []*schemas.Campaign) (names []string) {
	for _, c := range campaigns {
		s, l := c.Screening, c.Linearise
		name := map[schemas.ScreeningModel]string{
			schemas.RPA: "full frequency", schemas.PlasmonPole: "plasmon pole", schemas.Multipole: counted(s.Poles, "pole", "poles"),
		}[s.Model] + ", " + string(s.Averaging)
		if s.RandomPoints > 0 {
			name += fmt.Sprintf(", %d random points", s.RandomPoints)
		}
		if slices.ContainsFunc(campaigns, func(other *schemas.Campaign) bool { return other.Linearise != l }) {
			name += fmt.Sprintf(", $η$ = %g, %s %g", l.Eta, l.Difference, l.Step)
		}
		names = append(names, name)
	}
	return names
}

func (f *plotFlags) plot(command *cobra.Command, dirs []string, name string) error {
	var (
		kind      figure.Kind
		campaigns []*schemas.Campaign
		found     [][]casefile.File
	)
	for _, dir := range dirs {
		a, c, err := openCampaign(dir)
		if err != nil {
			return err
		}
		kind, _ = figure.Lookup(name, c.Systems[0].Kind)
		if err := f.check(command.Flags(), kind); err != nil {
			return usageError{err}
		}
		files, err := f.read(command, a, c, kind)
		if err != nil {
			return err
		}
		campaigns, found = append(campaigns, c), append(found, files)
	}
	for i := 0; i < len(dirs) && len(dirs) > 1; i++ {
		f.Origins = append(f.Origins, slices.Repeat(origins(campaigns)[i:i+1], len(found[i]))...)
	}
	files := slices.Concat(found...)
	drawn, err := kind.Draw(files, f.Selection)
	if _, misused := errors.AsType[figure.SelectionError](err); misused {
		return usageError{err}
	} else if err != nil {
		return err
	}
	data, err := drawn.Render(extension(f.out))
	if err != nil {
		return err
	}
	return deliver(command, f.out, data)
}

// findCases returns the cases of those names.
func findCases(cases []schemas.Case, names ...string) ([]schemas.Case, error) {
	var found []schemas.Case
	for _, name := range names {
		i := slices.IndexFunc(cases, func(c schemas.Case) bool { return strings.EqualFold(c.Name(), name) })
		if i < 0 {
			var known []string
			for _, c := range cases[:min(len(cases), 12)] {
				known = append(known, c.Name())
			}
			if len(known) < len(cases) {
				known = append(known, "and more, which the table cases lists")
			}
			return nil, usagef("--case: got %q; the archive has %s", name, strings.Join(known, ", "))
		}
		found = append(found, cases[i])
	}
	return found, nil
}
