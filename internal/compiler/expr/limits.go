package expr

import (
	"context"
	"fmt"
	"iter"
	"math"
	"sync"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// The functions that build a Gorgonia graph take nothing but nodes. So the limits on
// a building in progress are kept here, by its graph, and each new node looks them up.
var building sync.Map // of *limits

type limits struct {
	ctx       context.Context // nil outside [Under]
	allowance *Allowance      // nil outside [Within]
}

// Allowance is how much a graph may grow.
type Allowance struct {
	Nodes   int
	Entries int // of the arrays that [Table] makes

	nodes, entries int // so far
}

func limitsOf(g *gorgonia.ExprGraph) limits {
	if l, ok := building.Load(g); ok {
		return *l.(*limits)
	}
	return limits{}
}

// impose sets the limits of g until the result is called.
func impose(g *gorgonia.ExprGraph, l limits) (restore func()) {
	if outer, nested := building.Swap(g, &l); nested {
		return func() { building.Store(g, outer) }
	}
	return func() { building.Delete(g) }
}

// Under is [ir.Try] for a function that adds nodes to g, such as a user's log-likelihood. Once
// the context is done, the next node ends that function, and Under returns the context's error.
func Under(ctx context.Context, g *gorgonia.ExprGraph, build func()) error {
	defer impose(g, limits{ctx, limitsOf(g).allowance})()
	return ir.Interruptible(build)
}

// Within runs build, in which an operation on g fails if it passes the allowance.
func Within(a *Allowance, g *gorgonia.ExprGraph, build func()) {
	defer impose(g, limits{limitsOf(g).ctx, a})()
	build()
}

// admit counts a node of the named operation.
func (l limits) admit(name string) {
	a := l.allowance
	if a == nil {
		return
	}
	a.nodes++
	if a.nodes > a.Nodes {
		ir.Fail(name, "the graph would have over %d operations, which is the limit", a.Nodes)
	}
}

// try is [ir.Try] for work on a graph of primitives. It passes on an interruption.
func (l limits) try(g *ir.Graph, build func()) (misuse error) {
	if l.ctx == nil {
		return ir.Try(build)
	}
	ir.Interrupt(g.Under(l.ctx, func() { misuse = ir.Try(build) }))
	return misuse
}

// Table returns the constant vector of n entries. It is for one that follows from shapes, which may be
// of any size at no cost to their author: so it checks the limits of g before it asks for the entries.
func Table(g *gorgonia.ExprGraph, n int, entries iter.Seq[float64]) *gorgonia.Node {
	const name = "Const"
	l := limitsOf(g)
	if a := l.allowance; a != nil {
		a.entries += min(n, math.MaxInt/2)
		if a.entries > a.Entries {
			ir.Fail(name, "with a table of %d numbers, the graph's tables would have over %d, which is the limit", n, a.Entries)
		}
	}
	ctx := l.ctx
	if ctx == nil {
		ctx = context.Background()
	}
	data, err := memory.UnclearedFloats(ctx, n)
	if err != nil {
		err = fmt.Errorf("a table of %d numbers %w", n, err)
		if l.ctx != nil {
			ir.Interrupt(err)
		}
		ir.Fail(name, "%v", err)
	}
	data, pace := data[:0], guard.NewPace(ctx)
	for v := range entries {
		if pace.Stopped(1) {
			ir.Interrupt(ctx.Err())
		}
		data = append(data, v)
	}
	c := ir.NewConst(data)
	return Fixed(g, name, func(g *ir.Graph, _ []*ir.Node) *ir.Node { return c.In(g, n) })
}
