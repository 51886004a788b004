package formula

import (
	"go/ast"
	"go/token"

	"github.com/paramcook/paramcook/graph"
)

var operators = map[token.Token]func(a, b node) node{
	token.ADD: graph.Add[node, node], token.SUB: graph.Sub[node, node], token.MUL: graph.Mul[node, node], token.QUO: graph.Div[node, node],
	token.LSS: graph.Less[node, node], token.LEQ: graph.LessEqual[node, node], token.GTR: graph.Greater[node, node], token.GEQ: graph.GreaterEqual[node, node],
	token.EQL: graph.Equal[node, node], token.NEQ: graph.NotEqual[node, node],
	token.LAND: func(a, b node) node { return graph.Where(a, graph.NotEqual(b, 0), 0) },
	token.LOR:  func(a, b node) node { return graph.Where(a, 1, graph.NotEqual(b, 0)) },
}

// arithmetic has the operators that make a plain number of two.
var arithmetic = map[token.Token]func(a, b float64) float64{
	token.ADD: func(a, b float64) float64 { return a + b },
	token.SUB: func(a, b float64) float64 { return a - b },
	token.MUL: func(a, b float64) float64 { return a * b },
	token.QUO: func(a, b float64) float64 { return a / b },
}

func (b *builder) unary(e *ast.UnaryExpr) value {
	x := b.eval(e.X)
	switch {
	case e.Op == token.ADD:
		return x
	case e.Op == token.NOT:
		return b.apply(e, e.OpPos, func() node { return graph.Equal(b.toNode(x), 0) })
	case x.isNumber():
		return value{number: 0 - x.number} // as for Go's constants, there is no −0
	}
	return b.apply(e, e.OpPos, func() node { return graph.Neg(b.toNode(x)) })
}

func (b *builder) binary(e *ast.BinaryExpr) value {
	if isComparison(e) && isComparison(e.X) {
		b.fail(e.OpPos, "comparisons do not chain; write a < b && b < c")
	}
	x, y := b.eval(e.X), b.eval(e.Y)
	if f := arithmetic[e.Op]; f != nil && x.isNumber() && y.isNumber() {
		return value{number: f(x.number, y.number)}
	}
	return b.apply(e, e.OpPos, func() node { return operators[e.Op](b.toNode(x), b.toNode(y)) })
}

func isComparison(e ast.Expr) bool {
	binary, ok := e.(*ast.BinaryExpr)
	return ok && binary.Op.Precedence() == token.EQL.Precedence()
}

// isCondition reports whether e is spelt as a comparison, or with &&, || or !.
func isCondition(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return arithmetic[e.Op] == nil
	case *ast.UnaryExpr:
		return e.Op == token.NOT
	}
	return false
}
