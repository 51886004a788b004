package plan

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// unroll returns the terms of one row of n, or nil if its operation has no such form.
func (u *unroller) unroll(n *ir.Node, axis int) []ref {
	if refs := u.overSteps(n, axis); refs != nil {
		return refs
	}
	switch op := n.Op.(type) {
	case ir.NumOp:
		if op.Absent {
			return []ref{absent}
		}
		return []ref{u.number(op.Value())}
	case ir.Alias:
		return u.entries(n.Args[0], axis)
	case ir.SliceOp: // even along the rows, of which it takes a window
		return u.slice(n, op, axis)
	}
	inside, ok := n.Follow(0, axis)
	if !ok {
		return nil
	}
	switch op := n.Op.(type) {
	case *ir.Elementwise:
		return u.elementwise(n, op, axis)
	case ir.BroadcastOp:
		return u.broadcast(n.Args[0], n.Shape, axis)
	case ir.ReshapeOp:
		if u.narrow(n.Args[0], inside) {
			return u.entries(n.Args[0], inside)
		}
	case ir.SwapOp:
		return u.swap(n, op, axis, inside)
	case ir.ConcatOp:
		return u.concat(n, op, axis)
	case ir.GatherOp:
		return u.gather(n, op, axis)
	case ir.ScatterOp:
		return u.scatter(n, op, axis)
	case ir.SumOp:
		if refs := u.gridSums(n, axis); refs != nil {
			return refs
		}
		return u.reduce(n, op.Axis, axis, &ir.Add, func(r ref) ref { return u.sum(r, n.Args[0].Shape.Len(op.Axis)) })
	case ir.ReduceMaxOp:
		return u.reduce(n, op.Axis, axis, &ir.Larger, u.peak)
	case ir.ArgMaxOp:
		return u.argMax(n, op, axis)
	case ir.CumSumOp:
		return u.cumSum(n, op, axis)
	case ir.MatMulOp:
		return u.matMul(n, axis)
	case ir.TriSolveOp:
		return u.triSolve(n, op, axis)
	case ir.LUOp:
		return u.lu(n, axis)
	case ir.CholeskyOp:
		return u.cholesky(n, axis)
	}
	return nil
}

func (u *unroller) blank(n *ir.Node, axis int) []ref { return u.refs.take(rowSize(n.Shape, axis)) }

func (u *unroller) elementwise(n *ir.Node, e *ir.Elementwise, axis int) []ref {
	if u.precomputes(n) && axis != noRows && e.Slow() {
		return nil // slow work on data is done once and kept
	}
	var args [3][]ref
	for i, a := range n.Args {
		args[i] = u.broadcast(a, n.Shape, axis)
	}
	refs := u.refs.take(len(args[0]))
	var in [3]ref
	for j := range refs {
		for i := range n.Args {
			in[i] = args[i][j]
		}
		refs[j] = u.apply(e, in[:len(n.Args)]...)
	}
	return refs
}

func (u *unroller) broadcast(x *ir.Node, to ir.Shape, axis int) []ref {
	from := u.entries(x, axis)
	if len(from) == rowSize(to, axis) {
		return from
	}
	to = rowShape(to, axis)
	refs := u.refs.take(to.Size())
	ir.CopyStrided(u.ctx, refs, from, to, rowShape(x.Shape, axis).Strides(to))
	return refs
}

func (u *unroller) swap(n *ir.Node, op ir.SwapOp, axis, inside int) []ref {
	refs := u.blank(n, axis)
	strides := op.Strides(rowShape(n.Args[0].Shape, inside))
	ir.CopyStrided(u.ctx, refs, u.entries(n.Args[0], inside), rowShape(n.Shape, axis), strides)
	return refs
}

func (u *unroller) slice(n *ir.Node, op ir.SliceOp, axis int) []ref {
	x := n.Args[0]
	if !u.narrow(x, axis) {
		return nil
	}
	refs, from := u.blank(n, axis), u.entries(x, axis)
	if axis != op.Axis {
		ir.SliceEntries(u.ctx, op, rowShape(x.Shape, axis), refs, from)
		return refs
	}
	done := make(map[ref]ref)
	for i, r := range from {
		refs[i] = u.window(r, op.Start, n.Shape.Len(axis), done)
	}
	return refs
}

