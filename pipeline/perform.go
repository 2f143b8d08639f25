package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync/atomic"
	"time"

	"fermisea/storage"
)

// perform runs one task, and leaves its result to be written while the worker takes the next.
func (s *scheduler) perform(ctx context.Context, n *node) {
	start, in := time.Now(), &inputs{s: s, n: n, spool: s.archive.NewSpool(n.item.Path)}
	staged, err := s.stage(ctx, n, in)
	in.spool.Close()
	if err != nil {
		s.fail(ctx, n, err)
		return
	}
	took := time.Since(start)
	s.commits <- struct{}{}
	s.active.Go(func() {
		defer func() { <-s.commits }()
		result, err := staged.Commit()
		if err != nil {
			s.abort(err)
			return
		}
		if in.usesPartial.Load() {
			s.archive.DropPartial(n.item.Key)
		}
		fmt.Fprintf(s.log, "%s\tdone\t%s\t%.4f s\t%s\n", now(), n.item.Key, took.Seconds(), n.Task)
		s.locked(func() {
			s.succeed(n, result)
			if s.unsaved.IsZero() || start.Before(s.unsaved) {
				s.unsaved = start
			}
		})
		s.saveIfDue()
	})
}

// saveIfDue closes the open pack once it holds work that began too long ago.
func (s *scheduler) saveIfDue() {
	s.mu.Lock()
	due := !s.unsaved.IsZero() && time.Since(s.unsaved) >= saveEvery
	if due {
		s.unsaved = time.Time{}
	}
	s.mu.Unlock()
	if due {
		if err := s.archive.Flush(); err != nil {
			s.abort(err)
		}
	}
}

// stage computes a result and prepares it for the archive. What a task returns after ctx has ended is not
// trusted to be whole.
func (s *scheduler) stage(ctx context.Context, n *node, in Inputs) (staged *storage.Staged, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\n\n%s", cause, debug.Stack())
		}
	}()
	if n.Write != nil {
		return s.archive.StageFile(n.item, func(w io.Writer) error { return cmp.Or(n.Write(ctx, in, w), ctx.Err()) })
	}
	d, err := n.Run(ctx, in)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if d == nil {
		return nil, errors.New("internal error: the task returned no result")
	}
	if err := d.Check(); err != nil {
		return nil, err
	}
	s.locked(func() {
		s.releaseInputs(n)
		if s.hold(n, d) { // its users need not wait for the disk
			s.offer(n)
		}
	})
	return s.archive.Stage(n.item, d, n.origin())
}

// fail isolates a failed task. A disk that refuses to take or give files ends the run instead.
func (s *scheduler) fail(ctx context.Context, n *node, cause error) {
	if refusal, ok := errors.AsType[*storage.WriteError](cause); ok {
		s.abort(refusal)
	}
	s.abortIfUnread()
	if ctx.Err() != nil {
		return
	}
	failure, err := s.archive.RecordFailure(n.item.Key, fmt.Sprintf("%s: %v\n\n%s\n", n.Task, cause, n.origin()))
	if err != nil {
		s.abort(err)
	}
	fmt.Fprintf(s.log, "%s\tfailed\t%s\t%s\n", now(), n.item.Key, failure.Summary)
	s.locked(func() {
		s.failures = append(s.failures, failure)
		s.giveUp(n)
	})
}

func (s *scheduler) abortIfUnread() {
	if err := s.archive.Err(); err != nil {
		s.abort(err)
	}
}

// inputs implements [Inputs] for one node.
type inputs struct {
	s           *scheduler
	n           *node
	spool       *storage.Spool
	usesPartial atomic.Bool
}

// Load implements [Inputs]. A clone of a result in memory is exactly what reading its file gives.
func (in *inputs) Load(t *Task) (*storage.Dataset, error) {
	s := in.s
	s.mu.Lock()
	input := in.n.inputs[t]
	if input == nil {
		s.mu.Unlock()
		return nil, fmt.Errorf("internal error: it reads %s, which is not among its needs", t)
	}
	d, entry, shared := input.result, s.entries[input.entry], input.readers > 1
	s.mu.Unlock()

	if d == nil && in.n.InParts {
		return s.archive.LoadInParts(entry, in.n.Reads...)
	}
	if d == nil {
		var err error
		if d, err = s.archive.Load(entry, in.n.Reads...); err != nil || !shared || in.n.Reads != nil {
			return d, err
		}
		s.locked(func() { s.hold(input, d) })
	}
	if in.n.Reads != nil {
		return d.Select(in.n.Reads...), nil
	}
	return d.Clone(), nil
}

// Partial implements [Inputs].
func (in *inputs) Partial() (*storage.Dataset, bool) {
	d, ok := in.s.archive.Partial(in.n.item.Key)
	if ok {
		in.usesPartial.Store(true)
	}
	in.s.abortIfUnread()
	return d, ok
}

// SavePartial implements [Inputs].
func (in *inputs) SavePartial(d *storage.Dataset) error {
	in.usesPartial.Store(true)
	return in.s.archive.SavePartial(in.n.item.Key, d)
}
