// Package pipeline runs a graph of pure tasks into an archive. It gives each task a key, skips those whose
// results are there already, and spreads the rest over cores or cluster jobs. It knows no physics.
package pipeline

import (
	"context"
	"io"

	"fermisea/storage"
)

// Export is the stage of the tasks that turn checkpoints into the files that people open.
const Export = "export"

// Stages returns the names of the stages that compute, in order. [Export] follows them.
func Stages() []string {
	return []string{"screening", "rates", "hilbert", "spectra", "observables"}
}

// Param is one parameter of a task. Equal parameters must be spelled alike, since Value enters the key as text.
type Param struct{ Name, Value string }

// Task is a pure function of its parameters and of the results of the tasks that it needs. Its key is a hash of
// Stage, Version, Params, Path and the keys of Needs, each in the order given. Tasks with equal keys are one task.
type Task struct {
	Stage      string
	Case, Name string // for people; no part of the key
	Version    int    // of the algorithm; must rise whenever the result changes
	Params     []Param
	Needs      []*Task
	Cost       float64 // rough CPU seconds, for the order of work, the time left and the size of cluster jobs
	Memory     float64 // rough bytes, if it needs many

	// Run computes the result. It should return soon after ctx ends, and may save its partial sums first.
	Run func(ctx context.Context, in Inputs) (*storage.Dataset, error)

	// Reads, unless nil, names the only arrays that the task wants from its Needs. It also promises not to
	// change their values, so that nothing needs to be copied.
	Reads []string
	// InParts lets Load leave the large arrays among Reads on disk; see [storage.Writer.LoadInParts].
	InParts bool
	// Path, for an export, is where in the archive the result goes instead of into a checkpoint.
	Path string
	// Write replaces Run for an export that is no dataset.
	Write func(ctx context.Context, in Inputs, w io.Writer) error
}

// Inputs is all that a running task sees of the archive.
type Inputs interface {
	// Load returns the verified result of one of the task's Needs, as a copy that the caller may change unless
	// the task sets Reads.
	Load(t *Task) (*storage.Dataset, error)
	// Partial returns what an interrupted attempt at this task last saved.
	Partial() (*storage.Dataset, bool)
	// SavePartial keeps a long task's state until it finishes. Going on from that state must give the same bits
	// as an unbroken run.
	SavePartial(d *storage.Dataset) error
}

// SpoolOf returns where a running task may put arrays of its result that outgrow the memory. It is nil, which
// keeps them in memory, if the inputs are not those of a [Work].
func SpoolOf(in Inputs) *storage.Spool {
	if in, ok := in.(*inputs); ok {
		return in.spool
	}
	return nil
}

// Plan is the graph of a campaign. It is made case by case, so that only the cases in progress are in memory.
type Plan struct {
	Campaign []byte    // the text of campaign.yaml
	Folders  [2]string // where its relative paths may start; "" is the working directory
	Cases    []string  // the names of the cases

	// Case returns the tasks of one case. It is called more than once, from several goroutines, and must give
	// the same keys in the same order each time.
	Case func(i int) (CaseTasks, error)
	// Final returns the tasks that join the cases, given the Summary of each. They run when all else is done.
	Final func(summaries []*Task) []*Task
}

// CaseTasks is the graph of one case: these tasks and all that they need.
type CaseTasks struct {
	Tasks   []*Task
	Summary *Task // all that the final tasks may read of the case
}
