package main

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/query"
	"fermisea/schemas"
	"fermisea/storage"
)

const unitsHelp = "the `units`: fermi (eps_F and k_F) or ev or mev (with angstrom)"

func tableCommand() *cobra.Command {
	var (
		names, columns, where []string
		format, units         string
	)
	list := ""
	for _, t := range schemas.Tables() {
		names, list = append(names, t.Name), list+fmt.Sprintf("\n  %-17s %s", t.Name, t.Meaning)
	}
	command := &cobra.Command{
		Use:   "table DIR NAME",
		Short: "Print a table, or part of it, as text, CSV or JSON",
		Long: "Print a table, or part of it. Text is rounded; CSV and JSON keep every digit.\n" +
			"raw is the binary format of the command array, row by row.\n\nTables:" + list,
		Example: `  fermisea-inspect table results/sodium fermi_surface
  fermisea-inspect table results/sodium spectra --where k=0 --where method=dyson --format csv
  fermisea-inspect table results/sodium quasiparticles --where 'k<=1' --columns branch,k,energy,z --units ev`,
		Args:              arguments(2),
		ValidArgsFunction: completeFolderThen(names...),
		RunE: func(command *cobra.Command, args []string) error {
			t, ok := schemas.LookupTable(strings.ToLower(args[1]))
			if !ok {
				return usagef("there is no table %q; choose from %s", args[1], strings.Join(names, ", "))
			}
			q, err := query.New(t, columns, where, format)
			if err != nil {
				return usageError{err}
			}
			if err := checkChoice("units", units, physicalChoices...); err != nil {
				return usageError{err}
			}
			return printTable(command, args[0], t, q, strings.ToLower(units))
		},
	}
	command.Flags().StringVar(&format, "format", "text", strings.Join(query.Formats(), ", "))
	command.Flags().StringSliceVar(&columns, "columns", nil,
		"the `columns` to print, with commas between them, of this table or of cases (default its own)")
	command.Flags().StringArrayVar(&where, "where", nil,
		"keep the rows that meet a `condition`: k=0, k=0,1 (either), z!=null, 'omega<0', or one on a column of cases; may be repeated")
	command.Flags().StringVar(&units, "units", "fermi", unitsHelp)
	completeFlag(command, "units", physicalChoices...)
	completeFlag(command, "format", query.Formats()...)
	return command
}

func printTable(command *cobra.Command, dir string, t schemas.Table, q *query.Query, units string) error {
	a, c, err := openCampaign(dir)
	if err != nil {
		return err
	}
	if !c.MayExport(t.Name) {
		return usagef("this sort of campaign has no table %s; it has %s", t.Name, listOrNone(c.Export.Tables))
	}
	if !slices.Contains(c.Export.Tables, t.Name) {
		key := "add it to export.tables"
		if t.Name == "replicas" {
			key = "set export.replicas: true"
		}
		if o := schemas.Observable(t.Name); o.Known() && !c.Observes(o) {
			key = "add it to observables"
		}
		return fmt.Errorf("the campaign does not export the table %s; %s and run it again, which reuses the checkpoints", t.Name, key)
	}
	if q.Of(c.Cases()); units != "fermi" {
		if err := q.In(units, c.Cases()); err != nil {
			return usageError{err}
		}
	}
	files := []string{storage.TablePath(t.Name)}
	if t.PerCase() {
		files = nil
		for _, cs := range slices.DeleteFunc(c.Cases(), q.Excludes) {
			files = append(files, storage.CaseTablePath(t.Name, cs.Name()))
		}
	}
	// All files are checked before the first row, so that half a table never passes for the whole.
	for _, file := range files {
		if _, err := a.ReadFile(file); err != nil {
			return err
		}
	}
	out := bufio.NewWriterSize(command.OutOrStdout(), 1<<16)
	printer := q.Printer(out)
	for _, file := range files {
		data, err := a.ReadFile(file)
		if err != nil {
			return err
		}
		if err := storage.DecodeTable(data, t, printer.Print); err != nil {
			return err
		}
	}
	if err := printer.Close(); err != nil {
		return err
	}
	if printer.Rows() == 0 {
		command.PrintErrln("no rows")
	}
	return nil
}
