package graph

import (
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Add returns a + b.
func Add[A, B Operand](a A, b B) *Node { return pointwise("Add", &ir.Add, a, b) }

// Sub returns a − b.
func Sub[A, B Operand](a A, b B) *Node { return pointwise("Sub", &ir.Sub, a, b) }

// Mul returns a · b, entry by entry. The matrix product is [MatMul].
func Mul[A, B Operand](a A, b B) *Node { return pointwise("Mul", &ir.Mul, a, b) }

// Div returns a / b.
func Div[A, B Operand](a A, b B) *Node { return pointwise("Div", &ir.Div, a, b) }

// Pow returns a to the power b. At a = 0 its derivatives are their limits.
func Pow[A, B Operand](a A, b B) *Node { return binary("Pow", ir.Pow, a, b) }

// Neg returns −x.
func Neg(x *Node) *Node { return expr.Map("Neg", &ir.Neg, x) }

// Abs returns |x|. Its derivative at 0 is 0.
func Abs(x *Node) *Node { return expr.Map("Abs", &ir.Abs, x) }

// Square returns x².
func Square(x *Node) *Node { return unary("Square", func(x *ir.Node) *ir.Node { return x.Mul(x) }, x) }

// Sqrt returns √x.
func Sqrt(x *Node) *Node { return expr.Map("Sqrt", &ir.Sqrt, x) }
