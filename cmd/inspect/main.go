// Command inspect, installed as fermisea-inspect, reads the archives that fermisea-run writes. It runs no
// stage, and shows nothing that it has not verified.
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fermisea/internal/flagerror"
	"fermisea/internal/spelling"
	"fermisea/internal/version"
	"fermisea/schemas"
	"fermisea/storage"
)

func main() { os.Exit(run()) }

// Exit codes. An interrupt ends the process at once, which a shell reports as 130.
const (
	exitFailed = 1
	exitUsage  = 2
)

// errFound ends a command that has printed what it found with exit code 1 and no further message.
var errFound = errors.New("found something")

// usageError is a fault of the command line that only the command itself can see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func run() int {
	started := false
	root := &cobra.Command{
		Use:   "fermisea-inspect",
		Short: "Read, check and draw the archives of fermisea-run",
		Long: `Read, check and draw the archives of fermisea-run.

Exit codes: 0 done, 1 failed (or verify or diff found something), 2 bad usage.`,
		Example: `  fermisea-inspect show results/sodium
  fermisea-inspect table results/sodium fermi_surface --format csv
  fermisea-inspect plot results/sodium arpes --out arpes.pdf
  fermisea-inspect report results/sodium`,
		Version:          version.String(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { started = true },
	}
	root.SetFlagErrorFunc(flagerror.Explain)
	root.AddCommand(
		showCommand(),
		tableCommand(),
		arrayCommand(),
		plotCommand(),
		reportCommand(),
		diffCommand(),
		publishCommand(),
		statusCommand(),
		verifyCommand(),
		historyCommand(),
		gcCommand(),
		signalCommand(),
		contentsCommand(),
	)
	command, err := root.ExecuteC()
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFound):
		return exitFailed
	case misused || !started:
		fmt.Fprintf(os.Stderr, "fermisea-inspect: %v\nSee %s --help.\n", err, command.CommandPath())
		return exitUsage
	}
	fmt.Fprintf(os.Stderr, "fermisea-inspect: %v\n", err)
	return exitFailed
}

// arguments wants exactly the arguments that the command's usage line names.
func arguments(n int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != n {
			return fmt.Errorf("got %s; write %s", spelling.Counted(len(args), "argument", "arguments"), command.UseLine())
		}
		return nil
	}
}

// completeFolderThen completes an archive's folder, and after it one of the choices.
func completeFolderThen(choices ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 0 || choices == nil {
			return nil, cobra.ShellCompDirectiveFilterDirs
		}
		return choices, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeFlag offers the choices as the values of a flag that the command has just declared.
func completeFlag(command *cobra.Command, flag string, choices ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// checkChoice refuses the value of a flag that is none of the choices, in any letter case.
func checkChoice(flag, value string, choices ...string) error {
	if last := len(choices) - 1; !slices.Contains(choices, strings.ToLower(value)) {
		return fmt.Errorf("--%s: got %q; write %s or %s", flag, value, strings.Join(choices[:last], ", "), choices[last])
	}
	return nil
}

// openCampaign opens an archive and reads the campaign that it holds.
func openCampaign(dir string) (*storage.Archive, *schemas.Campaign, error) {
	a, err := storage.Open(dir)
	if err != nil {
		return nil, nil, err
	}
	text, err := a.Campaign()
	if err != nil {
		return nil, nil, err
	}
	c, err := schemas.Parse(storage.CampaignPath, text)
	return a, c, err
}
