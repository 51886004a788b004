package program

import (
	"errors"
	"sync"
	"weak"

	"github.com/paramcook/paramcook/internal/compiler/plan"
)

// routine is a plan with the machines that are not running it at the moment. The garbage collector
// frees those that stay idle for two of its cycles. A sync.Pool alone would do that too, but
// may hide a machine from a goroutine that has changed threads, and one can take gigabytes.
type routine struct {
	plan  *plan.Plan
	mu    sync.Mutex
	idle  []weak.Pointer[workspace]
	alive sync.Pool // keeps the idle ones
}

type workspace struct {
	*plan.Machine
	self weak.Pointer[workspace]
}

// lease is a machine in use. Its inputs are x, an extra vector, and the data.
type lease struct {
	*workspace
	routine *routine
	inputs  int
}

// run runs the routine that get returns. Unless it fails, the caller must release the lease.
func (p *Program) run(get lazy, x, extra []float64) (lease, error) {
	if err := p.checkLen("x", x); err != nil {
		return lease{}, err
	}
	if len(p.data) != len(p.dataInputs) {
		return lease{}, errors.New("the program has not been given its data")
	}
	r, err := get.in(p)
	if err != nil {
		return lease{}, err
	}
	l := lease{r.acquire(), r, 2 + len(p.data)}
	for i, d := range p.data {
		l.Bind(2+i, d)
	}
	return l, p.execute(l, x, extra)
}

func (r *routine) acquire() (w *workspace) {
	r.mu.Lock()
	for ; w == nil && len(r.idle) > 0; r.idle = r.idle[:len(r.idle)-1] {
		w = r.idle[len(r.idle)-1].Value()
	}
	r.mu.Unlock()
	if r.alive.Get(); w == nil {
		w = &workspace{Machine: r.plan.Machine()}
		w.self = weak.Make(w)
	}
	return w
}

func (l lease) release() {
	for i := range l.inputs {
		l.Bind(i, nil)
	}
	l.routine.mu.Lock()
	defer l.routine.mu.Unlock()
	l.routine.idle = append(l.routine.idle, l.self)
	l.routine.alive.Put(l.workspace)
}
