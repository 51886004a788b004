package plan

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// An array that is too wide to be spelt out, such as an n×n matrix, is run as a
// grid: each of its entries is a row of one loop. Elementwise work, broadcasts
// and transposes then fuse in tiles, as they do along one axis, and so do sums
// over the whole grid. Anything else is stored and read back.

// Limits on what a grid fuses. They affect speed, not correctness.
const (
	maxGridRank  = 6  // axes of an array
	maxGridSum   = 16 // terms of a sum along a short axis; each is a read with gaps
	maxGridInner = 2  // terms of an entry of a matrix product; with more, its kernel is faster
	maxGridDepth = 32 // operations in a chain, which every later stage would compute again
)

// coordinate is the index along one axis at row i of a loop: i/period modulo
// the axis' length or, if period is 0, the fixed one.
type coordinate struct{ period, fixed int32 }

// position tells which entry of an array each row of a loop takes. Its axes are listed from the last.
type position struct {
	rows int32
	axes [maxGridRank]coordinate
}

func (p *position) along(axis int) *coordinate { return &p.axes[-1-axis] }

// cell is an array at a position.
type cell struct {
	node *ir.Node
	position
}

// fusedTerm is the term of a cell, with the length of the longest chain of operations that computes it.
type fusedTerm struct {
	ref
	depth int
}

// isWide reports whether n is too wide to be spelt out, whichever axis is run as rows.
func (u *unroller) isWide(n *ir.Node) bool {
	return !u.narrow(n, noRows) && !slices.ContainsFunc(n.Shape.Axes(), func(axis int) bool { return u.narrow(n, axis) })
}

// fitsGrid reports whether a loop can run over all entries of n.
func fitsGrid(n *ir.Node) bool { return len(n.Shape) <= maxGridRank && n.Size() <= math.MaxInt32 }

// sweep returns the position that runs, in the order of memory, through the entries
// of shape that are summed into the given entry of an array of the shape sums.
func sweep(shape, sums ir.Shape, entry int) position {
	p := position{rows: 1}
	for axis := -1; axis >= -len(shape); axis-- {
		if length := shape.Len(axis); sums.Len(axis) < length {
			p.along(axis).period, p.rows = p.rows, p.rows*int32(length)
		} else {
			p.along(axis).fixed, entry = int32(entry%length), entry/length
		}
	}
	return p
}

// wholeCell returns the cell that runs through all entries of n.
func wholeCell(n *ir.Node) cell { return cell{n, sweep(n.Shape, nil, 0)} }

// entries returns the number of different entries that the rows take.
func (c cell) entries() int32 {
	count := int32(1)
	for _, axis := range c.node.Shape.Axes() {
		if c.along(axis).period > 0 {
			count *= int32(c.node.Shape.Len(axis))
		}
	}
	return count
}

// argument returns the cell of argument i that c is computed from, if every axis passes to it.
func (c cell) argument(i int) (arg cell, ok bool) {
	arg = cell{c.node.Args[i], position{rows: c.rows}}
	if !fitsGrid(arg.node) {
		return arg, false
	}
	for _, axis := range c.node.Shape.Axes() {
		if c.node.Shape.Len(axis) == 1 {
			continue
		}
		inside, ok := c.node.Follow(i, axis)
		if !ok {
			return arg, false
		}
		if inside != ir.NoAxis {
			*arg.along(inside) = *c.along(axis)
		}
	}
	return arg, true
}

// gridWrites returns the write that fills the wide array n, or nil if its kernel must.
func (u *unroller) gridWrites(n *ir.Node) []write {
	switch n.Op.(type) {
	case *ir.Elementwise, ir.SumOp:
		if fitsGrid(n) {
			c := wholeCell(n)
			if t, ok := u.fuse(c); ok {
				if u.terms[t.ref].kind == kindApply && u.perRow(t.ref) && u.holders[t.ref] == nil {
					u.holders[t.ref] = n
				}
				return []write{{value: t.ref, table: table{stride: 1, length: n.Size()}, rows: c.rows}}
			}
		}
	}
	return nil
}

