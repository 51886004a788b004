package ir

import "slices"

// TermsByBlock takes the scalar y apart as Σ y_b + c, where y_b depends only on block b of the
// vector x and c on none, and returns the vector of the y_b. It fails if the graph does not show y to be such a sum.
//
// It descends from y through affine operations, to the arrays of which every entry depends on one block.
func TermsByBlock(y, x *Node, blockOf []int32, count int) *Node {
	if count == 1 {
		return Reshape(y, 1)
	}
	var terms []*Node
	var blocks [][]int32
	depends, seen := dependents(x), make(map[*Node]bool)
	_, active := between(y, []*Node{x})
	var visit func(n *Node)
	visit = func(n *Node) {
		if seen[n] || !depends(n) {
			return
		}
		if seen[n] = true; !active[n] {
			fail("a term of the density depends on them, but has no derivative")
		}
		if of := blocksOfEntries(n, x, blockOf); of != nil {
			terms, blocks = append(terms, n), append(blocks, of)
			return
		}
		if !isAffine(n, depends) {
			fail("the density is not written as a sum of terms that each have one block")
		}
		for _, a := range n.Args {
			visit(a)
		}
	}
	visit(y)

	sum := y.Graph.Zeros(count + 1) // the last is for the entries that depend on no block
	for k, factor := range Pullback(y, y.Num(1), false, terms...) {
		term := Where.Of(factor, factor.Mul(terms[k]), y.Graph.Zeros())
		index := y.Graph.Ints(term.Size(), func(i int) int { return (int(blocks[k][i]) + count + 1) % (count + 1) })
		sum = sum.Add(Scatter(Reshape(term, term.Size()), -1, index, count+1))
	}
	return Slice(sum, -1, 0, count)
}

// blocksOfEntries returns the block of x on which each entry of n depends, or −1 for none. It returns nil if some may depend on several.
func blocksOfEntries(n, x *Node, blockOf []int32) []int32 {
	j := NewSparseJacobian(n, x)
	if j == nil || slices.Contains(j.DenseRows, true) {
		return nil
	}
	blocks, single := slices.Repeat([]int32{-1}, n.Size()), true
	link := func(row, column int32) {
		single, blocks[row] = single && (blocks[row] < 0 || blocks[row] == blockOf[column]), blockOf[column]
	}
	for column, dense := range j.DenseColumns {
		n.Graph.poll()
		for row := 0; dense && single && row < len(blocks); row++ {
			link(int32(row), int32(column))
		}
	}
	for _, part := range j.Parts {
		for k, column := range part.Columns {
			if column != noColumn {
				link(part.Rows[k], column)
			}
		}
	}
	if !single {
		return nil
	}
	return blocks
}

// isAffine reports whether n is an affine function of those of its arguments that depend on a variable.
func isAffine(n *Node, depends func(*Node) bool) bool {
	changes := make([]*Node, len(n.Args))
	for i, a := range n.Args {
		if depends(a) && !n.differentiates(i) {
			return false
		} else if depends(a) {
			changes[i] = n.Graph.Input(a.Shape...)
		}
	}
	return !depends(n.Op.tangent(n, changes))
}
