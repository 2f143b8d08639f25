package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"fermisea/internal/history"
	"fermisea/storage"
)

func historyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "history DIR",
		Short: "List the earlier campaigns that runs have replaced",
		Long: `List the finished campaigns that runs have replaced, oldest first, each with its size and with what
the next one changed. Every verb opens their folders. Only gc --earlier removes them.`,
		Example:           "  fermisea-inspect history results/sodium\n  fermisea-inspect diff results/sodium/earlier/1 results/sodium",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE:              func(command *cobra.Command, args []string) error { return listHistory(command.OutOrStdout(), args[0]) },
	}
}

func listHistory(out io.Writer, dir string) error {
	next, nextCampaign, err := openCampaign(dir)
	if err != nil {
		return err
	}
	earlier := next.Earlier()
	if err := next.Err(); err != nil {
		return err
	}
	if len(earlier) == 0 {
		_, err := fmt.Fprintln(out, "No campaign has been replaced.")
		return err
	}
	lines := make([]string, len(earlier))
	for i := len(earlier) - 1; i >= 0; i-- {
		a, c, err := openCampaign(earlier[i])
		if err != nil {
			lines[i] = fmt.Sprintf("%s\t\t\t%v", earlier[i], err)
			continue
		}
		builds := next.Builds()
		change := history.Change(c.YAML(), a.Builds(), nextCampaign, builds[len(builds)-1])
		lines[i] = fmt.Sprintf("%s\t%d\t%s\t%s", earlier[i], len(c.Cases()), megabytes(resultBytes(a)), change)
		next, nextCampaign = a, c
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "folder\tcases\tsize\twhat the next changed")
	for _, line := range lines {
		fmt.Fprintln(table, line)
	}
	return table.Flush()
}

// resultBytes returns the size of the case files and tables, also of those that are shared with another campaign.
func resultBytes(a *storage.Archive) (size int64) {
	for _, e := range a.Entries() {
		if info, err := os.Stat(filepath.Join(a.Dir(), e.Path)); err == nil && e.Path != "" {
			size += info.Size()
		}
	}
	return size
}

func megabytes(size int64) string { return fmt.Sprintf("%.1f MB", float64(size)/1e6) }
