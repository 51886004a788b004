package ir

import (
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// noColumn stands in a map for an entry of a layer that is 0.
const noColumn = -1

// columnMap is a fixed array of whole numbers that broadcasts to a layer. It is never changed.
type columnMap struct {
	shape    Shape
	entries  []int32
	constant *Node // the same as a node, once that is needed
}

// columnMaps makes each distinct map once, so that maps can be compared by their addresses.
type columnMaps struct {
	graph  *Graph // whose limits hold
	byHash map[uint64][]*columnMap
}

// listsAlongAxis is about the memory, in float64s, that a rule takes for each position along an axis.
const listsAlongAxis = 2

// reserve fails, so that the Jacobian counts as dense, unless there is memory for a matrix of the given size.
func (all columnMaps) reserve(rows, columns int) {
	all.graph.poll()
	if memory.CheckMatrix(all.graph.Context(), rows, columns) != nil {
		fail("the Jacobian is too large")
	}
}

func (all columnMaps) intern(shape Shape, entries []int32) *columnMap {
	all.graph.poll() // entries may come from a loop that was cut short
	var hash uint64
	for _, v := range entries {
		hash = hash*31 + uint64(v)
	}
	for _, m := range all.byHash[hash] {
		if slices.Equal(m.shape, shape) && slices.Equal(m.entries, entries) {
			return m
		}
	}
	m := &columnMap{shape: shape, entries: entries}
	all.byHash[hash] = append(all.byHash[hash], m)
	return m
}

// mapOf returns the map with the given entries, with length 1 along the axes on which they do not vary.
func (all columnMaps) mapOf(shape Shape, entries []int32) *columnMap {
	for _, axis := range shape.Axes() {
		outer, length, inner := shape.Split(axis)
		same := length > 1
		for i := 0; i < outer && same; i++ {
			block := entries[i*length*inner:][:length*inner]
			same = slices.Equal(block[inner:], block[:len(block)-inner])
		}
		if same {
			first := make([]int32, outer*inner)
			SliceEntries(all.graph.Context(), SliceOp{Axis: axis}, shape, first, entries)
			shape, entries = shape.With(axis, 1), first
		}
	}
	for len(shape) > 0 && shape[0] == 1 {
		shape = shape[1:]
	}
	return all.intern(shape, entries)
}

// vectorMap returns the map that has the given entries along one axis.
func (all columnMaps) vectorMap(axis int, entries []int32) *columnMap {
	return all.mapOf(Shape{}.padded(-axis).With(axis, len(entries)), entries)
}

// axes lists those along which m varies.
func (m *columnMap) axes() []int {
	return slices.DeleteFunc(m.shape.Axes(), func(axis int) bool { return m.shape.Len(axis) == 1 })
}

// spread returns the entries of m, broadcast to a shape. They must not be changed.
func (all columnMaps) spread(m *columnMap, shape Shape) []int32 {
	if shape.Size() == len(m.entries) {
		return m.entries
	}
	all.reserve(shape.Size(), 1)
	entries := make([]int32, shape.Size())
	CopyStrided(all.graph.Context(), entries, m.entries, shape, m.shape.Strides(shape))
	all.graph.poll()
	return entries
}

// count returns the number of distinct columns in m, of the given number.
func (m *columnMap) count(columns int) (distinct int) {
	seen := make([]bool, columns)
	for _, c := range m.entries {
		if c != noColumn && !seen[c] {
			seen[c] = true
			distinct++
		}
	}
	return distinct
}

func (m *columnMap) node(g *Graph) *Node {
	if m.constant == nil {
		m.constant = indexNode(g, m.entries)
	}
	return m.constant
}

func indexNode(g *Graph, index []int32) *Node {
	return g.Ints(len(index), func(i int) int { return int(index[i]) })
}

func sequence(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// moved returns m with each of the axes along which it varies moved to a new place.
func (all columnMaps) moved(m *columnMap, from, to []int) *columnMap {
	if slices.Equal(from, to) {
		return m
	}
	shape := Shape{}.padded(-slices.Min(to))
	strides := make([]int, len(shape))
	for k, axis := range from {
		_, shape[len(shape)+to[k]], strides[len(shape)+to[k]] = m.shape.Split(axis)
	}
	entries := make([]int32, len(m.entries))
	CopyStrided(all.graph.Context(), entries, m.entries, shape, strides)
	return all.mapOf(shape, entries)
}

// selectedAxis returns the axis along which an operation only moves entries, if it is of that kind.
func selectedAxis(op Op) int {
	switch op := op.(type) {
	case SliceOp:
		return op.Axis
	case ConcatOp:
		return op.Axis
	case GatherOp:
		return op.Axis
	case ScatterOp:
		return op.Axis
	}
	return NoAxis
}

// positions returns the entries of a static index into an axis of the given length.
func positions(index *Node, length int) []int32 {
	if !index.Static {
		fail("the pattern depends on an input")
	}
	values, err := EvalContext(index.Graph.Context(), index, nil)
	if err != nil {
		index.Graph.poll()
		fail("%v", err)
	}
	at := make([]int32, index.Size())
	for i := range at {
		index.Graph.pollAt(i)
		position, ok := Position(values[i], length)
		if at[i] = int32(position); !ok {
			fail("%v", IndexError(i, values[i], length))
		}
	}
	return at
}

// sources returns, for each position along the axis of a Slice, Concat or Gather, the
// position in its argument i that it is taken from, or noColumn.
func sources(n *Node, i int) []int32 {
	axis, start := selectedAxis(n.Op), 0
	switch op := n.Op.(type) {
	case GatherOp:
		return positions(n.Args[1], n.Args[0].Shape.Len(axis))
	case SliceOp:
		start = op.Start
	}
	for _, a := range n.Args[:i] {
		start -= a.Shape.Len(axis)
	}
	from := sequence(n.Shape.Len(axis))
	for k := range from {
		n.Graph.pollAt(k)
		if from[k] += int32(start); from[k] < 0 || int(from[k]) >= n.Args[i].Shape.Len(axis) {
			from[k] = noColumn
		}
	}
	return from
}

// selected takes the map of argument i through a Slice, Concat or Gather.
func (f *sparseForward) selected(m *columnMap, n *Node, i int) *columnMap {
	axis := selectedAxis(n.Op)
	shape := m.shape.padded(len(n.Shape)).With(axis, n.Args[i].Shape.Len(axis))
	outer, length, inner := shape.Split(axis)
	old, from := f.spread(m, shape), sources(n, i)
	f.reserve(outer*inner, len(from))
	entries := make([]int32, 0, outer*len(from)*inner)
	for block := range slices.Chunk(old, length*inner) {
		for _, source := range from {
			for k := range inner {
				f.graph.pollAt(len(entries))
				if source == noColumn {
					entries = append(entries, noColumn)
				} else {
					entries = append(entries, block[int(source)*inner+k])
				}
			}
		}
	}
	return f.mapOf(shape.With(axis, len(from)), entries)
}
