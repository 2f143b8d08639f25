package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"fermisea/internal/slurm"
	"fermisea/internal/spelling"
	"fermisea/pipeline"
	"fermisea/storage"
)

func statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status DIR",
		Short: "Count the tasks that are done, running, queued, failed and left",
		Long: `Count the tasks of each stage that are done, running or queued on Slurm, failed, and left,
and give the log of each failure. It trusts what the archive lists; verify checks the content.`,
		Example:           "  fermisea-inspect status results/sodium",
		Args:              arguments(1),
		ValidArgsFunction: completeFolderThen(),
		RunE: func(command *cobra.Command, args []string) error {
			return status(command.Context(), command.OutOrStdout(), command.ErrOrStderr(), args[0])
		},
	}
}

// stageStatus counts the tasks of a stage.
type stageStatus struct{ done, running, queued, failed, left int }

func status(ctx context.Context, out, messages io.Writer, dir string) error {
	a, err := storage.Open(dir)
	if err != nil {
		return err
	}
	if a.Published() {
		return publishedStatus(out, a)
	}
	var entries []storage.Entry
	unfinished := map[storage.Key]bool{}
	jobs, err := slurm.Inspect(ctx, dir, func() map[storage.Key]bool {
		entries = a.Entries()
		for _, e := range entries {
			if !e.Done {
				unfinished[e.Key] = true
			}
		}
		return unfinished
	})
	if err != nil {
		fmt.Fprintf(messages, "warning: running and queued tasks count as left, because %v\n", err)
	}
	failures := a.Failures()
	if err := a.Err(); err != nil {
		return err
	}
	var problems []string
	stages := map[string]stageStatus{}
	for _, e := range entries {
		s := stages[e.Stage]
		switch failure, failed := failures[e.Key]; {
		case e.Done:
			s.done++
		case failed:
			s.failed++
			problems = append(problems, fmt.Sprintf("failed: %s\n  log: %s\n", failure.Summary, filepath.Join(dir, failure.Log)))
		case jobs.Running[e.Key]:
			s.running++
		case jobs.Queued[e.Key]:
			s.queued++
		default:
			s.left++
		}
		stages[e.Stage] = s
	}
	slices.Sort(problems)
	for _, job := range jobs.Stopped {
		problems = append(problems, fmt.Sprintf("failed: the job of shard %d ended with %s unfinished\n  log: %s\n",
			job.Shard, spelling.Counted(job.Tasks, "task", "tasks"), job.Log))
	}

	for _, o := range jobs.Obstacles {
		problems = append(problems, o.Advice(dir)+"\n")
	}

	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, heading(a, entries))
	fmt.Fprintln(table, "stage\tdone\trunning\tqueued\tfailed\tleft")
	for _, stage := range append(pipeline.Stages(), pipeline.Export) {
		s := stages[stage]
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%d\n", stage, s.done, s.running, s.queued, s.failed, s.left)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "\n%s%s\n", strings.Join(problems, ""), conclusion(len(unfinished), jobs))
	return err
}

func publishedStatus(out io.Writer, a *storage.Archive) error {
	entries, verdict := a.Entries(), "Complete."
	if slices.ContainsFunc(entries, func(e storage.Entry) bool { return !e.Done }) {
		verdict = "Not complete: fermisea-inspect verify names what it lacks."
	}
	if err := a.Err(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(out, "%s\nA published or earlier copy, which needs no checkpoints.\n%s\n", heading(a, entries), verdict)
	return err
}

func heading(a *storage.Archive, entries []storage.Entry) string {
	done, all := 0, 0
	for _, e := range entries {
		if strings.HasSuffix(e.Path, ".h5") {
			all++
			if e.Done {
				done++
			}
		}
	}
	return fmt.Sprintf("%s: %d of %s done, written by fermisea %s\n",
		a.Dir(), done, spelling.Counted(all, "case", "cases"), strings.Join(a.Builds(), ", "))
}

func conclusion(unfinished int, jobs slurm.State) string {
	switch {
	case unfinished == 0:
		return "Complete."
	case jobs.RunningJobs+jobs.QueuedJobs > 0:
		return fmt.Sprintf("Not complete. Slurm has %s running and %d queued.",
			spelling.Counted(jobs.RunningJobs, "job", "jobs"), jobs.QueuedJobs)
	}
	return "Not complete. Unless a run is under way, run the campaign again: it computes only what is lacking."
}
