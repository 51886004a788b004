package ir

import (
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// A sparse Jacobian is found in forward mode, many columns at a time. The Jacobian of
// each node is a sum of layers. A layer is an ordinary tangent, with a map that says
// to which column each of its entries belongs: in a model with group effects, the
// column of a row's entry is that of its group. An operation that keeps apart the
// entries of different columns passes a layer on by its ordinary rule, and so the work
// is in proportion to the rows, however many columns there are and however they cross.
//
// Where an operation mixes columns, either those columns or the rows of its result are
// declared dense, whichever are fewer. So the coefficients that all rows share become a dense border.

// SparseJacobian lists the entries of a Jacobian that are not known to be 0.
type SparseJacobian struct {
	// Parts add up to the Jacobian outside its dense rows and columns. Inside those they mean nothing.
	Parts                   []SparsePart
	DenseRows, DenseColumns []bool
}

// SparsePart is some entries of a Jacobian. One whose column is −1 is to be ignored.
type SparsePart struct {
	Values        *Node
	Rows, Columns []int32
}

// Limits beyond which a Jacobian counts as dense. They affect speed, not correctness.
const (
	maxLayers = 256 // of one node: enough for a dozen lags
	maxSplit  = 64  // the longest axis that is taken apart into a layer for each position
	maxFill   = 32  // entries of a layer, for each entry of the largest array
	// MaxBorder says that at most one column in so many is dense.
	MaxBorder = 4
)

// layer is a part of the Jacobian of a node.
type layer struct {
	value *Node // nil if the map only marks the entries whose rows are dense
	layerKey
}

// layerKey says where the entries of a layer belong. Layers with the same key can be added.
type layerKey struct {
	columns *columnMap
	marks   bool
	// If at is not nil, an entry of the node may have several columns. The value and the map then have a list
	// of pieces along axis, of which piece k belongs to position at[k], and the map varies along no other axis.
	at   *columnMap
	axis int
}

// sparseForward holds the state of one differentiation.
type sparseForward struct {
	columnMaps
	layers    map[*Node][]layer
	dense     []bool // by column
	border    int    // the number of those
	maxPieces int
}

// NewSparseJacobian returns the Jacobian of y, flattened, with respect to the vector x.
// It returns nil if that is not sparse, or if its pattern depends on an input.
func NewSparseJacobian(y, x *Node) (j *SparseJacobian) {
	y = Reshape(y, y.Size())
	maps := columnMaps{x.Graph, make(map[uint64][]*columnMap)}
	f := &sparseForward{columnMaps: maps, dense: make([]bool, x.Size()), maxPieces: maxFill * Largest(y)}
	f.layers = map[*Node][]layer{x: {{Broadcast(x.Num(1), x.Shape), layerKey{columns: f.mapOf(x.Shape, sequence(x.Size()))}}}}
	var layers []layer
	if Try(func() { layers = f.of(y) }) != nil {
		return nil
	}
	if err := memory.Check(y.Graph.Context(), len(layers)+1, y.Size()); err != nil {
		return nil
	}
	j = &SparseJacobian{DenseRows: make([]bool, y.Size()), DenseColumns: f.dense}
	for _, l := range layers {
		y.Graph.poll()
		part := SparsePart{Values: l.value, Rows: sequence(y.Size())}
		if l.at != nil {
			part.Rows = l.at.entries
		}
		if part.Columns = f.spread(l.columns, Shape{len(part.Rows)}); !l.marks {
			j.Parts = append(j.Parts, part)
			continue
		}
		for i, c := range part.Columns {
			j.DenseRows[i] = j.DenseRows[i] || c != noColumn
		}
	}
	return j
}

// of returns the layers of n.
func (f *sparseForward) of(n *Node) []layer {
	layers, ok := f.layers[n]
	if ok {
		return layers
	}
	s := layerStep{sparseForward: f, n: n}
	for i, a := range n.Args {
		if n.differentiates(i) {
			for _, l := range f.of(a) {
				s.pass(i, l)
			}
		}
	}
	if f.layers[n] = s.finish(); len(f.layers[n]) > maxLayers || MaxBorder*f.border > len(f.dense) {
		fail("the Jacobian is dense")
	}
	return f.layers[n]
}

// layerStep takes the layers of a node's arguments through the node.
type layerStep struct {
	*sparseForward
	n       *Node
	keys    []layerKey
	changes [][]*Node // by key and argument: what the node's own rule is to be applied to
	done    []layer
}

// pass takes layer l of argument i.
func (s *layerStep) pass(i int, l layer) {
	s.n.Graph.poll()
	axes := l.columns.axes()
	// One column is as quick to compute alone, unless it stays in a few entries, as that of the first state of a chain does.
	_, joins := s.n.Op.(ConcatOp)
	local := s.n.Args[i].Size() == 1 && (s.n.Size() == 1 || joins) && len(s.layers[s.n.Args[i]]) <= maxSplit
	if len(axes) == 0 && (!l.marks && !local || l.columns.entries[0] == noColumn) {
		s.markColumns(l)
		return
	}
	moved, mixed := s.n.destinations(i, axes)
	along := selectedAxis(s.n.Op)
	if (l.marks || len(axes) == 0) && along != NoAxis { // even a constant map must say which entries are taken
		mixed = append(mixed, along)
	}
	if len(mixed) > 0 && along != NoAxis {
		s.reserve(listsAlongAxis, max(s.n.Shape.Len(along), s.n.Args[i].Shape.Len(along)))
	}
	_, reshapes := s.n.Op.(ReshapeOp)
	_, scatters := s.n.Op.(ScatterOp)
	others := slices.DeleteFunc(slices.Clone(axes), func(axis int) bool { return axis == along })
	switch {
	case len(mixed) == 0:
		if l.columns = s.moved(l.columns, axes, moved); l.at != nil {
			l.axis = moved[0]
		}
		s.apply(i, l)
	case l.at != nil && reshapes && len(s.n.Shape) == 1:
		s.emit(s.flattened(l, s.n.Args[0].Shape))
	case l.at == nil && reshapes:
		l.columns = s.mapOf(s.n.Shape, s.spread(l.columns, s.n.Args[0].Shape))
		s.apply(i, l)
	case scatters && len(others) == 0:
		s.emit(s.scattered(l, s.n))
	case scatters:
		s.split(i, l, others)
	case l.at != nil && along != NoAxis:
		s.emit(s.joined(l, s.n, i))
	case along != NoAxis:
		l.columns = s.selected(l.columns, s.n, i)
		s.apply(i, l)
	default:
		s.split(i, l, mixed)
	}
}

// destinations returns the axes of n to which some axes of its argument i pass, and those that it mixes.
func (n *Node) destinations(i int, axes []int) (moved, mixed []int) {
	for _, axis := range axes {
		k := slices.IndexFunc(n.Shape.Axes(), func(outer int) bool { inside, ok := n.Follow(i, outer); return ok && inside == axis })
		if moved = append(moved, k-len(n.Shape)); k < 0 {
			mixed = append(mixed, axis)
		}
	}
	return moved, mixed
}

// split passes on a layer for each position along the shortest of some axes. If
// that does not serve, the layer's columns or the node's rows are dense.
func (s *layerStep) split(i int, l layer, axes []int) {
	shape := l.columns.shape
	axis := slices.MinFunc(axes, func(a, b int) int { return shape.Len(a) - shape.Len(b) })
	if length := shape.Len(axis); length <= maxSplit && len(l.columns.axes()) > 1 {
		for k := range length {
			one, entries := l, make([]int32, len(l.columns.entries)/length)
			SliceEntries(s.graph.Context(), SliceOp{Axis: axis, Start: k}, shape, entries, l.columns.entries)
			if one.columns = s.mapOf(shape.With(axis, 1), entries); !l.marks {
				one.value = padded(Slice(l.value, axis, k, k+1), axis, k, length)
			}
			s.pass(i, one)
		}
	} else if !l.marks && l.columns.count(len(s.dense)) <= s.n.Size() {
		s.markColumns(l)
	} else {
		s.emit(layer{layerKey: layerKey{columns: s.mapOf(nil, []int32{0}), marks: true}})
	}
}

// padded puts x at a position along an axis of the given length, among absent terms.
func padded(x *Node, axis, at, length int) *Node {
	parts := []*Node{x}
	if at > 0 {
		parts = slices.Insert(parts, 0, x.Graph.Zeros(x.Shape.With(axis, at)...))
	}
	if rest := length - at - x.Shape.Len(axis); rest > 0 {
		parts = append(parts, x.Graph.Zeros(x.Shape.With(axis, rest)...))
	}
	return Concat(axis, parts...)
}

// Unit returns unit vector j. Its zeros are absent terms, which a plan drops.
func (g *Graph) Unit(j, size int) *Node { return padded(Reshape(g.Num(1), 1), -1, j, size) }

func (s *layerStep) markColumns(l layer) {
	for _, c := range l.columns.entries {
		if c != noColumn && !s.dense[c] {
			s.dense[c] = true
			s.border++
		}
	}
}

// apply has the node's own rule applied to the value of l, whose key is already that of the result.
func (s *layerStep) apply(i int, l layer) {
	if l.marks {
		s.emit(l)
		return
	}
	k := slices.Index(s.keys, l.layerKey)
	if k < 0 {
		k, s.keys, s.changes = len(s.keys), append(s.keys, l.layerKey), append(s.changes, make([]*Node, len(s.n.Args)))
	}
	s.changes[k][i] = plus(s.changes[k][i], l.value)
}

// emit adds a layer to those of the node.
func (s *layerStep) emit(l layer) {
	if k := slices.IndexFunc(s.done, func(m layer) bool { return m.layerKey == l.layerKey }); k >= 0 {
		s.done[k].value = plus(s.done[k].value, l.value)
	} else if slices.Max(l.columns.entries) != noColumn {
		s.done = append(s.done, l)
	}
}

// finish returns the layers of the node.
func (s *layerStep) finish() []layer {
	for k, key := range s.keys {
		n, d := s.n, s.changes[k]
		if key.at != nil {
			n = n.repeated(key.axis, key.at.node(n.Graph))
		}
		switch n.Op.(type) {
		case SliceOp, GatherOp, SwapOp:
			if same := compact(d[0]); len(same.Shape) == 0 { // as the first layer's ones are
				s.emit(layer{Broadcast(same, n.Shape), key})
				continue
			}
		}
		s.emit(layer{Broadcast(n.Op.tangent(n, d), n.Shape), key})
	}
	return s.done
}

// repeated returns the operation of n on the slices of its arguments that give the listed positions along an axis.
func (n *Node) repeated(axis int, at *Node) *Node {
	args := slices.Clone(n.Args)
	for i, a := range args {
		if inside, ok := n.Follow(i, axis); !ok {
			fail("the Jacobian is dense")
		} else if inside != NoAxis {
			args[i] = Gather(a, inside, at)
		}
	}
	return n.Graph.node(n.Op, n.Shape.With(axis, at.Size()), args...)
}
