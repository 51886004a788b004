package program

import (
	"errors"
	"sync"

	"github.com/paramcook/paramcook/internal/compiler/plan"
)

// routine is a plan with the machines that are not running it at the moment.
// Unlike a sync.Pool it keeps them through garbage collections.
type routine struct {
	plan *plan.Plan
	mu   sync.Mutex
	idle []*plan.Machine
}

// lease is a machine in use. Its inputs are x, an extra vector, and the data.
type lease struct {
	*plan.Machine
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
	r, err := get()
	if err != nil {
		return lease{}, err
	}
	l := lease{r.acquire(), r, 2 + len(p.data)}
	l.Bind(0, x)
	l.Bind(1, extra)
	for i, d := range p.data {
		l.Bind(2+i, d)
	}
	if err := l.Run(); err != nil {
		l.release()
		return lease{}, err
	}
	return l, nil
}

func (r *routine) acquire() *plan.Machine {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.idle) == 0 {
		return r.plan.Machine()
	}
	m := r.idle[len(r.idle)-1]
	r.idle = r.idle[:len(r.idle)-1]
	return m
}

func (l lease) release() {
	for i := range l.inputs {
		l.Bind(i, nil)
	}
	l.routine.mu.Lock()
	defer l.routine.mu.Unlock()
	l.routine.idle = append(l.routine.idle, l.Machine)
}
