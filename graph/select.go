package graph

import "github.com/paramcook/paramcook/internal/compiler/ir"

// Where returns a where cond is not 0, and b elsewhere. The entries that it
// passes over have no effect on values or derivatives, even if they are NaN or infinite.
func Where[A, B Operand](cond *Node, a A, b B) *Node {
	return mixed("Where", ir.Where.Of, resolve(cond), resolve(a), resolve(b))
}

// Maximum returns the greater of a and b, or NaN if either is NaN. At a tie it selects a.
func Maximum[A, B Operand](a A, b B) *Node { return binary("Maximum", ir.Maximum, a, b) }

// Minimum returns the lesser of a and b, or NaN if either is NaN. At a tie it selects a.
func Minimum[A, B Operand](a A, b B) *Node { return binary("Minimum", ir.Minimum, a, b) }

// Less returns 1 where a < b, and 0 elsewhere.
func Less[A, B Operand](a A, b B) *Node { return pointwise("Less", &ir.Less, a, b) }

// LessEqual returns 1 where a ≤ b, and 0 elsewhere.
func LessEqual[A, B Operand](a A, b B) *Node { return pointwise("LessEqual", &ir.LessEqual, a, b) }

// Greater returns 1 where a > b, and 0 elsewhere.
func Greater[A, B Operand](a A, b B) *Node {
	return binary("Greater", func(a, b *ir.Node) *ir.Node { return ir.Less.Of(b, a) }, a, b)
}

// GreaterEqual returns 1 where a ≥ b, and 0 elsewhere.
func GreaterEqual[A, B Operand](a A, b B) *Node {
	return binary("GreaterEqual", func(a, b *ir.Node) *ir.Node { return ir.LessEqual.Of(b, a) }, a, b)
}

// Equal returns 1 where a = b, and 0 elsewhere.
func Equal[A, B Operand](a A, b B) *Node { return pointwise("Equal", &ir.Equal, a, b) }

// NotEqual returns 1 where a ≠ b or either is NaN, and 0 elsewhere.
func NotEqual[A, B Operand](a A, b B) *Node { return pointwise("NotEqual", &ir.NotEqual, a, b) }
