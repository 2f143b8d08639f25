package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/compare"
	"fermisea/internal/casefile"
	"fermisea/internal/spelling"
	"fermisea/internal/summary"
	"fermisea/schemas"
	"fermisea/storage"
)

func diffCommand() *cobra.Command {
	var d differ
	command := &cobra.Command{
		Use:   "diff DIR1 DIR2",
		Short: "Compare two archives in units of their errors",
		Long: `Compare every result of two archives at the points that they share, in units of the combined error
sqrt(err1^2 + err2^2). The exit code is 1 if any values are further apart than the threshold, or if a
case or a value exists in only one archive.`,
		Example: `  fermisea-run --set seed=2 --out results/again
  fermisea-inspect diff results/sodium results/again`,
		Args:              arguments(2),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			if !(d.threshold >= 0) {
				return usagef("--threshold: got %g; write a number of errors, 0 or more", d.threshold)
			}
			if err := d.compare(args[0], args[1]); err != nil {
				return err
			}
			return d.print(command.OutOrStdout())
		},
	}
	command.Flags().Float64Var(&d.threshold, "threshold", 5, "the number of combined `errors` that two values may be apart")
	command.Flags().BoolVar(&d.all, "all", false, "also list the results that agree")
	return command
}

type differ struct {
	threshold float64
	all       bool

	lines, loneCases []string
	total            compare.Difference
}

func (d *differ) compare(dir1, dir2 string) error {
	dirs := []string{dir1, dir2}
	var (
		archives [2]*storage.Archive
		cases    [2][]schemas.Case
	)
	for i, dir := range dirs {
		a, c, err := openCampaign(dir)
		if err != nil {
			return inArchive(dir, err)
		}
		archives[i], cases[i] = a, c.Cases()
	}
	for i, dir := range dirs {
		for _, c := range cases[i] {
			if !archives[1-i].Has(storage.CasePath(c.Name())) {
				d.loneCases = append(d.loneCases, fmt.Sprintf("%s is only in %s", c.Name(), dir))
			}
		}
	}
	lone := func(c schemas.Case) bool { return !archives[1].Has(storage.CasePath(c.Name())) }
	for _, c := range slices.DeleteFunc(cases[0], lone) {
		var files [2]casefile.File
		for i, a := range archives {
			var err error
			if files[i], err = casefile.Read(a, c); err != nil {
				return inArchive(dirs[i], err)
			}
		}
		for _, result := range compare.Files(files[0], files[1], d.threshold) {
			d.add(c, result)
		}
	}
	return nil
}

// inArchive says which of the two archives is at fault, unless the error does.
func inArchive(dir string, err error) error {
	if strings.HasPrefix(err.Error(), dir+":") {
		return err
	}
	return fmt.Errorf("%s: %w", dir, err)
}

func (d *differ) add(c schemas.Case, r compare.Difference) {
	d.total.Both += r.Both
	d.total.Beyond += r.Beyond
	d.total.OnlyA += r.OnlyA
	d.total.OnlyB += r.OnlyB
	d.total.Largest = max(d.total.Largest, r.Largest)
	if !r.Found() && !d.all {
		return
	}
	worst := "-"
	if r.Largest > 0 {
		worst = summary.Format(r.A) + " against " + summary.Format(r.B)
	}
	if r.Where != "" {
		worst += " at " + r.Where
	}
	d.lines = append(d.lines, fmt.Sprintf("%s\t%s\t%d\t%d\t%d\t%d\t%.3g\t%s",
		c.Name(), r.Result, r.Both, r.Beyond, r.OnlyA, r.OnlyB, r.Largest, worst))
}

func (d *differ) print(out io.Writer) error {
	if d.lines != nil {
		d.lines = slices.Concat([]string{"case\tresult\tcompared\tbeyond\tonly in 1\tonly in 2\tlargest\tbetween"},
			d.lines, []string{""})
	}
	verdict := fmt.Sprintf("%d values compared, %d more than %g errors apart; the largest difference is %.3g errors.",
		d.total.Both, d.total.Beyond, d.threshold, d.total.Largest)
	if lone := d.total.OnlyA + d.total.OnlyB; lone > 0 {
		verdict += fmt.Sprintf(" In only one archive: %s.", spelling.Counted(lone, "value", "values"))
	}
	aligned := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if _, err := fmt.Fprintln(aligned, strings.Join(slices.Concat(d.lines, d.loneCases, []string{verdict}), "\n")); err != nil {
		return err
	}
	if err := aligned.Flush(); err != nil {
		return err
	}
	if d.total.Found() || d.loneCases != nil {
		return errFound
	}
	return nil
}
