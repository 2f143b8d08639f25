package pipeline

import (
	"container/heap"
	"context"
	"io"
	"slices"
	"sync"
	"time"

	"fermisea/storage"
)

const (
	// heldBytes bounds the results that stay in memory for the tasks that need them. Others are read from disk.
	heldBytes = 128 << 20
	// commitsPerWorker bounds the files that wait for the disk while their workers go on.
	commitsPerWorker = 4
	// grace is how long tasks get to save their partial sums when a run is cut short.
	grace = time.Second
)

// saveEvery is how much finished work a kill may lose. It is a variable so that tests need not wait for it.
var saveEvery = 20 * time.Second

// node is a task in progress, or a result that one needs.
type node struct {
	vertex
	entry  int
	inputs map[*Task]*node

	turn     int     // the order in which its case was admitted
	urgency  float64 // the cost of the longest chain of tasks that starts here
	waiting  int     // inputs that are not available yet
	users    []*node // that wait for it
	readers  int     // tasks that need it and have not returned
	result   *storage.Dataset
	finished bool // committed, failed or skipped
}

// scheduler hands tasks to workers. It admits another case only when a worker would otherwise stand idle, which
// bounds memory and finishes the cases in order. Work.mu guards its fields and those of the nodes.
type scheduler struct {
	*Work
	log     io.Writer
	abort   context.CancelCauseFunc
	changed *sync.Cond
	commits chan struct{}
	active  sync.WaitGroup

	queue      []caseWork // not admitted yet
	finalDue   bool
	planning   int // workers that are admitting a case
	turns      int
	live       map[int]*node // by entry
	ready      readyHeap
	unfinished int
	held       int
	lost       map[int]bool // entries that this run cannot compute
	failures   []storage.Failure
	skipped    int
	unsaved    time.Time // when the earliest task began whose result is not safe yet
}

func newScheduler(w *Work, log io.Writer) *scheduler {
	return &scheduler{
		Work: w, log: log, changed: sync.NewCond(&w.mu), commits: make(chan struct{}, commitsPerWorker*w.options.Workers),
		queue:    slices.DeleteFunc(slices.Clone(w.cases), func(c caseWork) bool { return !slices.ContainsFunc(c.entries, w.pending) }),
		finalDue: w.final != nil, live: map[int]*node{}, lost: map[int]bool{},
	}
}

// run returns an error only if the run was cut short.
func (s *scheduler) run(ctx context.Context) error {
	ctx, s.abort = context.WithCancelCause(ctx)
	defer s.abort(nil)
	for range s.options.Workers {
		s.active.Go(func() {
			for n := s.next(ctx); n != nil; n = s.next(ctx) {
				s.perform(ctx, n)
			}
		})
	}
	idle := make(chan struct{})
	go func() {
		s.active.Wait()
		close(idle)
	}()
	ticks := time.NewTicker(saveEvery / 20)
	defer ticks.Stop()
	for {
		select {
		case <-ticks.C:
			s.saveIfDue()
			continue
		case <-idle:
		case <-ctx.Done():
			s.locked(func() {})
			select {
			case <-idle:
			case <-time.After(grace):
			}
		}
		return context.Cause(ctx)
	}
}

// locked changes the state and wakes the workers.
func (s *scheduler) locked(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	s.changed.Broadcast()
}

// next waits for a task that can run. It returns nil when there will be no more.
func (s *scheduler) next(ctx context.Context) *node {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ctx.Err() == nil {
		switch {
		case len(s.ready) > 0:
			n := heap.Pop(&s.ready).(*node) //nolint:forcetypeassert // the heap holds nothing else
			s.started[n.entry] = time.Now()
			return n
		case len(s.queue) > 0:
			s.admitNextCase()
		case s.unfinished+s.planning > 0:
			s.changed.Wait()
		case s.finalDue:
			s.finalDue = false
			s.admitFinal()
		default:
			return nil
		}
	}
	return nil
}

func (s *scheduler) admitNextCase() {
	c := s.queue[0]
	s.queue = s.queue[1:]
	s.planning++
	s.mu.Unlock()
	g, err := s.replan(c)
	s.mu.Lock()
	s.planning--
	if err != nil {
		s.abort(err)
		return
	}
	s.admit(g)
}

