package plan

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// maxSpelt is the most multiplications of a matrix operation without rows that are
// spelt out. With more, its kernel is faster to run and much faster to plan.
const maxSpelt = 512

// patternRule marks in dst the entries of a result that are not absent, given the
// terms of the operands. It returns the number of multiplications that they take.
type patternRule func(dst, a, b []ref, aShape, bShape ir.Shape) (work int)

// marked stands for any term that is not absent.
const marked ref = 1

// byKernel returns the entries of the matrix operation n, if it has no rows and
// much work, as reads of its kernel's result. Entries that spelling it out would make
// absent stay so, as above the diagonal of a triangle's inverse. Otherwise it returns nil.
func (u *unroller) byKernel(n *ir.Node, axis int, rule patternRule) []ref {
	if axis != noRows || n.Size()*n.Args[0].Shape.Len(-1) <= maxSpelt {
		return nil
	}
	most, inStep := 0, false // the steps of a recursion are rows, though its arrays have no such axis
	pattern := u.matrices(n, axis, func(dst, a, b []ref, aShape, bShape ir.Shape) {
		most = max(most, rule(dst, a, b, aShape, bShape))
		inStep = inStep || slices.ContainsFunc(a, u.perRow) || slices.ContainsFunc(b, u.perRow)
	})
	if most <= maxSpelt || inStep {
		return nil
	}
	u.forms.set(n, axis, nil) // so that storing n calls its kernel
	refs := u.read(n, axis)
	for i, r := range pattern {
		if r == absent {
			refs[i] = absent
		}
	}
	return refs
}

func productPattern(dst, a, b []ref, aShape, bShape ir.Shape) (work int) {
	inner, cols := aShape.Len(-1), bShape.Len(-1)
	for i := range dst {
		for k := range inner {
			if a[i/cols*inner+k] != absent && b[k*cols+i%cols] != absent {
				dst[i], work = marked, work+1
			}
		}
	}
	return work
}

func substitutionPattern(op ir.TriSolveOp) patternRule {
	return func(x, t, b []ref, _, bShape ir.Shape) (work int) {
		size, cols := bShape.Len(-2), bShape.Len(-1)
		copy(x, b)
		for step := range size {
			i, from, to := op.Row(step, size)
			for j := range cols {
				for k := from; k < to; k++ {
					if t[i*size+k] != absent && x[k*cols+j] != absent {
						x[i*cols+j], work = marked, work+1
					}
				}
			}
		}
		return work
	}
}
