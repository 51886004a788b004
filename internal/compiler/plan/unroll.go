package plan

import (
	"context"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Limits that decide how an array is computed. They affect speed, not correctness.
const (
	minRows   = 32      // no shorter axis is run as rows
	minGroups = 8       // nor, where the groups are known, is one shorter than this
	maxShort  = 1024    // no longer axis is spelt out, unless the data are that wide
	maxWidth  = 4096    // terms per array
	maxWork   = 1 << 15 // terms per matrix operation
)

// noRows is the row axis of an array that is spelt out in full.
const noRows = ir.NoAxis

// form is an array with one axis, counted from the end, run as rows.
type form struct {
	node *ir.Node
	axis int
}

// unroller turns nodes into terms. The user of a node chooses its form. A node
// whose operation cannot give that form is stored whole and read back.
type unroller struct {
	*code
	long      int // the least length of an axis that is run as rows
	constants Constants
	once      bool // the plan is run just once, to compute a constant
	forms     formTable
	stored    map[*ir.Node]ref
	cells     map[cell]fusedTerm
	holders   map[ref]*ir.Node // the stored arrays that hold terms of grids
	withData  map[*ir.Node]bool
}

func newUnroller(ctx context.Context, outputs []*ir.Node, constants Constants) *unroller {
	nodes := len(ir.Sorted(outputs...))
	return &unroller{
		code:      newCode(ctx, nodes),
		long:      rowThreshold(outputs),
		constants: constants,
		forms:     newFormTable(nodes),
		stored:    make(map[*ir.Node]ref),
		cells:     make(map[cell]fusedTerm),
		holders:   make(map[ref]*ir.Node),
		withData:  make(map[*ir.Node]bool),
	}
}

// rowThreshold tells rows from columns by the shapes of the inputs and constants.
// An axis about as long as their longest is rows, and one much shorter is not.
func rowThreshold(outputs []*ir.Node) int {
	rows, columns := dataShape(outputs)
	return max(minRows, min(rows/2, max(maxShort, 2*columns)+1, maxWidth+1))
}

// dataShape returns the longest axis of the inputs and constants, and the most entries beside such an axis.
func dataShape(outputs []*ir.Node) (rows, columns int) {
	for _, n := range ir.Sorted(outputs...) {
		if len(n.Args) == 0 && len(n.Shape) > 0 {
			longest := slices.Max(n.Shape)
			rows, columns = max(rows, longest), max(columns, n.Size()/longest)
		}
	}
	return rows, columns
}

// rowShape returns the shape of one row of an array.
func rowShape(s ir.Shape, axis int) ir.Shape {
	if axis == noRows || s.Len(axis) == 1 {
		return s
	}
	return s.With(axis, 1)
}

// rowSize returns the number of entries in one row of an array.
func rowSize(s ir.Shape, axis int) int {
	if axis == noRows {
		return s.Size()
	}
	return s.Size() / s.Len(axis)
}

// narrow reports whether one row of n is small enough to be spelt out.
func (u *unroller) narrow(n *ir.Node, axis int) bool {
	width := 1
	for i, length := range n.Shape {
		if i-len(n.Shape) == axis && length <= math.MaxInt32 {
			continue
		}
		if width *= length; length >= u.long || width > maxWidth {
			return false
		}
	}
	return true
}

// entries returns the terms of one row of n, which must be narrow.
func (u *unroller) entries(n *ir.Node, axis int) []ref {
	if axis != noRows && n.Shape.Len(axis) == 1 {
		axis = noRows
	}
	refs := u.computed(n, axis)
	if refs == nil {
		refs = u.read(n, axis)
	}
	return refs
}

// computed is like entries, but returns nil if n can only be read from storage.
func (u *unroller) computed(n *ir.Node, axis int) []ref {
	refs, ok := u.forms.get(n, axis)
	if !ok {
		refs = u.unroll(n, axis)
		ir.Interrupt(u.ctx.Err()) // a loop that it shares with a kernel may have stopped early
		u.forms.set(n, axis, refs)
	}
	return refs
}

// eachEntry calls f for each entry in one row of n, with its offset in the first row.
func eachEntry(n *ir.Node, axis int, f func(i int, column table)) {
	outer, length, inner := n.Size(), 1, 1
	if axis != noRows {
		outer, length, inner = n.Shape.Split(axis)
	}
	for i := range outer * inner {
		f(i, table{offset: i/inner*length*inner + i%inner, stride: inner, length: length})
	}
}

// read returns the terms that read one row of n from storage.
func (u *unroller) read(n *ir.Node, axis int) []ref {
	source := u.store(n)
	data := u.arrays[u.terms[source].a].data
	refs := u.blank(n, axis)
	eachEntry(n, axis, func(i int, at table) {
		switch {
		case axis != noRows:
			refs[i] = u.intern(term{kind: kindColumn, a: source, b: ref(at.offset), c: ref(at.stride), rows: int32(at.length)})
		case data != nil:
			refs[i] = u.number(data[at.offset])
		default:
			refs[i] = u.intern(term{kind: kindLoad, a: source, b: ref(at.offset)})
		}
	})
	return refs
}

// store returns the array that holds n.
func (u *unroller) store(n *ir.Node) ref {
	switch n.Op.(type) {
	case ir.Alias, ir.ReshapeOp:
		return u.store(n.Args[0])
	}
	if _, ok := u.stored[n]; !ok {
		a := u.arrayOf(n)
		if _, ok := u.stored[n]; !ok { // unless its entries turned out to be read from its kernel's result
			u.stored[n] = u.addArray(a)
		}
	}
	return u.stored[n]
}

func (u *unroller) arrayOf(n *ir.Node) array {
	a := array{node: n}
	if _, ok := n.Op.(*ir.InputOp); ok {
		return a
	}
	ir.Interrupt(ir.CheckStored(u.ctx, n, n.Size()))
	if u.precomputes(n) {
		a.data = u.value(n)
		return a
	}
	if a.writes = u.writes(n); a.writes == nil {
		a.node = ir.WithViews(n)
		for _, arg := range a.node.Args {
			a.args = append(a.args, u.store(arg))
		}
	}
	return a
}

// writes returns the writes that fill n, or nil if its kernel must.
func (u *unroller) writes(n *ir.Node) (writes []write) {
	if op, ok := n.Op.(ir.ScatterOp); ok && !u.narrow(n.Args[0], noRows) && u.narrow(n.Args[0], op.Axis) {
		values, index := u.entries(n.Args[0], op.Axis), u.entries(n.Args[1], -1)[0]
		eachEntry(n, op.Axis, func(i int, to table) {
			writes = append(writes, write{value: values[i], table: to, index: u.present(index), rows: int32(n.Args[1].Size())})
		})
		return writes
	}
	axis := u.rowAxis(n)
	if !u.narrow(n, axis) {
		return u.gridWrites(n)
	}
	if op, ok := n.Op.(ir.ConcatOp); ok && op.Axis == axis && n.Size() == n.Shape.Len(axis) && u.computed(n, axis) == nil {
		return u.joinedWrites(n, axis)
	}
	if refs := u.computed(n, axis); refs != nil {
		eachEntry(n, axis, func(i int, to table) {
			w := write{value: refs[i], table: to}
			if axis != noRows {
				w.rows = int32(to.length)
			}
			writes = append(writes, w)
		})
	}
	return writes
}

// joinedWrites returns the writes that put each part of the vector n straight in its place, or nil if there are many.
func (u *unroller) joinedWrites(n *ir.Node, axis int) (writes []write) {
	const maxParts = 8 // each long one may need a loop of its own
	if len(n.Args) > maxParts {
		return nil
	}
	at := 0
	for _, part := range n.Args {
		place := table{offset: at, stride: 1, length: part.Size()}
		switch {
		case place.length < minRows && u.narrow(part, noRows):
			for i, r := range u.entries(part, noRows) {
				writes = append(writes, write{value: r, table: table{offset: at + i}})
			}
		case u.narrow(part, noRows):
			writes = append(writes, write{value: u.read(part, axis)[0], table: place, rows: int32(place.length)})
		default:
			writes = append(writes, write{value: u.entries(part, axis)[0], table: place, rows: int32(place.length)})
		}
		at += part.Size()
	}
	return writes
}

// rowAxis returns the last axis of n that is long enough to be run as rows.
func (u *unroller) rowAxis(n *ir.Node) int {
	axis := noRows
	for i, length := range n.Shape {
		if length >= u.long {
			axis = i - len(n.Shape)
		}
	}
	return axis
}

// present returns r, or an ordinary zero if it is absent.
func (c *code) present(r ref) ref {
	if r == absent {
		return c.number(0)
	}
	return r
}
