package param

import (
	"cmp"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// MatrixDiag is a diagonal dim×dim matrix, whose diagonal is the dim reals.
func MatrixDiag(dim int, opts ...Option) Param {
	c := newCall("MatrixDiag", []any{dim}, opts)
	n := c.dim(dim, 1, 2)
	return matrix(c, n, set{
		block: n, forward: functions.RealsToDiagMatrix, inverse: functions.DiagMatrixToReals, symmetric: true,
	}, pattern{below: fixedZero, on: unbounded, above: fixedZero}, square.checkDiagonal)
}

// MatrixDiagPosDef is a diagonal dim×dim matrix whose diagonal is
// scale·log(1 + eˣ), from dim reals. It takes Scale.
func MatrixDiagPosDef(dim int, opts ...Option) Param {
	c := newCall("MatrixDiagPosDef", []any{dim}, opts, optScale)
	n := c.dim(dim, 1, 2)
	scale := c.diagonalScale(n)
	return matrix(c, n, set{
		block: n, forward: functions.RealsToDiagPDMatrix, inverse: functions.DiagPDMatrixToReals, symmetric: true,
		logDet: mapparts.LogExpit, logFactor: float64(n) * scale.meanLog(),
	}.scaledBy(scale, scale.rows),
		pattern{below: fixedZero, on: positive, above: fixedZero},
		func(m square) error { return cmp.Or(m.checkDiagonal(), m.checkPositiveDiagonal(notPositiveDefinite)) })
}

// MatrixSym is a symmetric dim×dim matrix, whose lower triangle is the dim(dim+1)/2 reals, row by row.
func MatrixSym(dim int, opts ...Option) Param {
	c := newCall("MatrixSym", []any{dim}, opts)
	n := c.dim(dim, 1, 2)
	return matrix(c, n, set{
		block: mapparts.Triangular(n), forward: functions.RealsToSymMatrix, inverse: functions.SymMatrixToReals, symmetric: true,
	}, pattern{below: unbounded, on: unbounded, above: unbounded}, square.checkSymmetric)
}

// span is the range of an entry.
type span struct{ lower, upper float64 }

var (
	unbounded = span{-inf, inf}
	positive  = span{0, inf}
	fixedZero = span{0, 0}
	fixedOne  = span{1, 1}
)

// pattern is the ranges of the entries of a matrix, by their place against the
// diagonal. If corner is set, entry [0,0] is 1.
type pattern struct {
	below, on, above span
	corner           bool
}

// matrix returns the Param of the set s of n×n matrices.
func matrix(c *call, n int, s set, p pattern, check func(square) error) Param {
	s.shape = []int{n, n}
	s.check = func(_ int, y []float64) error { return check(square{n, y}) }
	s.bounds = p.bounds(n)
	return newArray(c, s)
}

// bounds returns the ranges of the entries of matrices with so many columns.
func (p pattern) bounds(cols int) func(element, entry int) (lower, upper float64) {
	return func(_, entry int) (lower, upper float64) {
		r := p.on
		switch i, j := entry/cols, entry%cols; {
		case i > j:
			r = p.below
		case i < j:
			r = p.above
		case i == 0 && p.corner:
			r = fixedOne
		}
		return r.lower, r.upper
	}
}

// diagonalScale reads the Scale of matrices with n rows. Row i of element e has value e·n + i.
func (c *call) diagonalScale(n int) table { return c.factor(optScale, n, c.count()*n) }

// rows returns a diagonalScale as a scalar or as columns that broadcast against the matrices m.
func (t table) rows(m *graph.Node) *graph.Node {
	n := m.Shape()[m.Dims()-2]
	switch len(t) {
	case 1:
		return graph.Scalar(m.Graph(), t[0])
	case n:
		return graph.Const(m.Graph(), t, n, 1)
	}
	return graph.Const(m.Graph(), t, len(t)/n, n, 1)
}

// scaledBy returns the set of the matrices m of s times factor(m), entry by
// entry, unless scale is all ones. It leaves the log-Jacobian to the caller.
func (s set) scaledBy(scale table, factor mapping) set {
	if scale.all(1) {
		return s
	}
	forward, inverse := s.forward, s.inverse
	s.forward = func(x *graph.Node) *graph.Node {
		m := forward(x)
		return graph.Mul(m, factor(m))
	}
	s.inverse = func(m *graph.Node) *graph.Node { return inverse(graph.Div(m, factor(m))) }
	return s
}
