package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"fermisea/internal/version"
	"fermisea/storage"
)

// TaskError lists the tasks that failed. Everything that did not need them has run.
type TaskError struct {
	Failures []storage.Failure
	Skipped  int // tasks whose inputs do not exist
}

// Error counts the tasks.
func (e *TaskError) Error() string {
	return fmt.Sprintf("failed tasks: %d; tasks left out for want of their inputs: %d", len(e.Failures), e.Skipped)
}

// Run computes what is left on this machine. The error is a [TaskError] if only tasks failed. When ctx ends,
// Run returns within about a second, even if a task does not.
func (w *Work) Run(ctx context.Context) error {
	if w.frozen != nil { // the archive was claimed when the plan was frozen
		outcome := w.execute(ctx, w.frozen.LogDir())
		if w.final == nil {
			return outcome
		}
		return w.finish(outcome)
	}
	idle := w.Progress().Left() == 0 && len(w.borrowed) == 0
	if idle && w.options.Until != "" && w.records == nil && w.packs == nil {
		return nil // it has nothing to add, and so takes no results away
	}
	if err := w.begin(); err != nil || idle {
		return err
	}
	return w.finish(w.execute(ctx, filepath.Join(w.options.Dir, storage.LogsDir)))
}

// Conclude ends like [Work.Run] after other processes have done the work, or as much of it as they could.
func (w *Work) Conclude() error {
	w.Poll()
	var failed []storage.Failure
	for key, failure := range w.archive.Failures() {
		if i, planned := w.index[key]; planned && w.pending(i) {
			failed = append(failed, failure)
		}
	}
	if err := w.archive.Err(); err != nil {
		return err
	}
	return w.finish(taskError(failed, w.Progress().Left()-len(failed)))
}

// taskError returns nil if no task was lost.
func taskError(failures []storage.Failure, skipped int) error {
	if len(failures)+skipped == 0 {
		return nil
	}
	slices.SortFunc(failures, func(a, b storage.Failure) int { return strings.Compare(a.Summary, b.Summary) })
	return &TaskError{failures, skipped}
}

// begin claims the archive, clears away what must not be trusted, and takes in what other archives have.
func (w *Work) begin() error {
	if err := w.archive.Begin(w.entries); err != nil {
		return err
	}
	if err := w.archive.Mend(w.entries, w.Damage()); err != nil {
		return err
	}
	for _, i := range slices.Sorted(maps.Keys(w.borrowed)) {
		e, err := w.archive.Borrow(w.borrowed[i].from, w.borrowed[i].entry)
		if err != nil {
			return cmp.Or(w.archive.Flush(), err)
		}
		w.entries[i] = e
		delete(w.borrowed, i)
	}
	return cmp.Or(w.archive.Flush(), w.archive.ForgetFailures())
}

// finish writes the manifest, unless the run was cut short. Readers then derive it from the files.
func (w *Work) finish(outcome error) error {
	if _, onlyTasksFailed := errors.AsType[*TaskError](outcome); outcome != nil && !onlyTasksFailed {
		return outcome
	}
	return cmp.Or(w.archive.Finish(w.entries), outcome)
}

// execute runs the pending tasks, and logs them in a new file in logDir.
func (w *Work) execute(ctx context.Context, logDir string) error {
	log := openLog(logDir)
	defer log.Close()
	fmt.Fprintf(log, "%s\tstart\t%d tasks, %d workers, build %s\n", now(), w.Progress().Left(), w.options.Workers, w.options.Build)
	fmt.Fprintf(log, "%s\tplatform\t%s\n", now(), version.Platform())

	s := newScheduler(w, log)
	err := s.run(ctx)
	err = cmp.Or(w.archive.Flush(), err, w.archive.Err()) // also after an interrupt
	if err == nil {
		err = taskError(s.failures, s.skipped)
	}
	fmt.Fprintf(log, "%s\tend\t%v\n", now(), cmp.Or(err, errors.New("done")))
	return err
}

// openLog creates a file that no other process writes to. A run goes on without one: writing to the nil file
// only returns an error, and a disk that refuses the log will refuse the first checkpoint too.
func openLog(dir string) *os.File {
	host, _ := os.Hostname()
	name := fmt.Sprintf("%s-%s-%d.log", time.Now().UTC().Format("20060102T150405Z"), filepath.Base(host), os.Getpid())
	_ = os.MkdirAll(dir, 0o777)
	file, _ := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return file
}

func now() string { return time.Now().UTC().Format("2006-01-02T15:04:05.000Z") }
