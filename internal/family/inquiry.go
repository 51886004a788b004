package family

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Breach is a requirement that an argument does not meet.
type Breach struct {
	Requirement
	// InData is set if data and constants alone break it, and no selection that the parameters decide could pass over it.
	InData bool

	value, density float64 // of the argument, and of the density there
	inScan         bool
}

// Explain adds the requirement to the description of the operation in which it is broken.
func (b *Breach) Explain(operation string) string {
	if b.inScan {
		operation = fmt.Sprintf("%s within Scan gives %v", b.Function, b.density)
	}
	return operation + ": " + b.broken(b.value)
}

// Visit is shown a node that a fault passes through. operands returns the numbers that its entry is computed from.
type Visit func(n *ir.Node, operands func() []float64)

// Inquiry looks for a broken requirement along the path from a result that is not finite to the origin of that fault.
type Inquiry struct {
	nodes     []*ir.Node // that the result is computed from
	computes  func(*ir.Node, *graph.Node) bool
	varies    map[*ir.Node]bool // whether a node may depend on the parameters
	tried     map[*graph.Node]bool
	avoidable bool // the path so far has a selection that the parameters decide
}

// NewInquiry returns an inquiry into y, a function of the parameters x. It adds nodes to their graph.
// computes reports whether a node is the result of one of the user's operations.
func NewInquiry(x, y *ir.Node, computes func(*ir.Node, *graph.Node) bool) *Inquiry {
	q := &Inquiry{nodes: ir.Sorted(y), computes: computes, varies: map[*ir.Node]bool{x: true}, tried: make(map[*graph.Node]bool)}
	q.findVarying(y)
	return q
}

// Step takes the next node of the path, and the user's operation that made it or nil. If that is a density or a
// Scan, follow must trace the same entry of marked to its origin. Step returns the breach on that way, or nil.
func (q *Inquiry) Step(op *graph.Node, n *ir.Node, follow func(marked *ir.Node, visit Visit)) (found *Breach) {
	if name := nameOf(op); !q.tried[op] && (name == "Scan" || strings.HasPrefix(name, "dist.")) {
		q.tried[op] = true
		_ = ir.Try(func() { found = q.search(op, n, follow) }) // what cannot be built again goes unexplained
	}
	q.avoidable = q.avoidable || q.selects(n)
	return found
}

// search returns the last breach that the fault in result passes on its way through op.
func (q *Inquiry) search(op *graph.Node, result *ir.Node, follow func(*ir.Node, Visit)) (found *Breach) {
	lowering, marks := expr.NewLowering(result.Graph), make(Marks)
	q.lowerOperands(lowering, op)
	result.Graph.Notes = marks
	defer func() { result.Graph.Notes = nil }()
	marked := withoutRepeats(lowering.Lower(op), result.Shape)
	q.findVarying(marked)

	avoidable := q.avoidable
	follow(marked, func(n *ir.Node, operands func() []float64) {
		avoidable = avoidable || q.selects(n)
		requirement, isMark := marks[n.Op]
		if !isMark {
			return
		}
		values := operands()
		density, holds, value := values[0], values[1], values[2]
		isFault := math.IsNaN(density) || math.IsInf(density, 0)
		if isFault && holds == 0 && !math.IsNaN(value) {
			inData := !avoidable && !q.varies[n.Args[1]]
			found = &Breach{Requirement: requirement, InData: inData, value: value, density: density, inScan: nameOf(op) == "Scan"}
		}
	})
	return found
}

// lowerOperands gives lowering the nodes that the operands of op have become.
func (q *Inquiry) lowerOperands(lowering *expr.Lowering, op *graph.Node) {
	for _, operand := range expr.Operands(op) {
		for _, n := range q.nodes { // of several, the last is the whole result
			if q.computes(n, operand) {
				lowering.Nodes[operand] = n
			}
		}
		switch {
		case lowering.Nodes[operand] != nil:
		case operand.Op() == nil:
			ir.Fail("", "the value of %s is not known", operand.Name())
		default: // it was simplified away, as a broadcast is
			q.lowerOperands(lowering, operand)
			lowering.Lower(operand)
		}
	}
}

// findVarying fills in varies for the nodes that y is computed from. The state of a recursion always counts as varying.
func (q *Inquiry) findVarying(y *ir.Node) {
	for _, n := range ir.Sorted(y) {
		q.varies[n] = q.varies[n] || slices.ContainsFunc(n.Operands(), func(a *ir.Node) bool { return q.varies[a] })
		if scan, ok := n.Op.(*ir.ScanOp); ok {
			for i, param := range scan.Body.Params {
				q.varies[param] = i == 0 || q.varies[n.Args[i]]
			}
			q.findVarying(scan.Body.Result)
		}
	}
}

// selects reports whether the parameters decide which operand n passes on.
func (q *Inquiry) selects(n *ir.Node) bool {
	_, isMax := n.Op.(ir.ReduceMaxOp)
	return (isMax || n.Op == &ir.Where) && q.varies[n.Args[0]]
}

// withoutRepeats returns the part of n that has the given shape, if n is such an array broadcast.
func withoutRepeats(n *ir.Node, shape ir.Shape) *ir.Node {
	if !slices.Equal(ir.Joint(shape, n.Shape), n.Shape) {
		ir.Fail("", "shape %v is not a broadcast of %v", n.Shape, shape)
	}
	for _, axis := range n.Shape.Axes() {
		n = ir.Slice(n, axis, 0, shape.Len(axis))
	}
	return n
}

// nameOf returns the name by which users know op. That of an input, or of nil, is empty.
func nameOf(op *graph.Node) string {
	if op == nil || op.Op() == nil {
		return ""
	}
	return op.Op().String()
}
