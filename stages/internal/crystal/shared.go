package crystal

import (
	"context"
	"sync"

	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
)

// gridOrbitals are the orbitals of the whole grid, in real arithmetic or in complex.
type gridOrbitals interface {
	// Head returns 1/ε − 1 at G = G' = 0, at the frequencies z.
	Head(ctx context.Context, q zone.Point, z []complex128) ([]complex128, error)
}

// sharedOrbitals gives the tasks of a case one copy of the orbitals, for they are most of a run's memory.
type sharedOrbitals[T gridOrbitals] struct {
	read func(context.Context, *step.Reader) (T, error)

	mu     sync.Mutex
	loaded bool
	all    T
}

// load returns the orbitals, which the first task to ask reads from their checkpoints. If it fails, the next one tries again.
func (s *sharedOrbitals[T]) load(ctx context.Context, r *step.Reader) (T, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.loaded {
		all, err := s.read(ctx, r)
		if err != nil {
			return all, err
		}
		s.all, s.loaded = all, true
	}
	return s.all, r.Err()
}

// head returns the run of a task that stores 1/ε − 1 at q and the frequencies z.
func (s *sharedOrbitals[T]) head(q zone.Point, z []complex128) func(context.Context, *step.Reader, *step.Checkpoint) error {
	return func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
		all, err := s.load(ctx, r)
		if err != nil {
			return err
		}
		head, err := all.Head(ctx, q, z)
		c.Put("head", step.Flat(head)...)
		return err
	}
}