// admitFinal lets the final tasks run only if nothing else is missing, so that no table of all cases exists in
// an archive that is not complete.
func (s *scheduler) admitFinal() {
	incomplete := slices.ContainsFunc(s.cases, func(c caseWork) bool {
		return slices.ContainsFunc(c.entries, func(entry int) bool { return !s.entries[entry].Done })
	})
	if !incomplete {
		s.admit(s.final)
		return
	}
	for _, v := range s.final.vertices[s.final.stubs:] {
		if s.pending(s.index[v.item.Key]) {
			s.skipped++
		}
	}
}

// admit makes a node of every pending vertex. One that another case has brought already is shared.
func (s *scheduler) admit(g *graph) {
	s.turns++
	urgency := make([]float64, len(g.vertices))
	for at, v := range slices.Backward(g.vertices) {
		urgency[at] += v.cost()
		for _, need := range v.needs {
			urgency[need] = max(urgency[need], urgency[at])
		}
	}
	for at, v := range g.vertices {
		entry := s.index[v.item.Key]
		if !s.pending(entry) || s.lost[entry] || s.live[entry] != nil {
			continue
		}
		n := &node{vertex: v, entry: entry, inputs: map[*Task]*node{}, turn: s.turns, urgency: urgency[at]}
		s.live[entry] = n
		s.unfinished++
		s.connect(n, g)
	}
	s.changed.Broadcast()
}

// connect ties a new node to its inputs.
func (s *scheduler) connect(n *node, g *graph) {
	for i, at := range n.needs {
		need := g.vertices[at]
		entry := s.index[need.item.Key]
		input := s.live[entry]
		if s.lost[entry] || input == nil && !s.entries[entry].Done {
			s.skip(n)
			return
		}
		if input == nil {
			input = &node{vertex: need, entry: entry, finished: true}
			s.live[entry] = input
		}
		if n.inputs[n.Needs[i]] != nil {
			continue
		}
		n.inputs[n.Needs[i]] = input
		input.readers++
		if !input.finished && input.result == nil {
			input.users = append(input.users, n)
			n.waiting++
		}
	}
	if n.waiting == 0 {
		heap.Push(&s.ready, n)
	}
}

// hold keeps a result in memory, if there are readers and room for it. A case file that is all in memory
// always has room, since its readers come next.
func (s *scheduler) hold(n *node, d *storage.Dataset) bool {
	if n.readers == 0 || n.result != nil || d.OnDisk() || n.Path == "" && s.held+d.Size() > heldBytes {
		return false
	}
	n.result = d
	s.held += d.Size()
	return true
}

// offer tells the users of a node that its result is available.
func (s *scheduler) offer(n *node) {
	for _, user := range n.users {
		user.waiting--
		if user.waiting == 0 && !user.finished {
			heap.Push(&s.ready, user)
		}
	}
	n.users = nil
}

// releaseInputs is called when a task will read no more.
func (s *scheduler) releaseInputs(n *node) {
	for _, input := range n.inputs {
		input.readers--
		s.tidy(input)
	}
	n.inputs = nil
}

// tidy lets go of what nobody will ask for.
func (s *scheduler) tidy(n *node) {
	if n.readers > 0 {
		return
	}
	if n.result != nil {
		s.held -= n.result.Size()
		n.result = nil
	}
	if n.finished {
		delete(s.live, n.entry)
	}
}

func (s *scheduler) retire(n *node) {
	n.finished = true
	s.unfinished--
	s.releaseInputs(n)
	s.tidy(n)
}

func (s *scheduler) succeed(n *node, result storage.Entry) {
	s.complete(n.entry, result)
	s.offer(n)
	s.retire(n)
}

func (s *scheduler) skip(n *node) {
	s.skipped++
	s.giveUp(n)
}

// giveUp retires a node without a result, and with it all that wait for it.
func (s *scheduler) giveUp(n *node) {
	s.lost[n.entry] = true
	delete(s.started, n.entry)
	s.progress.Spent += s.marks[n.entry].cost
	s.retire(n)
	for _, user := range n.users {
		if !user.finished {
			s.skip(user)
		}
	}
}

// readyHeap puts earlier cases first, and within a case the longest chain, so that no core idles at its end.
type readyHeap []*node

func (h readyHeap) Len() int      { return len(h) }
func (h readyHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }

func (h readyHeap) Less(i, j int) bool {
	if h[i].turn != h[j].turn {
		return h[i].turn < h[j].turn
	}
	return h[i].urgency > h[j].urgency
}

func (h *readyHeap) Push(n any) { *h = append(*h, n.(*node)) } //nolint:forcetypeassert // as in next

func (h *readyHeap) Pop() any {
	last := len(*h) - 1
	n := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return n
}
