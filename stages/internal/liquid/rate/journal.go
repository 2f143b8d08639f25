package rate

import (
	"context"
	"time"
)

// saveEvery is how much work a killed task can lose, besides the entry in hand.
const saveEvery = 20 * time.Second

// A Journal records the costly steps of a calculation in the order in which they are
// made. The calculation is deterministic, so one that starts with the journal of an
// interrupted attempt replays those steps at no cost and ends with the same bits.
//
// After the first error every step returns zeros at once, which ends all refinement.
type Journal struct {
	done    <-chan struct{}
	cause   func() error
	save    func(entries []float64) error
	entries []float64
	next    int
	saved   time.Time
	err     error
}

// NewJournal returns a journal that begins with earlier entries, and stops with ctx.
// It passes all of its entries to save now and then, unless save is nil.
func NewJournal(ctx context.Context, earlier []float64, save func(entries []float64) error) *Journal {
	return &Journal{done: ctx.Done(), cause: ctx.Err, save: save, entries: earlier, saved: time.Now()}
}

// Err returns the error that stopped the calculation.
func (j *Journal) Err() error { return j.err }

// Stopped reports whether the calculation should end. Long steps poll it.
func (j *Journal) Stopped() bool {
	select {
	case <-j.done:
		if j.err == nil {
			j.err = j.cause()
		}
	default:
	}
	return j.err != nil
}

// Step returns the n numbers that compute adds to a slice of zeros.
func (j *Journal) Step(n int, compute func(out []float64)) []float64 {
	if j.next+n > len(j.entries) {
		out := make([]float64, n)
		if !j.Stopped() {
			compute(out)
		}
		if j.Stopped() {
			j.flush()
			return make([]float64, n)
		}
		j.entries = append(j.entries[:j.next], out...)
		if time.Since(j.saved) > saveEvery {
			j.flush()
		}
	}
	j.next += n
	return j.entries[j.next-n : j.next]
}

// flush saves the entries, unless too little work is at stake to be worth a file.
func (j *Journal) flush() {
	if j.save == nil || time.Since(j.saved) < time.Second {
		return
	}
	if err := j.save(j.entries); err != nil && j.err == nil {
		j.err = err
	}
	j.saved = time.Now()
}