// gridSums returns the entries of n if it is a few sums over a wide array, and otherwise nil.
func (u *unroller) gridSums(n *ir.Node, axis int) []ref {
	x := n
	for isSum(x) {
		x = x.Args[0]
	}
	if axis != noRows || n.Size() > maxGridSum || !u.isWide(x) || !fitsGrid(x) || u.precomputes(n) {
		return nil
	}
	refs := make([]ref, n.Size())
	for i := range refs {
		at := sweep(x.Shape, n.Shape, i)
		refs[i] = u.sum(u.at(cell{x, at}).ref, int(at.rows))
	}
	return refs
}

func isSum(n *ir.Node) bool {
	_, ok := n.Op.(ir.SumOp)
	return ok
}

// at returns the term of a cell. One that is stored anyway is read, not computed again.
func (u *unroller) at(c cell) fusedTerm {
	u.poll()
	t, ok := u.cells[c]
	if !ok {
		t = u.newCell(c)
		u.cells[c] = t
	}
	if n := u.holders[t.ref]; n != nil {
		return fusedTerm{ref: u.readCell(wholeCell(n))}
	}
	if _, ok := u.stored[c.node]; ok && c.entries() == c.rows {
		return fusedTerm{ref: u.readCell(c)}
	}
	return t
}

func (u *unroller) newCell(c cell) fusedTerm {
	n := c.node
	if c.entries() == 1 && u.narrow(n, noRows) {
		offset, _ := c.layout()
		return fusedTerm{ref: u.entries(n, noRows)[offset]}
	}
	switch n.Op.(type) {
	case ir.Alias:
		return u.at(cell{n.Args[0], c.position})
	case ir.BroadcastOp, ir.SwapOp, ir.ReshapeOp:
		if arg, ok := c.argument(0); ok {
			return u.at(arg)
		}
	}
	// Work that rows would repeat, or that is slow, or on data alone, is done once and stored.
	e, isElementwise := n.Op.(*ir.Elementwise)
	if c.entries() == c.rows && !(isElementwise && e.Slow()) && !(u.precomputes(n) && u.hasData(n)) {
		if t, ok := u.fuse(c); ok && t.depth <= maxGridDepth {
			return t
		}
	}
	return fusedTerm{ref: u.readCell(c)}
}

// hasData reports whether a static node is computed from any array of constants, as a mask is not.
func (u *unroller) hasData(n *ir.Node) bool {
	has, ok := u.withData[n]
	if !ok {
		_, has = n.Op.(*ir.ConstOp)
		for _, a := range n.Operands() {
			has = has || u.hasData(a)
		}
		u.withData[n] = has
	}
	return has
}

// fuse computes a cell from those of its arguments, if its operation allows that.
func (u *unroller) fuse(c cell) (t fusedTerm, ok bool) {
	n := c.node
	var args [3]cell
	for i := range min(len(n.Args), len(args)) {
		if args[i], ok = c.argument(i); !ok {
			return t, false
		}
	}
	take := func(arg cell) ref {
		operand := u.at(arg)
		t.depth = max(t.depth, operand.depth+1)
		return operand.ref
	}
	switch op := n.Op.(type) {
	case *ir.Elementwise:
		for _, arg := range args[:len(n.Args)] { // one operand may have another stored, as in x/Σx
			u.at(arg)
		}
		var in [3]ref
		for i := range n.Args {
			in[i] = take(args[i])
		}
		t.ref = u.apply(op, in[:len(n.Args)]...)
		return t, true
	case ir.SumOp:
		if length := n.Args[0].Shape.Len(op.Axis); length <= maxGridSum {
			for k := range int32(length) {
				args[0].along(op.Axis).fixed = k
				t.ref = u.add(t.ref, take(args[0]))
			}
			return t, true
		}
	case ir.MatMulOp:
		if inner := n.Args[0].Shape.Len(-1); inner <= maxGridInner && n.Shape.Len(-1) >= minRows {
			for k := range int32(inner) {
				args[0].along(-1).fixed, args[1].along(-2).fixed = k, k
				t.ref = u.add(t.ref, u.mul(take(args[0]), take(args[1])))
			}
			return t, true
		}
		return t, u.vanishes(n.Args[0]) || u.vanishes(n.Args[1])
	}
	return t, false
}

// vanishes reports whether n is a wide array of absent terms, as the change in
// a covariance matrix is along a parameter of the mean.
func (u *unroller) vanishes(n *ir.Node) bool {
	return u.isWide(n) && u.at(wholeCell(n)).ref == absent
}
