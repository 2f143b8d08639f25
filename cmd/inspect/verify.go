package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/internal/spelling"
	"fermisea/storage"
)

func verifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify DIR",
		Short: "Check every file against its SHA-256",
		Long: `Check every file against its SHA-256, and name those that are missing or damaged.

The exit code is 0 only if the archive is whole and complete.`,
		Example:           "  fermisea-inspect verify results/sodium",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE:              func(command *cobra.Command, args []string) error { return verify(command.OutOrStdout(), args[0]) },
	}
}

func verify(out io.Writer, dir string) error {
	var v storage.Verdict
	a, err := storage.Open(dir)
	if fault, ok := errors.AsType[*storage.DamageError](err); ok {
		v.Faults = append(v.Faults, fault) // without the manifest, nothing says what else should be there
	} else if err != nil {
		return err
	} else {
		v = a.Verify()
	}
	var text strings.Builder
	unread, remedy := 0, "Running the campaign again computes just what is lacking."
	for _, fault := range v.Faults {
		if errors.Is(fault, storage.ErrUnreadable) {
			unread++
		}
		if fault.InPublishedCopy() {
			remedy = "This is a published copy: fetch or publish it again."
		}
		fmt.Fprintf(&text, "%s: %v\n", fault.Path, fault.Cause)
	}
	for _, file := range v.Unlisted {
		fmt.Fprintf(&text, "%s: no result of this campaign; move it out of the archive\n", file)
	}
	if v.Pending > 0 {
		fmt.Fprintf(&text, "The archive is not complete: %s not finished.\n", spelling.Counted(v.Pending, "task is", "tasks are"))
	}
	found := text.Len() > 0
	fmt.Fprintf(&text, "%s whole, %d missing or damaged.\n", spelling.Counted(v.Whole, "file", "files"), len(v.Faults)-unread)
	if unread > 0 {
		fmt.Fprintf(&text, "%d could not be read, and may well be whole. Mend that, and verify again.\n", unread)
	} else if len(v.Faults)+v.Pending > 0 {
		fmt.Fprintln(&text, remedy)
	}
	if _, err := io.WriteString(out, text.String()); err != nil || !found {
		return err
	}
	return errFound
}
