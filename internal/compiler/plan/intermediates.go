package plan

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Intermediates are the arrays through which the rows of a scalar function see its variable: those
// that are computed from it without any rows, and that something with rows reads.
type Intermediates struct {
	Arrays []*ir.Node
	// Uses has for each array an equal node, through which alone the function reads it.
	Uses []*ir.Node
	// Slopes has the derivatives of the function with respect to Uses.
	Slopes []*ir.Node
	// Entries lists for each array those that may change with the variable, and that the function uses.
	// The zeros above a triangle are not among them.
	Entries [][]int
}

// FindIntermediates returns those of y as a function of x. There are none if x is as long as the rows.
// It must run under [ir.Graph.Under].
func FindIntermediates(y, x *ir.Node, constants Constants) (found Intermediates) {
	u := newUnroller(y.Graph.Context(), []*ir.Node{y}, constants)
	if !u.narrow(x, noRows) {
		return found
	}
	var arrays, uses []*ir.Node
	rowless := u.rowless()
	cut := ir.Rewriter{Graph: y.Graph, Replace: func(n *ir.Node) *ir.Node {
		if n.Static {
			return n
		} else if !rowless(n) {
			return nil
		}
		arrays, uses = append(arrays, n), append(uses, ir.Distinct(n))
		return uses[len(uses)-1]
	}}
	slopes := ir.Pullback(ir.Reshape(cut.Rewrite(y)), y.Num(1), false, uses...)
	forward := ir.NewForward([]*ir.Node{x}, []*ir.Node{x.Graph.Input(x.Shape...)})
	for k, array := range arrays {
		var entries []int
		slope := u.entries(slopes[k], noRows)
		for i, change := range u.entries(forward.Tangent(array), noRows) {
			if change != absent && slope[i] != absent {
				entries = append(entries, i)
			}
		}
		if entries != nil {
			found.Arrays, found.Uses = append(found.Arrays, array), append(found.Uses, uses[k])
			found.Slopes, found.Entries = append(found.Slopes, slopes[k]), append(found.Entries, entries)
		}
	}
	return found
}

// rowless returns a function that reports whether a node needs no rows at run time.
func (u *unroller) rowless() func(n *ir.Node) bool {
	known := make(map[*ir.Node]bool)
	var rowless func(n *ir.Node) bool
	rowless = func(n *ir.Node) bool {
		is, ok := known[n]
		if !ok {
			is = u.narrow(n, noRows) && (n.Static || !slices.ContainsFunc(n.Args, func(a *ir.Node) bool { return !rowless(a) }))
			known[n] = is
		}
		return is
	}
	return rowless
}
