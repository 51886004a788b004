package formula

import (
	"go/ast"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// A few bytes can name any shape, and some functions build tables or operations in proportion to one.
// These limits keep the graph in proportion to the text and to the arrays that it is given.
const (
	// maxNodes is twice what operators alone can make of the longest text.
	maxNodes = 2 * maxLength
	// maxAxes is NumPy's limit too. Without one, each x[x] would double the axes.
	maxAxes = 64
	// The tables may have freeEntries (128 MB, a matrix of order 4,096), and entriesPerInput
	// more for each entry of a parameter or column that is used.
	freeEntries, entriesPerInput = 1 << 24, 16
)

func newAllowance() *expr.Allowance { return &expr.Allowance{Nodes: maxNodes, Entries: freeEntries} }

// input returns the value of a parameter or column, and widens the allowance at its first use.
func (b *builder) input(n node) value {
	if !b.inputs[n] {
		b.inputs[n] = true
		b.allowance.Entries += entriesPerInput * ir.Shape(n.Shape()).Size()
	}
	return value{node: n}
}

func (b *builder) checkAxes(e ast.Expr, n node) {
	if n.Dims() > maxAxes {
		b.fail(e.Pos(), "%s has %d axes, but may have at most %d", b.quote(e), n.Dims(), maxAxes)
	}
}
