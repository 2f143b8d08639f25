package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"fermisea/internal/slurm"
	"fermisea/internal/spelling"
	"fermisea/storage"
)

func gcCommand() *cobra.Command {
	var yes bool
	command := &cobra.Command{
		Use:   "gc DIR",
		Short: "List, or with --yes remove, the checkpoints that the campaign no longer needs",
		Long: `List the checkpoints that the archive's campaign does not need, and what is left in work/.
With --yes, remove them. Do not do that while a run is writing to the archive.`,
		Example:           "  fermisea-inspect gc results/sodium\n  fermisea-inspect gc results/sodium --yes",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			return collectGarbage(command.Context(), command.OutOrStdout(), args[0], yes)
		},
	}
	command.Flags().BoolVarP(&yes, "yes", "y", false, "go ahead and remove the files")
	return command
}

func collectGarbage(ctx context.Context, out io.Writer, dir string, remove bool) error {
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
	w, garbage, size := bufio.NewWriter(out), a.Garbage(), int64(0)
	if err := a.Err(); err != nil {
		return err
	}
	for _, file := range garbage {
		if info, err := os.Lstat(filepath.Join(dir, file)); err == nil {
			size += info.Size()
		}
		fmt.Fprintln(w, file)
	}
	total := fmt.Sprintf("%s, %.1f MB", spelling.Counted(len(garbage), "file", "files"), float64(size)/1e6)
	switch {
	case len(garbage) == 0:
		fmt.Fprintln(w, "Nothing to remove.")
	case !remove:
		fmt.Fprintf(w, "Would remove %s; add --yes to go ahead.\n", total)
	default:
		if err := a.Remove(garbage); err != nil {
			return err
		}
		fmt.Fprintf(w, "Removed %s.\n", total)
	}
	return w.Flush()
}
