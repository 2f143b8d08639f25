// Command run, installed as fermisea-run, computes a campaign into an archive, here or on a cluster.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/storage"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(70) // the heap is mostly numbers, which cost the collector little
	}
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// usageError is a fault of the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// run returns the exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	r := &runner{stdout: stdout, stderr: stderr, interrupt: interrupt}
	command := r.command()
	command.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	command.SetOut(stdout)
	command.SetErr(stderr)
	err := command.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil && r.executor == slurmExecutor:
		r.sayf("Interrupted. The submitted jobs go on: the same command follows them, and --cancel ends them.")
		return exitInterrupted
	case ctx.Err() != nil:
		r.sayf("Interrupted. Finished work is kept: run the same command to go on.")
		return exitInterrupted
	case is[usageError](err) || !r.started:
		r.sayf("fermisea-run: %v\nSee fermisea-run --help.", err)
		return exitUsage
	}
	r.sayf("fermisea-run: %v", err)
	if is[*schemas.Error](err) || is[*pipeline.PlanError](err) ||
		errors.Is(err, storage.ErrNotArchive) || errors.Is(err, storage.ErrNewerFormat) || errors.Is(err, storage.ErrPublished) {
		return exitUsage
	}
	if is[*storage.WriteError](err) || errors.Is(err, storage.ErrUnreadable) {
		r.sayf("Finished work is kept: once that is mended, run the same command to go on.")
	}
	return exitFailed
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
