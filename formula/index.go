package formula

import (
	"go/ast"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// subscripts takes x[i, j, …] apart. Each subscript is an *ast.IndexExpr or an *ast.SliceExpr.
func (s *source) subscripts(e ast.Expr) (array ast.Expr, subscripts []ast.Expr) {
	for afterComma := true; afterComma; {
		subscripts = slices.Insert(subscripts, 0, e)
		switch sub := e.(type) {
		case *ast.IndexExpr:
			e, afterComma = sub.X, slices.Contains(s.commas, sub.Lbrack)
		case *ast.SliceExpr:
			e, afterComma = sub.X, slices.Contains(s.commas, sub.Lbrack)
		default: // such as a type
			s.fail(e.Pos(), "%s is no part of a formula", s.quote(e))
		}
	}
	return e, subscripts
}

// index follows NumPy, but refuses arrays of positions with anything between them, whose axes NumPy would move.
func (b *builder) index(e ast.Expr) value {
	array, subscripts := b.subscripts(e)
	x := b.nodeOf(array)
	if len(subscripts) > x.Dims() {
		b.fail(e.Pos(), "in %s: %s has shape %v, which has too few axes", b.quote(e), b.quote(array), ir.Shape(x.Shape()))
	}
	var positions []node // for the axes from first on
	axis, first := 0, 0
	for _, subscript := range subscripts {
		if r, isRange := subscript.(*ast.SliceExpr); isRange {
			x, axis = b.slice(e, x, axis, r), axis+1
			continue
		}
		at := subscript.(*ast.IndexExpr).Index
		v := b.eval(at)
		if v.isNumber() {
			i := b.whole(at, v, "an index")
			x = b.apply(e, at.Pos(), func() node { return graph.Index(x, axis, i) }).node
			continue
		}
		if isCondition(at) {
			b.fail(at.Pos(), "an index gives positions, not a condition; select with Where(%s, a, b)", b.quote(at))
		}
		if positions == nil {
			first = axis
		} else if axis != first+len(positions) {
			b.fail(at.Pos(), "a range lies between two arrays of positions; index in two steps")
		}
		positions, axis = append(positions, b.toNode(v)), axis+1
	}
	if positions == nil {
		return value{node: x}
	}
	return b.apply(e, e.Pos(), func() node { return gather(x, first, positions) })
}

// slice takes the range r along an axis of x, for the expression e.
func (b *builder) slice(e ast.Expr, x node, axis int, r *ast.SliceExpr) node {
	if r.Slice3 {
		b.fail(r.Max.Pos(), "a range has a start and an end, but no step")
	}
	length := x.Shape()[axis]
	bounds := [2]int{0, length}
	if r.Low == nil && r.High == nil {
		return x
	}
	for i, bound := range []ast.Expr{r.Low, r.High} {
		if bound == nil {
			continue
		}
		if bounds[i] = b.whole(bound, b.eval(bound), "a bound of a range"); bounds[i] < 0 {
			bounds[i] += length
		}
	}
	return b.apply(e, r.Lbrack, func() node { return graph.Slice(x, axis, bounds[0], bounds[1]) }).node
}

// gather picks along consecutive axes of x, by arrays of positions that broadcast together.
func gather(x node, first int, positions []node) node {
	at := positions[0]
	for _, next := range positions[1:] {
		shape := []int(x.Shape())
		// Positions are looked up, not computed, so that each is checked against its own axis.
		offsets := func(length, step int, at node) node {
			return graph.Gather(mapparts.Table(x, length, func(k int) float64 { return float64(k * step) }), 0, at)
		}
		at = graph.Add(offsets(shape[first], shape[first+1], at), offsets(shape[first+1], 1, next))
		x = graph.Reshape(x, slices.Concat(shape[:first], []int{-1}, shape[first+2:])...)
	}
	return graph.Gather(x, first, at)
}