func (u *unroller) concat(n *ir.Node, op ir.ConcatOp, axis int) []ref {
	parts := make([][]ref, len(n.Args))
	for i, a := range n.Args {
		parts[i] = u.entries(a, axis)
	}
	refs := u.blank(n, axis)
	ir.ConcatEntries(u.ctx, op, rowShape(n.Shape, axis), refs, parts)
	return refs
}

func (u *unroller) gather(n *ir.Node, op ir.GatherOp, axis int) []ref {
	x, index := n.Args[0], n.Args[1]
	refs := u.blank(n, axis)
	if axis == op.Axis {
		source, at := u.store(x), u.entries(index, -1)[0]
		eachEntry(x, axis, func(i int, from table) {
			refs[i] = u.intern(term{kind: kindPick, a: source, b: at, c: ref(len(u.tables)), rows: int32(index.Size())})
			u.tables = append(u.tables, from)
		})
		return refs
	}
	if !index.Static || !u.narrow(x, axis) {
		return nil
	}
	from := u.entries(x, axis)
	ir.Interrupt(ir.EachPick(u.ctx, rowShape(x.Shape, axis), op.Axis, u.value(index), func(picked, source int) {
		refs[picked] = from[source]
	}))
	return refs
}

func (u *unroller) scatter(n *ir.Node, op ir.ScatterOp, axis int) []ref {
	x, index := n.Args[0], n.Args[1]
	if !index.Static || !u.narrow(x, axis) {
		return nil
	}
	refs, from := u.blank(n, axis), u.entries(x, axis)
	ir.Interrupt(ir.EachPick(u.ctx, rowShape(n.Shape, axis), op.Axis, u.value(index), func(picked, source int) {
		refs[source] = u.add(refs[source], from[picked])
	}))
	return refs
}

// reduce combines entries within a row or, if the axis along is long, across the rows.
func (u *unroller) reduce(n *ir.Node, along, axis int, combine *ir.Elementwise, acrossRows func(ref) ref) []ref {
	x, refs := n.Args[0], u.blank(n, axis)
	switch {
	case u.narrow(x, axis):
		from := u.entries(x, axis)
		_, length, inner := rowShape(x.Shape, axis).Split(along)
		for i := range refs {
			refs[i] = u.fold(combine, from[i/inner*length*inner+i%inner:], length, inner)
		}
	case axis == noRows && !u.precomputes(n) && u.narrow(x, along):
		for i, r := range u.entries(x, along) {
			refs[i] = acrossRows(r)
		}
	default:
		return nil
	}
	return refs
}

// fold combines n of refs, a stride apart. Long runs are halved, so that rounding errors do not pile up.
func (c *code) fold(combine *ir.Elementwise, refs []ref, n, stride int) ref {
	if half := n / 2; n > 32 {
		return c.apply(combine, c.fold(combine, refs, half, stride), c.fold(combine, refs[half*stride:], n-half, stride))
	}
	r := refs[0]
	for j := 1; j < n; j++ {
		r = c.apply(combine, r, refs[j*stride])
	}
	return r
}

func (u *unroller) argMax(n *ir.Node, op ir.ArgMaxOp, axis int) []ref {
	refs, from := u.blank(n, axis), u.entries(n.Args[0], axis)
	outer, length, inner := rowShape(n.Shape, axis).Split(op.Axis)
	for i := range outer * inner {
		first := i/inner*length*inner + i%inner
		top, open := u.fold(&ir.Larger, from[first:], length, inner), u.number(1)
		for j := range length {
			x := from[first+j*inner]
			hit := u.mul(open, u.add(u.apply(&ir.Equal, x, top), u.apply(&ir.NotEqual, x, x)))
			refs[first+j*inner], open = hit, u.sub(open, hit)
		}
	}
	return refs
}

func (u *unroller) cumSum(n *ir.Node, op ir.CumSumOp, axis int) []ref {
	refs := slices.Clone(u.entries(n.Args[0], axis))
	op.EachStep(u.ctx, rowShape(n.Shape, axis), func(at, before int) { refs[at] = u.add(refs[at], refs[before]) })
	return refs
}
