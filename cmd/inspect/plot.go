package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/figure"
	"fermisea/cmd/inspect/internal/mapfile"
	"fermisea/internal/casefile"
	"fermisea/internal/spelling"
	"fermisea/internal/summary"
	"fermisea/schemas"
	"fermisea/storage"
)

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
		Short: "Draw a figure as PNG, SVG or PDF, or write the signal of photoemission as data",
		Long:  "Draw a figure, and print the path of its file. convergence takes several archives, and overlays them.\n\nKinds:" + list,
		Example: `  fermisea-inspect plot results/sodium arpes --units ev --energy-resolution 50meV
  fermisea-inspect plot results/sodium mdc --energy=0,-0.5
  fermisea-inspect plot results/sodium arpes --out map.h5
  fermisea-inspect plot results/sodium edc --k 0.3/A --data map.h5
  fermisea-inspect plot results/sodium spectral --method cumulant --units plasmon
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
	f.declare(command)
	return command
}

func isConvergence(arg string) bool { return strings.EqualFold(arg, "convergence") }

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// read returns the cases of an archive that a figure shows.
func (f *plotFlags) read(command *cobra.Command, a *storage.Archive, c *schemas.Campaign,
	kind figure.Kind) (_ []casefile.File, err error) {
	cases, arrays := c.Cases(), []string(nil)
	switch {
	case kind.OfAllCases():
		arrays = append(summary.Arrays(), "method", "peak_energy", "peak_energy"+schemas.ErrorSuffix)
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
			schemas.RPA: "full frequency", schemas.PlasmonPole: "plasmon pole", schemas.Multipole: spelling.Counted(s.Poles, "pole",
				"poles"),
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
	if !f.OneBand {
		f.Band = files[0].CarrierBand()
	}
	if err := f.readData(files[0]); err != nil {
		return usageError{err}
	}
	drawn, err := kind.Draw(campaigns[0], files, f.Selection)
	if _, misused := errors.AsType[figure.SelectionError](err); misused {
		return usageError{err}
	} else if err != nil {
		return err
	}
	for _, caveat := range drawn.Caveats {
		command.PrintErrln("warning:", caveat)
	}
	encode := drawn.Render
	if f.writesNumbers() {
		encode = drawn.Signal.Encode
	}
	data, err := encode(extension(f.out))
	if err != nil {
		return err
	}
	return deliver(command, f.out, data)
}

// readData reads the measured map, if there is one. Beside that, and in a file of numbers, a sample is shown in eV.
func (f *plotFlags) readData(shown casefile.File) (err error) {
	if _, known := shown.Scales(); known && f.Units == "" && (f.data != "" || f.writesNumbers()) {
		f.Units = figure.EV
	}
	if f.data != "" {
		if f.Data, err = mapfile.Read(f.data); err != nil {
			return fmt.Errorf("--data: %w", err)
		}
	}
	return nil
}
