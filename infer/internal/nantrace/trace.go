package nantrace

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// Fault is why an expression is not finite. The zero Fault means that no cause was found.
type Fault struct {
	// Text names the user's operation and its operands, as in "Log of -1.5 gives NaN".
	Text string
	// Overflow is set if float64 is to blame rather than an argument outside an
	// operation's domain: a result overflowed, or underflowed to 0 or to another
	// limit, as in Log(Exp(-800)) and Log(1 - Expit(40)).
	Overflow bool
	// Requirement is set if Text ends with a requirement of a density, as in "sigma is 0, but must be positive".
	Requirement bool
	// InData is set if data and constants alone break it, so that no value of the parameters can mend the fault.
	InData bool
}

// Expression is a function Y of X, at a point, in primitives.
type Expression struct {
	X, Y   *ir.Node
	Inputs map[*ir.Node][]float64 // the values of X and of every other input
	// Maker returns the user's operation that made a node, or nil.
	Maker func(n *ir.Node) *gorgonia.Node
	// Computes reports whether n is the result of the user's operation op.
	Computes func(n *ir.Node, op *gorgonia.Node) bool
}

// Trace explains the first NaN in e.Y, or else its first infinity, or else those
// of its derivatives. It also returns the path from there to the origin. The
// Fault is zero if that is an input, or if e cannot be evaluated. Trace adds
// nodes to the graph of e.
func Trace(ctx context.Context, e Expression) (fault Fault, path []Entry) {
	t := newTracer(maps.Clone(e.Inputs))
	// A failure to evaluate leaves the fault unexplained; the fit reports it.
	_ = e.X.Graph.Under(ctx, func() {
		if !slices.ContainsFunc(t.value(e.Y), notFinite) {
			ones := e.X.Graph.Const(slices.Repeat([]float64{1}, e.X.Size()), e.X.Size())
			t.forward = ir.NewForward([]*ir.Node{e.X}, []*ir.Node{ones})
		}
		first := slices.IndexFunc(t.watched(e.Y), math.IsNaN)
		if first < 0 {
			first = slices.IndexFunc(t.watched(e.Y), notFinite)
		}
		if first < 0 {
			return
		}
		var c culprit
		path, c = e.blame(t, Entry{e.Y, first})
		if c.op != nil && c.op.Op() != nil {
			fault = e.explain(t, path, c)
		}
	})
	return fault, path
}

// explain words the fault that a path has led to.
func (e Expression) explain(t *tracer, path []Entry, c culprit) Fault {
	origin, inquiry := path[len(path)-1], family.NewInquiry(e.X, e.Y, e.Computes)
	for _, at := range path {
		op := e.Maker(at.Node)
		b := inquiry.Step(op, at.Node, func(marked *ir.Node, visit family.Visit) {
			again := newTracer(t.known)
			again.visit = visit
			again.follow(Entry{marked, at.Index})
		})
		if b != nil {
			c = e.culpritOn(t, path, op) // the origin may be a node that another density made first
			text := b.Explain(t.describe(op.Op().String(), origin, c.operands))
			return Fault{Text: text, Overflow: t.overflowed(origin, c.result, e.Inputs), Requirement: true, InData: b.InData}
		}
	}
	return Fault{Text: t.describe(c.op.Op().String(), origin, c.operands), Overflow: t.overflowed(origin, c.result, e.Inputs)}
}

// culprit is the user's operation in which a fault begins.
type culprit struct {
	op       *gorgonia.Node
	result   Entry     // its entry that is not finite
	operands [][]Entry // the entries of each operand that it read for that
}

// culpritOn returns op with the first of its entries on a path, and what it read for that.
func (e Expression) culpritOn(t *tracer, path []Entry, op *gorgonia.Node) culprit {
	result := path[slices.IndexFunc(path, func(at Entry) bool { return e.Maker(at.Node) == op })]
	operands := expr.Operands(op)
	return culprit{op, result, t.reach(result, len(operands), func(n *ir.Node) int {
		return slices.IndexFunc(operands, func(op *gorgonia.Node) bool { return e.Computes(n, op) })
	})}
}

// blame returns the path from a bad entry to its origin, and the user's operation there, if any.
func (e Expression) blame(t *tracer, from Entry) (path []Entry, c culprit) {
	for {
		leg := t.follow(from)
		path = append(path, leg...)
		op := e.Maker(leg[len(leg)-1].Node)
		if op == nil {
			return path, culprit{}
		}
		c = e.culpritOn(t, leg, op)
		// A density turns a parameter that is NaN into a NaN of its own.
		read := slices.Concat(c.operands...)
		i := slices.IndexFunc(read, func(at Entry) bool { return math.IsNaN(t.value(at.Node)[at.Index]) && len(at.Node.Args) > 0 })
		if i < 0 || t.forward != nil || !strings.HasPrefix(op.Op().String(), "dist.") {
			return path, c
		}
		from = read[i]
	}
}

// overflowed reports whether the fault that begins at origin and shows in result
// is due to the range of float64. It is if result is finite once every overflow
// and underflow before it is replaced by a number within range.
func (t *tracer) overflowed(origin, result Entry, inputs map[*ir.Node][]float64) bool {
	switch origin.Node.Op.(type) {
	case ir.SumOp, ir.CumSumOp, ir.ScatterOp, ir.MatMulOp: // sums of products are defined everywhere
		return true
	}
	y := result.Node
	if t.forward != nil {
		y = t.forward.Tangent(y)
	}
	r, values := ir.NewSaturator(), make(map[*ir.Node][]float64)
	for n, value := range inputs {
		values[r.Rewrite(n)] = value
	}
	value, err := ir.EvalContext(y.Graph.Context(), r.Rewrite(y), values)
	return err == nil && !notFinite(value[result.Index])
}
