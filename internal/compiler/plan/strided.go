package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// run is one level of nested loops through an array: length steps, each of stride entries.
type run struct{ length, stride int }

// layout is the way through an array that the rows of a loop take, innermost run first.
type layout []run

// layout returns the entry of a cell's array that the first row takes, and the way on from there.
func (c cell) layout() (offset int, runs layout) {
	type moving struct {
		period int
		run
	}
	var axes []moving
	shape, stride := c.node.Shape, 1
	for axis := -1; axis >= -len(shape); axis-- {
		at := c.along(axis)
		if offset += int(at.fixed) * stride; at.period > 0 {
			axes = append(axes, moving{int(at.period), run{shape.Len(axis), stride}})
		}
		stride *= shape.Len(axis)
	}
	slices.SortFunc(axes, func(a, b moving) int { return cmp.Compare(a.period, b.period) })
	covered := 1
	for _, a := range axes {
		runs = runs.then(run{length: a.period / covered}).then(a.run)
		covered = a.period * a.length
	}
	return offset, runs.then(run{length: int(c.rows) / covered})
}

// then adds an outer run, or lengthens the last if it continues that.
func (l layout) then(r run) layout {
	switch last := len(l) - 1; {
	case r.length == 1:
	case last >= 0 && r.stride == l[last].length*l[last].stride:
		l[last].length *= r.length
	default:
		return append(l, r)
	}
	return l
}

// readCell returns the term that reads a cell from storage. A symmetric matrix is
// read along its rows, so it and its transpose become one term.
func (u *unroller) readCell(c cell) ref {
	source := u.store(c.node)
	if down, right := c.along(-2), c.along(-1); 0 < down.period && down.period < right.period && u.isSymmetric(c, source) {
		*down, *right = *right, *down
	}
	offset, runs := c.layout()
	switch {
	case c.entries() == 1:
		return u.intern(term{kind: kindLoad, a: source, b: ref(offset)})
	case len(runs) == 1:
		return u.intern(term{kind: kindColumn, a: source, b: ref(offset), c: ref(runs[0].stride), rows: c.rows})
	}
	known := slices.IndexFunc(u.layouts, func(l layout) bool { return slices.Equal(l, runs) })
	if known < 0 {
		known, u.layouts = len(u.layouts), append(u.layouts, runs)
	}
	return u.intern(term{kind: kindStrided, a: source, b: ref(offset), c: ref(known), rows: c.rows})
}

// isSymmetric reports whether the array of a cell, stored in source, is known to equal its transpose.
func (u *unroller) isSymmetric(c cell, source ref) bool {
	n, data := c.node.Shape.Len(-1), u.arrays[u.terms[source].a].data
	if len(data) != n*n || c.node.Shape.Len(-2) != n {
		return c.node.KnownSymmetric()
	}
	for i := range n {
		ir.Interrupt(u.ctx.Err())
		for j := range i {
			if math.Float64bits(data[i*n+j]) != math.Float64bits(data[j*n+i]) {
				return false
			}
		}
	}
	return true
}

// load fills dst with the entries of array that the rows from start on take.
func (l layout) load(dst, array []float64, start int) {
	var index [2*maxGridRank + 1]int // each axis has a run, and there may be one that repeats before and after it
	at := 0
	for i, r := range l {
		index[i], start = start%r.length, start/r.length
		at += index[i] * r.stride
	}
	for inner := l[0]; len(dst) > 0; {
		part := dst[:min(inner.length-index[0], len(dst))]
		switch {
		case inner.stride == 0 && len(part) >= minRows:
			kernel.Fill(part, array[at])
		case inner.stride == 1:
			copy(part, array[at:])
		default:
			for i := range part {
				part[i] = array[at+i*inner.stride]
			}
		}
		dst, at, index[0] = dst[len(part):], at-index[0]*inner.stride, 0
		for i := 1; i < len(l); i++ {
			if index[i], at = index[i]+1, at+l[i].stride; index[i] < l[i].length {
				break
			}
			index[i], at = 0, at-l[i].length*l[i].stride
		}
	}
}
