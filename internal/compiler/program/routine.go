package program

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"github.com/paramcook/paramcook/internal/compiler/plan"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// routine is a plan with the machines that are not running it at the moment. The garbage collector may free
// all but one, and that one too if it is large and stays idle. A sync.Pool would
// keep the machines of a dead routine, and through them its data, for two more cycles.
type routine struct {
	plan   *plan.Plan
	kept   atomic.Pointer[plan.Machine] // a single caller takes and returns it without a lock
	mu     sync.Mutex                   // guards the rest
	idle   []weak.Pointer[plan.Machine]
	expiry *time.Timer
}

// A machine with more than largeMachine entries (32 MB) is kept for keepLarge, which is long beside the time to make it.
const largeMachine, keepLarge = 1 << 22, time.Second

// From an x of longInput entries (512 KB) on, the vectors that a search leaves behind at each step may fill the memory.
const longInput = 1 << 16

// lease is a machine in use. Its inputs are x, an extra vector, and the data.
type lease struct {
	*plan.Machine
	routine *routine
	inputs  int
}

// run runs the routine that is asked for. Unless it fails, the caller must release the lease.
func (p *Program) run(wanted lazy, x, extra []float64) (lease, error) {
	if err := p.checkLen("x", x); err != nil {
		return lease{}, err
	}
	if len(p.data) != len(p.dataInputs) {
		return lease{}, errors.New("the program has not been given its data")
	}
	r, err := wanted.get(p.ctx)
	if err != nil {
		return lease{}, err
	}
	if r.plan.Whole > largeMachine || len(x) > longInput {
		memory.Relieve()
	}
	m := r.takeIdle()
	if m == nil {
		if m, err = p.newMachine(r); err != nil {
			return lease{}, err
		}
	}
	l := lease{m, r, 2 + len(p.data)}
	l.Bind(0, x)
	l.Bind(1, extra)
	for i, d := range p.data {
		l.Bind(2+i, d)
	}
	if err := l.Run(p.ctx); err != nil {
		l.release()
		return lease{}, err
	}
	return l, nil
}

func (p *Program) newMachine(r *routine) (m *plan.Machine, err error) {
	err = p.retryInFreedMemory(func() (err error) {
		m, err = r.plan.Machine(p.ctx)
		return err
	})
	return m, err
}

// takeIdle returns a machine that is not in use, or nil.
func (r *routine) takeIdle() (w *plan.Machine) {
	if w = r.kept.Swap(nil); w != nil {
		return w
	}
	r.mu.Lock()
	for ; w == nil && len(r.idle) > 0; r.idle = r.idle[:len(r.idle)-1] {
		w = r.idle[len(r.idle)-1].Value()
	}
	r.mu.Unlock()
	return w
}

func (l lease) release() {
	for i := range l.inputs {
		l.Bind(i, nil)
	}
	r := l.routine
	if !r.kept.CompareAndSwap(nil, l.Machine) {
		r.letGo(l.Machine)
	} else if r.plan.Whole > largeMachine {
		r.expire()
	}
}

// letGo leaves w to the garbage collector, unless it is needed first.
func (r *routine) letGo(w *plan.Machine) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.idle = append(r.idle, weak.Make(w))
}

// dropKept lets the kept machine go, and reports whether there was one.
func (r *routine) dropKept() bool {
	w := r.kept.Swap(nil)
	if w != nil {
		r.letGo(w)
	}
	return w != nil
}

// expire lets the kept machine go after keepLarge, unless it is called again before.
func (r *routine) expire() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.expiry != nil {
		r.expiry.Reset(keepLarge)
		return
	}
	self := weak.Make(r)
	r.expiry = time.AfterFunc(keepLarge, func() {
		if r := self.Value(); r != nil {
			r.dropKept()
		}
	})
}
