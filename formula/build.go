package formula

import (
	"go/ast"
	"go/token"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/param"
)

type node = *graph.Node

// value is that of an expression: a node, a list of numbers, or else a number.
// Numbers become nodes only where one is needed, so that they can serve as axes and lengths.
type value struct {
	node   node
	list   []float64
	number float64
}

func (v value) isNumber() bool { return v.node == nil && v.list == nil }

// builder makes the nodes of one formula.
type builder struct {
	source
	graph   *gorgonia.ExprGraph
	params  map[string]param.Nodes // by path, tuples included
	columns infer.Columns
	locals  map[string]value
	unused  *ast.Ident // the latest definition, until it is used

	allowance *expr.Allowance
	inputs    map[node]bool // the parameters and columns that it includes
}

func build(text string, params map[string]param.Nodes, columns infer.Columns) (result node) {
	b := &builder{
		source: source{text: text}, params: params, columns: columns,
		locals: make(map[string]value), allowance: newAllowance(), inputs: make(map[node]bool),
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if p := params[name]; p.Len() == 0 && p.Node() == nil {
			ir.Fail("formula", "the node %q is nil", name)
		} else if p.Len() == 0 && b.graph == nil {
			b.graph = p.Node().Graph()
		}
	}
	if b.graph == nil {
		ir.Fail("formula", "at least one name must stand for a node of a graph")
	}
	expr.Within(b.allowance, b.graph, func() { result = b.result() })
	return result
}

// result builds all statements, and returns the value of the last.
func (b *builder) result() node {
	statements := slices.DeleteFunc(b.parse(), func(s ast.Stmt) bool { _, empty := s.(*ast.EmptyStmt); return empty })
	for i, statement := range statements {
		switch s := statement.(type) {
		case *ast.AssignStmt:
			b.define(s)
		case *ast.ExprStmt:
			const hint = "a line goes on only if it ends with an operator"
			if i < len(statements)-1 {
				b.fail(s.Pos(), "%s is not used: only the last line is the result, and %s", b.quote(s), hint)
			}
			result := b.nodeOf(s.X)
			if b.unused != nil && strings.ContainsAny(b.spelling(s)[:1], "+-") {
				b.fail(s.Pos(), "%s is not used, and this line starts with a sign: %s", b.spelling(b.unused), hint)
			}
			return result
		default:
			b.fail(s.Pos(), "want name := value, or the result, got %s", b.quote(s))
		}
	}
	b.failAt(len(b.text), "the formula has no result; its last line must be a value")
	return nil
}

func (b *builder) define(s *ast.AssignStmt) {
	if len(s.Lhs) != len(s.Rhs) {
		b.fail(s.TokPos, "want as many values as names, got %d for %d", len(s.Rhs), len(s.Lhs))
	}
	var values []value
	for _, e := range s.Rhs {
		values = append(values, b.eval(e))
	}
	for i, e := range s.Lhs {
		name, ok := e.(*ast.Ident)
		if !ok {
			b.fail(e.Pos(), "want a plain name before :=, got %s", b.quote(e))
		}
		if _, taken := b.locals[b.spelling(name)]; taken {
			b.fail(e.Pos(), "%s is already defined; give each value its own name", b.quote(e))
		}
		b.locals[b.spelling(name)], b.unused = values[i], name
	}
}

func (b *builder) eval(e ast.Expr) value {
	if v, ok := b.named(e); ok {
		return v
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return b.eval(e.X)
	case *ast.BasicLit:
		number, err := strconv.ParseFloat(e.Value, 64)
		if err != nil {
			b.fail(e.Pos(), "want a decimal number within the range of float64, got %s", b.quote(e))
		}
		return value{number: number}
	case *ast.CompositeLit:
		return b.list(e)
	case *ast.UnaryExpr:
		return b.unary(e)
	case *ast.BinaryExpr:
		return b.binary(e)
	case *ast.CallExpr:
		return b.call(e)
	case *ast.IndexExpr, *ast.SliceExpr:
		return b.index(e)
	}
	b.fail(e.Pos(), "%s is no part of a formula", b.quote(e))
	return value{}
}

func (b *builder) nodeOf(e ast.Expr) node { return b.toNode(b.eval(e)) }

func (b *builder) toNode(v value) node {
	switch {
	case v.node != nil:
		return v.node
	case v.list != nil:
		return graph.Const(b.graph, v.list)
	}
	return graph.Scalar(b.graph, v.number)
}

// whole returns the value v of e, which is to serve as an axis, a length or a position.
func (b *builder) whole(e ast.Expr, v value, role string) int {
	switch {
	case !v.isNumber():
		b.fail(e.Pos(), "%s must be made from numbers and len by arithmetic, which %s is not", role, b.quote(e))
	case v.number != math.Trunc(v.number) || math.Abs(v.number) > math.MaxInt32:
		b.fail(e.Pos(), "%s is %v, but must be a whole number within ±%d", role, v.number, math.MaxInt32)
	}
	return int(v.number)
}

// apply runs operations of a graph for the expression e, and blames the text at pos for their misuse.
func (b *builder) apply(e ast.Expr, pos token.Pos, operation func() node) (v value) {
	if err := graph.Try(func() { v.node = operation() }); err != nil {
		b.fail(pos, "in %s: %v", b.quote(e), err)
	}
	b.checkAxes(e, v.node)
	return v
}

func (b *builder) list(e *ast.CompositeLit) (v value) {
	if e.Type == nil || b.spelling(e.Type) != "[]float64" && b.spelling(e.Type) != "[]int" || len(e.Elts) == 0 {
		b.fail(e.Pos(), "want a []float64 or an []int of one number or more, got %s", b.quote(e))
	}
	for _, element := range e.Elts {
		entry := b.eval(element)
		if !entry.isNumber() {
			b.fail(element.Pos(), "%s is not a plain number; Stack(0, a, b) makes a vector of any values", b.quote(element))
		}
		if v.list = append(v.list, entry.number); b.spelling(e.Type) == "[]int" {
			b.whole(element, entry, "an entry of an []int")
		}
	}
	return v
}
