package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/figure"
	"fermisea/cmd/inspect/internal/report"
	"fermisea/internal/casefile"
	"fermisea/schemas"
	"fermisea/storage"
)

// picturedCases is how many cases a report draws unless it is told which. Each adds a few megabytes.
const picturedCases = 8

func reportCommand() *cobra.Command {
	var (
		out, units string
		names      []string
	)
	command := &cobra.Command{
		Use:   "report DIR",
		Short: "Write one HTML page: summary, warnings, figures, parameters and papers to cite",
		Long:  "Write one self-contained HTML page, and print its path.",
		Example: `  fermisea-inspect report results/sodium
  fermisea-inspect report results/vertex-2020 --case heg2d_rs1,heg2d_rs4 --out gas.html`,
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			out = cmp.Or(out, filepath.Join(args[0], storage.ReportPath))
			if e := extension(out); e != "html" && e != "htm" {
				return usagef("--out: got %q; end it with .html", out)
			}
			a, c, err := openCampaign(args[0])
			if err != nil {
				return err
			}
			if err := checkReportUnits(units, c); err != nil {
				return usageError{err}
			}
			own := sameFile(out, filepath.Join(args[0], storage.ReportPath))
			if own && a.Has(storage.ReportPath) {
				return publishedReport(command, a, out)
			}
			pictured := spread(c.Cases(), picturedCases)
			if names != nil {
				if pictured, err = findCases(c.Cases(), names...); err != nil {
					return err
				}
			}
			var page bytes.Buffer
			if err := report.Write(&page, a, c, pictured, figure.Units(strings.ToLower(units))); err != nil {
				return err
			}
			if own {
				if err := a.SetAsideEditedReport(func(note string) { fmt.Fprintln(command.ErrOrStderr(), "note:", note) }); err != nil {
					return err
				}
			}
			return deliver(command, out, storage.Seal(page.Bytes()))
		},
	}
	command.Flags().StringVar(&out, "out", "", "the `file` to write (default DIR/report.html)")
	command.Flags().StringSliceVar(&names, "case", nil,
		fmt.Sprintf("the `names` of the cases to draw (default up to %d, evenly spread)", picturedCases))
	command.Flags().StringVar(&units, "units", "",
		"the `units` of the figures: fermi, ev or mev (default ev for photoemission, and fermi for the rest)")
	completeFlag(command, "units", physicalChoices...)
	return command
}

// physicalChoices are the units of a table or a report.
var physicalChoices = []string{string(figure.Fermi), string(figure.EV), string(figure.MeV)}

func checkReportUnits(units string, c *schemas.Campaign) error {
	if units == "" {
		return nil
	}
	if c.Family() != (schemas.ContinuumFamily{}) && !strings.EqualFold(units, string(figure.EV)) {
		return fmt.Errorf("--units: got %q; the figures of %s are always in eV", units, c.Systems[0].Kind)
	}
	return checkChoice("units", units, physicalChoices...)
}

// sameFile reports whether two paths name one file, which need not exist.
func sameFile(a, b string) bool {
	folderA, errA := os.Stat(filepath.Dir(a))
	folderB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(folderA, folderB) && filepath.Base(a) == filepath.Base(b)
}

// publishedReport points to the report that a published copy came with, which no other may replace.
func publishedReport(command *cobra.Command, a *storage.Archive, path string) error {
	if command.Flags().Changed("case") || command.Flags().Changed("units") {
		return usagef("%s is part of the published copy; give another file with --out", path)
	}
	if _, err := a.ReadFile(storage.ReportPath); err != nil {
		return err
	}
	_, err := fmt.Fprintln(command.OutOrStdout(), path)
	return err
}

// spread returns at most n of the cases, evenly from the first to the last.
func spread(cases []schemas.Case, n int) (chosen []schemas.Case) {
	for _, i := range casefile.Spread(len(cases), n) {
		chosen = append(chosen, cases[i])
	}
	return chosen
}

// deliver writes a file and prints its path.
func deliver(command *cobra.Command, path string, data []byte) error {
	if err := writeWhole(path, data); err != nil {
		return fmt.Errorf("%w; --out chooses another place", err)
	}
	_, err := fmt.Fprintln(command.OutOrStdout(), path)
	return err
}

// writeWhole leaves an earlier file of that name as it is if it fails.
func writeWhole(path string, data []byte) error {
	temporary := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(temporary, data, 0o666)
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
