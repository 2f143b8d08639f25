package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/internal/spelling"
	"fermisea/internal/summary"
)

func showCommand() *cobra.Command {
	var all bool
	command := &cobra.Command{
		Use:               "show DIR",
		Short:             "Print Z, mass, velocity, delta_mu and bandwidth of the cases, and the warnings",
		Example:           "  fermisea-inspect show results/sodium",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE:              func(command *cobra.Command, args []string) error { return show(command.OutOrStdout(), args[0], all) },
	}
	command.Flags().BoolVar(&all, "all", false, "print every case and column (default what fits a screen, if there are many cases)")
	return command
}

func show(out io.Writer, dir string, all bool) error {
	a, c, err := openCampaign(dir)
	if err != nil {
		return err
	}
	cases := c.Cases()
	s, err := summary.Load(a, cases)
	if err != nil {
		return err
	}
	title, head := fmt.Sprintf("%s: %s %s", c.Name, spelling.Counted(len(cases), "case", "cases"), c.Describe()), ""
	lines := []string{title}
	if all || len(cases) <= summary.FewCases {
		lines = append(append(lines, "tables: "+listOrNone(c.Export.Tables)), s.GroundStates...)
	}
	for _, line := range lines {
		head += summary.Wrap(line) + "\n"
	}
	if _, err := fmt.Fprintln(out, head); err != nil {
		return err
	}
	if all {
		err = s.WriteTables(out)
	} else {
		err = s.WriteOverview(out, len(cases))
	}
	if err != nil {
		return err
	}
	return s.WriteWarnings(out)
}

func listOrNone(names []string) string {
	if len(names) == 0 {
		return "none"
	}
	return strings.Join(names, ", ")
}
