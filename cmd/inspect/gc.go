package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"fermisea/internal/slurm"
	"fermisea/internal/spelling"
	"fermisea/storage"
)

func gcCommand() *cobra.Command {
	var yes, earlier bool
	command := &cobra.Command{
		Use:   "gc DIR",
		Short: "List, or with --yes remove, the checkpoints that the campaign no longer needs",
		Long: `List the checkpoints that the archive's campaign does not need, and what is left in work/.
With --yes, remove them. Do not do that while a run is writing to the archive. It must be complete.`,
		Example:           "  fermisea-inspect gc results/sodium\n  fermisea-inspect gc results/sodium --yes",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			return collectGarbage(command.Context(), command.OutOrStdout(), args[0], yes, earlier)
		},
	}
	command.Flags().BoolVarP(&yes, "yes", "y", false, "go ahead and remove the files")
	command.Flags().BoolVar(&earlier, "earlier", false, "also take the earlier campaigns, which history lists")
	return command
}

func collectGarbage(ctx context.Context, out io.Writer, dir string, remove, earlier bool) error {
	a, err := storage.Open(dir)
	if err != nil {
		return err
	}
	if remove {
		jobs, err := slurm.Live(ctx, dir)
		if err != nil {
			return fmt.Errorf("cannot tell whether Slurm jobs still need %s: %w", filepath.Join(dir, storage.WorkDir), err)
		}
		if jobs > 0 {
			return fmt.Errorf("%s still needs its plans for %s; wait, or use fermisea-run --cancel",
				dir, spelling.Counted(jobs, "Slurm job", "Slurm jobs"))
		}
	}
	garbage, err := a.Garbage(earlier)
	if errors.Is(err, storage.ErrIncomplete) {
		return fmt.Errorf("%s %w, so nothing is removed; run its campaign to the end first, or the one that you want to keep", dir, err)
	} else if err != nil {
		return err
	}
	w := bufio.NewWriter(out)
	for _, file := range garbage.Files {
		fmt.Fprintln(w, file)
	}
	for _, pack := range garbage.Thinned {
		fmt.Fprintln(w, pack, "(in part)")
	}
	count := len(garbage.Files) + len(garbage.Thinned)
	total := spelling.Counted(count, "file", "files") + ", " + megabytes(garbage.Bytes)
	switch {
	case count == 0:
		fmt.Fprintln(w, "Nothing to remove.")
	case !remove:
		fmt.Fprintf(w, "Would remove %s; add --yes to go ahead.\n", total)
	default:
		if err := garbage.Collect(); err != nil {
			return err
		}
		fmt.Fprintf(w, "Removed %s.\n", total)
	}
	return w.Flush()
}
