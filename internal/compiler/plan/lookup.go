package plan

import "github.com/paramcook/paramcook/internal/compiler/ir"

// Small plans would spend most of their time growing Go's maps and allocating short slices.

// hashIndex finds the items of a list by their hashes, with linear probing. It holds their positions, from 1 on.
type hashIndex []int32

// newHashIndex returns one with room for the given number of items.
func newHashIndex(items int) hashIndex {
	size := 16
	for size < 2*items {
		size *= 2
	}
	return make(hashIndex, size)
}

// slot returns the place of the item with the given hash that matches, or else an empty place for it.
func (x hashIndex) slot(hash uint64, matches func(position int32) bool) *int32 {
	for i := hash * golden >> 32; ; i++ {
		if at := &x[i&uint64(len(x)-1)]; *at == 0 || matches(*at) {
			return at
		}
	}
}

// golden is 2⁶⁴ over the golden ratio. Multiplying by it mixes the bits of a hash upwards.
const golden = 0x9e3779b97f4a7c15

// reserve makes room for one more item, given the last position in use and the hash at each.
func (x *hashIndex) reserve(last int, hash func(position int32) uint64) {
	if 2*last < len(*x) {
		return
	}
	*x = newHashIndex(2 * last)
	for position := int32(1); int(position) <= last; position++ {
		*x.slot(hash(position), func(int32) bool { return false }) = position
	}
}

func (t term) hash() uint64 {
	h := (uint64(uint32(t.a))<<32 | uint64(uint32(t.b))) * golden
	return h ^ h>>32 + uint64(uint32(t.c))<<24 + uint64(t.rows)<<12 + uint64(t.fn)<<4 + uint64(t.kind)
}

// formTable maps forms to their terms.
type formTable struct {
	index hashIndex
	items []formTerms
}

type formTerms struct {
	form
	refs []ref
}

func newFormTable(size int) formTable {
	return formTable{newHashIndex(size), make([]formTerms, 0, size)}
}

func (f form) hash() uint64 { return uint64(f.node.ID)<<3 - uint64(f.axis) }

func (t *formTable) slot(f form) *int32 {
	return t.index.slot(f.hash(), func(position int32) bool { return t.items[position-1].form == f })
}

func (t *formTable) get(n *ir.Node, axis int) (refs []ref, ok bool) {
	if position := *t.slot(form{n, axis}); position > 0 {
		return t.items[position-1].refs, true
	}
	return nil, false
}

func (t *formTable) set(n *ir.Node, axis int, refs []ref) {
	t.index.reserve(len(t.items), func(position int32) uint64 { return t.items[position-1].hash() })
	at := t.slot(form{n, axis})
	if *at == 0 {
		t.items = append(t.items, formTerms{form: form{n, axis}})
		*at = int32(len(t.items))
	}
	t.items[*at-1].refs = refs
}

// arena cuts short slices from longer ones.
type arena[T any] struct{ free []T }

// take returns n zeros.
func (a *arena[T]) take(n int) []T {
	const block = 256
	if n > block/4 {
		return make([]T, n)
	} else if n > len(a.free) {
		a.free = make([]T, block)
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}
