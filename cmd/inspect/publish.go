package main

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/report"
)

func publishCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "publish DIR OUT",
		Short: "Write the copy for a data repository: results, report and checksums, without checkpoints",
		Long: `Copy the campaign, case files and tables of a complete archive into the new folder OUT, and add
the report, a README and SHA256SUMS. Every other verb reads that copy, and no run changes it.`,
		Example:           "  fermisea-inspect publish results/sodium sodium-data",
		Args:              arguments(2),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			if args[1] == "" {
				return usagef("the name of the folder OUT is empty")
			}
			if err := publish(args[0], args[1]); err != nil {
				return err
			}
			_, err := fmt.Fprintln(command.OutOrStdout(), args[1])
			return err
		},
	}
}

func publish(dir, out string) error {
	a, c, err := openCampaign(dir)
	if err != nil {
		return err
	}
	if !a.Complete() {
		return cmp.Or(a.Err(), fmt.Errorf("%s is not complete; run its campaign to the end first", dir))
	}
	var page, readme bytes.Buffer
	if err := cmp.Or(report.Write(&page, a, c, spread(c.Cases(), picturedCases)), report.WriteReadme(&readme, a, c)); err != nil {
		return err
	}
	return a.Publish(out, page.Bytes(), readme.Bytes())
}
