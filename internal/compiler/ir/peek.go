package ir

import (
	"errors"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// While a graph is built, rules look at the values of static nodes to save checks at run time.
// There may be no context to end that, so they see only what costs little more than reading the data.
const (
	freeEffort     = 1 << 16 // operations that are always allowed
	effortPerEntry = 64      // further operations for each entry of the constants
)

var errTooMuchWork = errors.New("the value takes too much work to be computed before the program runs")

// peek returns the value of a static node, or an error if that would be much work.
func peek(n *Node) ([]float64, error) {
	if operations, data := effort(n); operations > freeEffort+effortPerEntry*data {
		return nil, errTooMuchWork
	}
	g := n.Graph
	value, err := EvalContext(g.Context(), n, nil)
	if g.ctx != nil && guard.CutShort(g.ctx, err) {
		Interrupt(err)
	}
	return value, err
}

// effort estimates the operations that compute n, and counts the entries of the constants that they read.
func effort(n *Node) (operations, data float64) {
	for _, m := range Sorted(n) {
		size := float64(m.Size())
		switch op := m.Op.(type) {
		case *ConstOp:
			data += size
		case Alias, ReshapeOp:
		case *Function:
			return math.Inf(1), data
		case *Elementwise:
			if op.Unbounded() {
				return math.Inf(1), data
			}
			operations += size
		case *ScanOp:
			step, stepData := effort(op.Body.Result)
			operations, data = operations+size+float64(m.Shape[0])*step, data+stepData
		case MatMulOp, TriSolveOp, CholeskyOp, LUOp, luSolveOp, factorInverseOp:
			operations += size * float64(m.Args[0].Shape.Len(-1))
		case detOp, matExpOp:
			operations += float64(m.Args[0].Size()) * float64(m.Args[0].Shape.Len(-1))
		default:
			operations += size
		}
	}
	return operations, data
}
