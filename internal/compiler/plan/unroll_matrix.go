package plan

import (
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// matrices unrolls the matrix operation n one matrix at a time. It returns nil if that is too much work.
func (u *unroller) matrices(n *ir.Node, axis int, f func(dst, a, b []ref, aShape, bShape ir.Shape)) []ref {
	aAxis, _ := n.Follow(0, axis)
	bAxis, _ := n.Follow(len(n.Args)-1, axis)
	return u.matricesAlong(n, axis, aAxis, bAxis, f)
}

// matricesAlong is matrices with the given row axes in the first and last arguments.
func (u *unroller) matricesAlong(n *ir.Node, axis, aAxis, bAxis int, f func(dst, a, b []ref, aShape, bShape ir.Shape)) []ref {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	shape, aShape, bShape := rowShape(n.Shape, axis), rowShape(a.Shape, aAxis), rowShape(b.Shape, bAxis)
	limit := maxWork
	if aAxis == noRows && bAxis == noRows {
		limit = maxWidth // the kernel would store no rows, so there is less to gain
	}
	if !u.narrow(a, aAxis) || !u.narrow(b, bAxis) || shape.Size()*aShape.Len(-1) > limit {
		return nil
	}
	refs := make([]ref, shape.Size())
	ir.EachMatrix(u.ctx, shape, aShape, bShape, refs, u.entries(a, aAxis), u.entries(b, bAxis), func(dst, a, b []ref) {
		f(dst, a, b, aShape, bShape)
	})
	return refs
}

func (u *unroller) matMul(n *ir.Node, axis int) []ref {
	if rows := n.Args[0].Shape.Len(-1); axis == noRows && rows >= u.long {
		if u.precomputes(n) {
			return nil
		}
		return u.matricesAlong(n, axis, -1, -2, func(dst, a, b []ref, _, _ ir.Shape) {
			for i := range dst {
				dst[i] = u.dot(a[i/len(b)], b[i%len(b)], rows)
			}
		})
	}
	if refs := u.byKernel(n, axis, productPattern); refs != nil {
		return refs
	}
	return u.matrices(n, axis, func(dst, a, b []ref, aShape, bShape ir.Shape) {
		inner, cols := aShape.Len(-1), bShape.Len(-1)
		for i := range dst {
			for k := range inner {
				dst[i] = u.add(dst[i], u.mul(a[i/cols*inner+k], b[k*cols+i%cols]))
			}
		}
	})
}

func (u *unroller) triSolve(n *ir.Node, op ir.TriSolveOp, axis int) []ref {
	if refs := u.byKernel(n, axis, substitutionPattern(op)); refs != nil {
		return refs
	}
	return u.matrices(n, axis, func(x, t, b []ref, _, bShape ir.Shape) {
		size, cols := bShape.Len(-2), bShape.Len(-1)
		for step := range size {
			i, from, to := op.Row(step, size)
			for j := range cols {
				r := b[i*cols+j]
				for k := from; k < to; k++ {
					r = u.sub(r, u.mul(t[i*size+k], x[k*cols+j]))
				}
				x[i*cols+j] = u.div(r, t[i*size+i])
			}
		}
	})
}

func (u *unroller) cholesky(n *ir.Node, axis int) []ref {
	size := n.Shape.Len(-1)
	return u.matrices(n, axis, func(l, a, _ []ref, _, _ ir.Shape) {
		positive := u.number(1)
		for i := range size {
			for j := range i + 1 {
				r := u.present(a[i*size+j])
				for k := range j {
					r = u.sub(r, u.mul(l[i*size+k], l[j*size+k]))
				}
				if j < i {
					l[i*size+j] = u.div(r, l[j*size+j])
					continue
				}
				l[i*size+i] = u.apply(&ir.Sqrt, r)
				positive = u.mul(positive, u.apply(&ir.Less, absent, r))
			}
		}
		for i := range size {
			for j := range i + 1 {
				l[i*size+j] = u.apply(&ir.Where, positive, l[i*size+j], u.number(math.NaN()))
			}
		}
	})
}

// maxUnrolledLU is the largest order at which pivoting by selections beats the kernel.
const maxUnrolledLU = 5

// lu pivots without branches: each row below the diagonal in turn is swapped up if its entry is larger.
func (u *unroller) lu(n *ir.Node, axis int) []ref {
	size := n.Shape.Len(-1)
	if size > maxUnrolledLU {
		return nil
	}
	return u.matrices(n, axis, func(dst, a, _ []ref, _, _ ir.Shape) {
		where := func(cond, a, b ref) ref { return u.apply(&ir.Where, cond, a, b) }
		lu, p, sign := dst[:size*size], dst[size*size:2*size*size], u.number(1)
		copy(lu, a)
		for i := range size {
			p[i*size+i] = u.number(1)
		}
		for k := range size {
			for i := k + 1; i < size; i++ {
				swap := u.apply(&ir.Less, u.apply(&ir.Abs, lu[k*size+k]), u.apply(&ir.Abs, lu[i*size+k]))
				sign = where(swap, u.neg(sign), sign)
				for _, m := range [][]ref{lu, p} {
					for j := range size {
						top, bottom := m[k*size+j], m[i*size+j]
						m[k*size+j], m[i*size+j] = where(swap, bottom, top), where(swap, top, bottom)
					}
				}
			}
			pivot := lu[k*size+k]
			sign = where(pivot, where(u.apply(&ir.Less, pivot, absent), u.neg(sign), sign), absent)
			for i := k + 1; i < size; i++ {
				lu[i*size+k] = where(pivot, u.div(lu[i*size+k], pivot), absent)
				for j := k + 1; j < size; j++ {
					lu[i*size+j] = u.sub(lu[i*size+j], u.mul(lu[i*size+k], lu[k*size+j]))
				}
			}
		}
		dst[2*size*size] = sign
	})
}
