package ir

import "slices"

// This file has the rules for the layers in which an entry has several columns, as the
// gradient with respect to a pupil's effect has for the effects of all their teachers.

// pieces returns the layer whose value has a list of pieces along an axis, with their positions and columns.
func (f *sparseForward) pieces(value *Node, axis int, at, columns []int32) layer {
	return layer{value, layerKey{columns: f.vectorMap(axis, columns), at: f.intern(nil, at), axis: axis}}
}

// scattered takes a layer whose map varies along no other axis through the Scatter n.
func (f *sparseForward) scattered(l layer, n *Node) layer {
	axis, index := selectedAxis(n.Op), n.Args[1]
	length := n.Shape.Len(axis)
	at := positions(index, length)
	if l.at != nil {
		at = f.picked(at, l.at.entries)
	}
	columns := f.spread(l.columns, Shape{}.padded(-axis).With(axis, len(at)))

	// Mostly a position collects just one column, as a group does its own.
	only, single := slices.Repeat([]int32{noColumn}, length), true
	for k, c := range columns {
		f.graph.pollAt(k)
		if c != noColumn {
			single, only[at[k]] = single && (only[at[k]] == noColumn || only[at[k]] == c), c
		}
	}
	if single {
		if l.at != nil {
			index = indexNode(n.Graph, at)
		}
		if l.columns, l.at, l.axis = f.vectorMap(axis, only), nil, NoAxis; !l.marks {
			l.value = Scatter(l.value, axis, index, length)
		}
		return l
	}

	var pairAt, pairColumns []int32
	pair, latest := make([]int32, len(at)), make([]int32, len(f.dense)+1) // latest is by column, and counts from 1
	order, _ := f.grouped(at, length)
	for step, k := range order {
		f.graph.pollAt(step)
		last := &latest[columns[k]+1]
		if *last == 0 || pairAt[*last-1] != at[k] {
			pairAt, pairColumns = append(pairAt, at[k]), append(pairColumns, columns[k])
			*last = int32(len(pairAt))
		}
		pair[k] = *last - 1
	}
	return f.pieces(Scatter(l.value, axis, indexNode(n.Graph, pair), len(pairAt)), axis, pairAt, pairColumns)
}

// grouped sorts the places of keys, which are below length, by their keys. Those of key i are order[starts[i]:starts[i+1]].
func (all columnMaps) grouped(keys []int32, length int) (order, starts []int32) {
	order, starts = make([]int32, len(keys)), make([]int32, length+2)
	for k, key := range keys {
		all.graph.pollAt(k)
		starts[key+2]++
	}
	for i := range length {
		starts[i+2] += starts[i+1]
	}
	for k, key := range keys {
		all.graph.pollAt(k)
		order[starts[key+1]] = int32(k)
		starts[key+1]++
	}
	return order, starts[:length+1]
}

func (all columnMaps) picked(from, at []int32) []int32 {
	values := make([]int32, len(at))
	for k, i := range at {
		all.graph.pollAt(k)
		values[k] = from[i]
	}
	return values
}

// joined takes pieces of argument i through a Slice, Concat or Gather along their axis.
func (f *sparseForward) joined(l layer, n *Node, i int) layer {
	order, starts := f.grouped(l.at.entries, n.Args[i].Shape.Len(l.axis))
	var taken, at []int32
	for position, source := range sources(n, i) {
		if source == noColumn {
			continue
		}
		for _, k := range order[starts[source]:starts[source+1]] {
			if len(taken) == cap(taken) {
				f.reserve(listsAlongAxis, len(taken))
			}
			f.graph.pollAt(len(taken))
			taken, at = append(taken, k), append(at, int32(position))
		}
		if len(taken) > f.maxPieces {
			fail("the Jacobian is dense")
		}
	}
	if taken == nil {
		return layer{layerKey: layerKey{columns: f.mapOf(nil, []int32{noColumn})}}
	}
	if !slices.Equal(taken, sequence(len(order))) {
		l.value = Gather(l.value, l.axis, indexNode(n.Graph, taken))
	}
	return f.pieces(l.value, l.axis, at, f.picked(l.columns.entries, taken))
}

// flattened returns the pieces of an array of the given shape as pieces of its entries laid end to end.
func (f *sparseForward) flattened(l layer, shape Shape) layer {
	outer, length, inner := shape.Split(l.axis)
	f.reserve(l.value.Size(), 1)
	at := make([]int32, 0, l.value.Size())
	for i := range outer {
		for _, position := range l.at.entries {
			for k := range inner {
				f.graph.pollAt(len(at))
				at = append(at, int32((i*length+int(position))*inner+k))
			}
		}
	}
	return f.pieces(Reshape(l.value, len(at)), -1, at, f.spread(l.columns, l.value.Shape))
}
