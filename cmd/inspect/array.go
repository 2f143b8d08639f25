package main

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/query"
	"fermisea/schemas"
	"fermisea/storage"
)

func arrayCommand() *cobra.Command {
	var format, units string
	command := &cobra.Command{
		Use:   "array DIR CASE VARIABLE",
		Short: "Print one variable of a case with its error and its axes, for a program without HDF5",
		Long: `Print one variable of a case, its error if it has one, and the coordinates of its axes.

Each has a name, type, unit, meaning, axes and shape. Its values are one list, in which the last axis runs fastest.
The format raw is a header in TOML, a zero byte, and the values in that order: a number is a little-endian double,
and a text ends with a zero byte.`,
		Example:           "  fermisea-inspect array results/sodium heg3d_rs4 broadened --units ev > spectrum.json",
		Args:              arguments(3),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			if err := cmp.Or(checkChoice("format", format, "json", "raw"), checkChoice("units", units, physicalChoices...)); err != nil {
				return usageError{err}
			}
			return printArray(command.OutOrStdout(), args[0], args[1], args[2], strings.ToLower(format), strings.ToLower(units))
		},
	}
	command.Flags().StringVar(&format, "format", "json", "json or raw")
	command.Flags().StringVar(&units, "units", "fermi", unitsHelp)
	completeFlag(command, "format", "json", "raw")
	completeFlag(command, "units", physicalChoices...)
	return command
}

func printArray(out io.Writer, dir, caseName, name, format, units string) error {
	a, c, err := openCampaign(dir)
	if err != nil {
		return err
	}
	cs, err := findCase(c.Cases(), caseName)
	if err != nil {
		return err
	}
	v, err := readVariable(a, cs, strings.ToLower(name))
	if err != nil {
		return err
	}
	if units != "fermi" {
		if err := v.In(units, cs); err != nil {
			return usageError{err}
		}
	}
	if format == "raw" {
		return v.PrintRaw(bufio.NewWriter(out))
	}
	return v.PrintJSON(bufio.NewWriter(out))
}

func readVariable(a *storage.Archive, c schemas.Case, name string) (query.Variable, error) {
	names := []string{name, name + schemas.ErrorSuffix}
	for _, declared := range c.Kind.Variables() { // every axis, so that the file is read and hashed once
		if slices.Contains(declared.Axes, declared.Name) {
			names = append(names, declared.Name)
		}
	}
	d, err := a.ReadCase(c.Name(), names...)
	if err != nil {
		return nil, err
	}
	own, has := d.Get(name)
	if !has {
		known, err := variableNames(a, c)
		similar := slices.DeleteFunc(slices.Clone(known), func(other string) bool { return !strings.HasSuffix(other, "_"+name) })
		if len(similar) > 0 {
			return nil, usagef("%s has no variable %q; write %s", c.Name(), name, strings.Join(similar, " or "))
		}
		return nil, cmp.Or(err, usagef("%s has no variable %q; it has %s", c.Name(), name, strings.Join(known, ", ")))
	}
	v := query.Variable{own}
	if errs, has := d.Get(names[1]); has {
		v = append(v, errs)
	}
	for _, axis := range d.Arrays {
		if axis.Name != name && slices.Contains(own.Axes, axis.Name) {
			v = append(v, axis)
		}
	}
	return v, nil
}

// variableNames lists the arrays of a case file, without the errors.
func variableNames(a *storage.Archive, c schemas.Case) (names []string, err error) {
	d, err := a.ReadCase(c.Name())
	if err != nil {
		return nil, err
	}
	for _, array := range d.Arrays {
		if !strings.HasSuffix(array.Name, schemas.ErrorSuffix) {
			names = append(names, array.Name)
		}
	}
	return names, nil
}
