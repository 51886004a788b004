package ir

import (
	"context"
	"fmt"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Differentiation and planning are deep recursions that return no errors. So a
// limit ends them by a panic, which passes through every [Try] up to [Interruptible].

// interruption is the value of that panic.
type interruption struct{ err error }

// Interrupt makes the nearest [Interruptible] return err, unless that is nil.
func Interrupt(err error) {
	if err != nil {
		panic(interruption{err})
	}
}

// Interruptible is [Try] for work that may call [Interrupt].
func Interruptible(build func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case interruption:
			err = r.err
		default:
			panic(r)
		}
	}()
	return Try(build)
}

// Under is [Try] for work that adds nodes to g, as lowering and differentiation do. It returns the context's
// error soon after that is done, and charges large constants to its budget. The graph stays fit for use.
func (g *Graph) Under(ctx context.Context, build func()) error {
	outer := g.ctx
	g.ctx = ctx
	defer func() { g.ctx = outer }()
	return Interruptible(build)
}

// Context returns that of the [Graph.Under] in progress, or else the background.
func (g *Graph) Context() context.Context {
	if g.ctx == nil {
		return context.Background()
	}
	return g.ctx
}

// poll interrupts the work on g if its context is done.
func (g *Graph) poll() {
	if g.ctx != nil {
		Interrupt(g.ctx.Err())
	}
}

// pollAt is poll for a loop with short steps, which asks at only some of them.
func (g *Graph) pollAt(step int) {
	const every = 1 << 14
	if step%every == 0 {
		g.poll()
	}
}

// abort ends the work on g with err: by an interruption where there is someone to catch one, and else by an [*Error].
func (g *Graph) abort(err error) {
	if g.ctx != nil {
		Interrupt(err)
	}
	fail("%v", err)
}

// nodeWords is about the memory of a node and of what the passes keep about it, in float64s.
const nodeWords = 64

// checkGrowth aborts unless there is memory for as many nodes again.
func (g *Graph) checkGrowth() {
	if err := memory.Check(g.Context(), g.count, nodeWords); err != nil {
		g.abort(fmt.Errorf("a graph of over %d operations %w", g.count, err))
	}
}

// Ints returns the constant vector with entries at(0), …, at(n-1).
func (g *Graph) Ints(n int, at func(i int) int) *Node {
	data, err := memory.UnclearedFloats(g.Context(), n)
	if err != nil {
		g.abort(fmt.Errorf("a table of %d numbers %w", n, err))
	}
	for i := range data {
		g.pollAt(i)
		data[i] = float64(at(i))
	}
	return g.Const(data, n)
}

// CheckStored returns an error if keeping size entries, the last of them for n, passes the memory limit by itself.
func CheckStored(ctx context.Context, n *Node, size int) error {
	err := memory.CheckAlone(ctx, size)
	if err != nil && size > n.Size() {
		return fmt.Errorf("storing %d numbers for one evaluation, the last in an array of shape %v, %w",
			size, n.Shape, memory.Reword(err, "passes the limit"))
	}
	return storingError(n, err)
}

func storingError(n *Node, refusal error) error {
	if refusal == nil {
		return nil
	}
	return fmt.Errorf("storing an array of shape %v for one evaluation %w", n.Shape, memory.Reword(refusal, "passes the limit"))
}

// scratchUser is implemented by Ops whose kernels hold memory that grows with their arrays.
type scratchUser interface{ scratch(n *Node) int }

// Scratch returns the number of entries that the kernel of n holds, beside its arguments and its result.
func Scratch(n *Node) int {
	if op, ok := n.Op.(scratchUser); ok {
		return op.scratch(n)
	}
	return 0
}
