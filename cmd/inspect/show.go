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
	return &cobra.Command{
		Use:               "show DIR",
		Short:             "Print Z, mass, velocity, delta_mu and bandwidth of each case, and the warnings",
		Example:           "  fermisea-inspect show results/sodium",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE:              func(command *cobra.Command, args []string) error { return show(command.OutOrStdout(), args[0]) },
	}
}

func show(out io.Writer, dir string) error {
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
	for _, line := range append([]string{title, "tables: " + listOrNone(c.Export.Tables)}, s.GroundStates...) {
		head += summary.Wrap(line) + "\n"
	}
	if _, err := fmt.Fprintln(out, head); err != nil {
		return err
	}
	if err := s.WriteTables(out); err != nil {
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
