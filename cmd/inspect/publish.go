package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"fermisea/cmd/inspect/internal/report"
	"fermisea/storage"
)

func publishCommand() *cobra.Command {
	var credits report.Credits
	command := &cobra.Command{
		Use:   "publish DIR OUT",
		Short: "Write the copy for a data repository: results, report and checksums, without checkpoints",
		Long: `Copy the campaign, case files and tables of a complete archive into the new folder OUT, and add
a report, a README and SHA256SUMS. Every other verb reads that copy, and no run changes it.
The report is the archive's own, if report has written one, and otherwise draws the first case.`,
		Example: `  fermisea-inspect publish results/sodium sodium-data
  fermisea-inspect publish results/sodium sodium-data --title 'Sodium in GW' --author 'Your Name' --license CC-BY-4.0`,
		Args:              arguments(2),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			if args[1] == "" {
				return usagef("the name of the folder OUT is empty")
			}
			for _, text := range append(slices.Clip(credits.Authors), credits.Title, credits.License) {
				if strings.ContainsFunc(text, unicode.IsControl) {
					return usagef("got %q; write a title, an author or a licence on one line", text)
				}
			}
			if err := publish(args[0], args[1], credits, command.ErrOrStderr()); err != nil {
				return err
			}
			_, err := fmt.Fprintln(command.OutOrStdout(), args[1])
			return err
		},
	}
	f := command.Flags()
	f.StringVar(&credits.Title, "title", "", "the `title` of the README (default the campaign's name)")
	f.StringArrayVar(&credits.Authors, "author", nil, "the `name` of an author of the data; may be repeated")
	f.StringVar(&credits.License, "license", "", "the `licence` of the data, such as CC-BY-4.0")
	return command
}

func publish(dir, out string, credits report.Credits, messages io.Writer) error {
	a, c, err := openCampaign(dir)
	if err != nil {
		return err
	}
	if !a.Complete() {
		return cmp.Or(a.Err(), fmt.Errorf("%s is not complete; run its campaign to the end first", dir))
	}
	var readme bytes.Buffer
	if err := report.WriteReadme(&readme, a, c, credits); err != nil {
		return err
	}
	page := a.Report()
	if page == nil {
		fmt.Fprintln(messages, "Drawing the report.")
		var drawn bytes.Buffer
		if err := report.Write(&drawn, a, c, c.Cases()[:1], ""); err != nil {
			return err
		}
		page = storage.Seal(drawn.Bytes())
	}
	told := time.Now()
	kept, err := a.Publish(out, page, storage.Seal(readme.Bytes()), func(done, all int) {
		if done == all || time.Since(told) > 2*time.Second {
			fmt.Fprintf(messages, "Copied %d of %d files.\n", done, all)
			told = time.Now()
		}
	})
	for _, file := range kept {
		fmt.Fprintf(messages, "note: %s has been edited, and stays as it is; remove it to get a new one\n", filepath.Join(out, file))
	}
	return err
}
