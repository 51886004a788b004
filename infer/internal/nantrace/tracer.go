package nantrace

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// Entry is one number of a node, by its row-major index.
type Entry struct {
	Node  *ir.Node
	Index int
}

func notFinite(v float64) bool { return v-v != 0 }

// tracer follows a NaN or an infinity back through a graph, entry by entry.
type tracer struct {
	known   map[*ir.Node][]float64
	forward *ir.Forward            // if not nil, the fault is in the derivatives
	moves   map[*ir.Node][]float64 // for a rearrangement, where each entry comes from
	inScan  *stepFault             // set if the last path followed ended inside a recursion
	visit   family.Visit           // if not nil, it is shown each entry of a path, in the steps of recursions too
}

// stepFault is the origin of a fault in the body of a recursion.
type stepFault struct {
	tracer *tracer
	origin Entry
}

func newTracer(inputs map[*ir.Node][]float64) *tracer {
	return &tracer{known: inputs, moves: make(map[*ir.Node][]float64)}
}

// value evaluates n. It panics with an [*ir.Error] if it cannot.
func (t *tracer) value(n *ir.Node) []float64 {
	if t.known[n] == nil {
		if err := ir.Trace(context.Background(), n, t.known, func(n *ir.Node, value []float64) { t.known[n] = value }); err != nil {
			ir.Fail("", "%v", err)
		}
	}
	return t.known[n]
}

// values evaluates entries.
func (t *tracer) values(entries []Entry) (values []float64) {
	for _, e := range entries {
		values = append(values, t.value(e.Node)[e.Index])
	}
	return values
}

// watched returns the numbers of n among which the fault is sought.
func (t *tracer) watched(n *ir.Node) []float64 {
	if t.forward != nil {
		return t.value(t.forward.Tangent(n))
	}
	return t.value(n)
}

// follow returns the path from a bad entry to one that no bad entry explains.
// It does not end at a plain number, which belongs to the operation that uses it.
func (t *tracer) follow(from Entry) []Entry {
	t.inScan = nil
	path := []Entry{from}
	for {
		at := path[len(path)-1]
		if t.visit != nil {
			t.visit(at.Node, func() []float64 { return t.values(slices.Collect(t.sources(at, true))) })
		}
		next, ok := t.cause(at)
		if !ok {
			return path
		}
		if _, isNumber := next.Node.Op.(ir.NumOp); isNumber && len(path) > 1 {
			return path
		}
		path = append(path, next)
	}
}

// cause returns a bad entry from which e is computed, a NaN if there is one.
func (t *tracer) cause(e Entry) (Entry, bool) {
	if op, ok := e.Node.Op.(*ir.ScanOp); ok && t.forward == nil {
		return t.stepCause(e, op)
	}
	for _, bad := range []func(float64) bool{math.IsNaN, notFinite} {
		for source := range t.sources(e, false) {
			if bad(t.watched(source.Node)[source.Index]) {
				return source, true
			}
		}
	}
	return Entry{}, false
}

// stepCause is cause for a state of a recursion, whose step it runs again.
func (t *tracer) stepCause(e Entry, op *ir.ScanOp) (Entry, bool) {
	n, size := e.Node, e.Node.Args[0].Size()
	step, previous := e.Index/size, e.Index/size-1
	if op.Reverse {
		previous = step + 1
	}
	starts, inputs := make([]Entry, len(n.Args)), make(map[*ir.Node][]float64)
	for i, p := range op.Body.Params {
		switch starts[i].Node = n.Args[i]; {
		case i == 0 && previous >= 0 && previous < n.Shape[0]:
			starts[i] = Entry{n, previous * size}
		case i > 0 && i <= op.Series:
			starts[i].Index = step * p.Size()
		}
		inputs[p] = t.value(starts[i].Node)[starts[i].Index:][:p.Size()]
	}
	body := newTracer(inputs)
	body.visit = t.visit
	path := body.follow(Entry{op.Body.Result, e.Index % size})
	origin := path[len(path)-1]
	if i := slices.Index(op.Body.Params, origin.Node); i >= 0 {
		return Entry{starts[i].Node, starts[i].Index + origin.Index}, true
	}
	if t.inScan = body.inScan; t.inScan == nil {
		t.inScan = &stepFault{body, origin}
	}
	return Entry{}, false
}

