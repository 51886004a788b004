package ir

import (
	"math"
	"slices"
)

const (
	// standIn replaces a result that overflows, and its reciprocal one that
	// underflows. It is far from any ordinary number, yet its cube is finite.
	standIn = 1e100
	// nudge is the relative change in an operand that tells a pole or a root, which
	// is one point, from a whole range of operands that round to the same result.
	// It is far above rounding error, and far below the distance between poles.
	nudge = 0x1p-30
)

// NewSaturator returns the rewriter that copies nodes into a new graph, with each
// elementwise function replaced by one that stops short of overflow and underflow.
// The copies have no derivatives.
func NewSaturator() *Rewriter {
	r := &Rewriter{Graph: new(Graph)}
	r.Replace = func(n *Node) *Node {
		op := n.Op
		switch old := op.(type) {
		case *Elementwise:
			if old.Partial != nil && old != &Where { // comparisons and selections are exact
				op = &Elementwise{Scalar: func(a, b, c float64) float64 { return saturated(old, [3]float64{a, b, c}, len(n.Args)) }}
			}
		case *ScanOp:
			scan, body := *old, NewSaturator()
			scan.Body = Func{Params: rewriteAll(body, old.Body.Params), Result: body.Rewrite(old.Body.Result)}
			op = &scan
		}
		return r.Graph.Node(op, n.Shape, rewriteAll(r, n.Args)...)
	}
	return r
}

func rewriteAll(r *Rewriter, nodes []*Node) (copies []*Node) {
	for _, n := range nodes {
		copies = append(copies, r.Rewrite(n))
	}
	return copies
}

// saturated returns e of the first count operands, but stops short of a limit
// (±Inf, 0, ±1, or the greater term of a sum) that only rounding would reach.
func saturated(e *Elementwise, x [3]float64, count int) float64 {
	y := e.Scalar(x[0], x[1], x[2])
	if slices.ContainsFunc(x[:count], func(v float64) bool { return v == 0 || math.IsNaN(v) || math.IsInf(v, 0) }) {
		return y
	}
	if e == &Add || e == &Sub {
		terms := [2]float64{x[0], e.Scalar(0, x[1], 0)}
		if i := slices.Index(terms[:], y); i >= 0 {
			return math.Nextafter(y, math.Copysign(math.MaxFloat64, terms[1-i]))
		}
	}
	switch size := math.Abs(y); {
	case size != 0 && size != 1 && !math.IsInf(y, 0) || !levelAt(e, x, count, y):
		return y
	case size == 0:
		return math.Copysign(1/standIn, y)
	case size == 1:
		return math.Nextafter(y, 0)
	}
	return math.Copysign(standIn, y)
}

// levelAt reports whether e still gives y when any one operand is nudged, one way or the other.
func levelAt(e *Elementwise, x [3]float64, count int, y float64) bool {
	for i := range count {
		up, down := x, x
		up[i], down[i] = x[i]*(1+nudge), x[i]*(1-nudge)
		if e.Scalar(up[0], up[1], up[2]) != y && e.Scalar(down[0], down[1], down[2]) != y {
			return false
		}
	}
	return true
}