// sources yields the entries from which e is computed. Of a selection's, those
// are the chosen one alone, unless all are asked for.
func (t *tracer) sources(e Entry, all bool) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		n := e.Node
		first, last := 0, len(n.Args)
		switch n.Op.(type) {
		case ir.ReshapeOp:
			yield(Entry{n.Args[0], e.Index})
			return
		case ir.SwapOp, ir.SliceOp, ir.ConcatOp, ir.GatherOp:
			yield(t.moved(e))
			return
		case ir.Alias:
			if first, last = 0, 1; t.forward != nil {
				first, last = 1, len(n.Args)
			}
		}
		if n.Op == &ir.Where && !all {
			eachSource(e, 0, func(cond Entry) bool {
				if first, last = 1, 2; t.value(cond.Node)[cond.Index] == 0 {
					first, last = 2, 3
				}
				return false
			})
		}
		for i := first; i < last && eachSource(e, i, yield); i++ {
		}
	}
}

// eachSource yields the entries of argument i that e may use, and reports whether it got through them.
func eachSource(e Entry, i int, yield func(Entry) bool) bool {
	arg := e.Node.Args[i]
	_, isAlias := e.Node.Op.(ir.Alias)
	if isAlias && i == 0 {
		return yield(Entry{arg, e.Index})
	}
	var walk func(axis, offset int) bool
	walk = func(axis, offset int) bool {
		if axis == 0 {
			return yield(Entry{arg, offset})
		}
		start, end := 0, arg.Shape.Len(axis)
		if inside, _ := e.Node.Follow(i, axis); inside == axis && -axis <= len(e.Node.Shape) {
			_, length, inner := e.Node.Shape.Split(axis)
			start = e.Index / inner % length
			end = start + 1
		}
		for j := start; j < end; j++ {
			if !walk(axis+1, offset*arg.Shape.Len(axis)+j) {
				return false
			}
		}
		return true
	}
	return walk(-len(arg.Shape), 0)
}

// moved returns the entry that a rearrangement puts at e. It finds it by rearranging positions in place of values.
func (t *tracer) moved(e Entry) Entry {
	n := e.Node
	if t.moves[n] == nil {
		args, next := make([][]float64, len(n.Args)), 0.0
		for i, a := range n.Args {
			args[i] = make([]float64, a.Size())
			for j := range args[i] {
				args[i][j], next = next, next+1
			}
		}
		if _, ok := n.Op.(ir.GatherOp); ok {
			args[1] = t.value(n.Args[1])
		}
		t.moves[n] = make([]float64, n.Size())
		if err := n.Op.Kernel(n)(context.Background(), t.moves[n], args); err != nil {
			ir.Fail("", "%v", err)
		}
	}
	position, i := int(t.moves[n][e.Index]), 0
	for ; position >= n.Args[i].Size(); i++ {
		position -= n.Args[i].Size()
	}
	return Entry{n.Args[i], position}
}

// reach returns some of the entries of each of count operands from which e is
// computed. operand tells which of them a node is, or -1.
func (t *tracer) reach(e Entry, count int, operand func(*ir.Node) int) [][]Entry {
	const budget = 1 << 14
	found, seen := make([][]Entry, count), make(map[Entry]bool)
	for queue := []Entry{e}; len(queue) > 0; queue = queue[1:] {
		for source := range t.sources(queue[0], true) {
			if len(seen) > budget {
				return found
			}
			if seen[source] {
				continue
			}
			seen[source] = true
			if i := operand(source.Node); i >= 0 {
				found[i] = append(found[i], source)
			} else {
				queue = append(queue, source)
			}
		}
	}
	return found
}
