package sparse

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

const (
	// maxWidth is the most columns in a supernode. The work for one then takes well under a second, and its square wastes little memory.
	maxWidth = 384
	// A narrow supernode with fewer rows below it than fewRows is not worth a call of the dense kernels.
	fewRows = 24
	// maxListed (128 MB) is the most updates whose places are kept.
	maxListed = 1 << 25
	// A column joins the supernode before it if at most one entry in wasted is then a stored zero.
	wasted = 8
)

// symbolic is the structure of a factor. Its columns are numbered in the order of elimination.
type symbolic struct {
	order, position []int32 // the row of the pattern for each column, and the inverse
	nodes           []supernode
	nodeOf          []int32 // by column
	places          []int32 // in the factor, of each entry of the pattern
	entries         int
	// updates has, for each narrow supernode, the places of the lower triangle among its rows below, row by row.
	updates []int32
}

// supernode is a run of columns with the same rows below them. Its entries are
// a row-major panel: first the square on the diagonal, then those rows.
type supernode struct {
	first, width int32
	offset       int
	updates      int     // where its own start, or −1 if they are not listed
	below        []int32 // ascending
}

func (s *supernode) panel(values []float64) []float64 {
	return values[s.offset:][:(int(s.width)+len(s.below))*int(s.width)]
}

// row returns the place in the panel of the factor's row i, or −1.
func (s *supernode) row(i int32) int {
	end := s.first + s.width
	if i < end {
		return int(i - s.first)
	}
	// Most of the work goes into supernodes whose rows have no gaps.
	if n := len(s.below); n > 0 && i >= s.below[0] && int(i-s.below[0]) < n && s.below[i-s.below[0]] == i {
		return int(s.width + i - s.below[0])
	}
	if k, ok := slices.BinarySearch(s.below, i); ok {
		return int(s.width) + k
	}
	return -1
}

// place returns that of the factor's entry (i, j) or (j, i), or −1.
func (s *symbolic) place(i, j int32) int {
	i, j = max(i, j), min(i, j)
	node := &s.nodes[s.nodeOf[j]]
	if row := node.row(i); row >= 0 {
		return node.offset + row*int(node.width) + int(j-node.first)
	}
	return -1
}

// analysisWords is about the memory that ordering a pattern takes for each entry, in float64s.
const analysisWords = 3

// analyze returns the structure of the factor.
func (p *Pattern) analyze(ctx context.Context) (*symbolic, error) {
	if err := memory.Check(ctx, len(p.rows), analysisWords); err != nil {
		return nil, factorTooLarge(p.order(), err)
	}
	graph, err := p.neighbours(ctx)
	if err != nil {
		return nil, err
	}
	order, err := fillReducingOrder(ctx, graph)
	if err != nil {
		return nil, err
	}
	s := &symbolic{order: order, position: make([]int32, len(order)), nodeOf: make([]int32, len(order)), places: make([]int32, len(p.rows))}
	for j, i := range order {
		s.position[i] = int32(j)
	}
	if graph, err = p.neighbours(ctx); err != nil { // the ordering has overwritten it
		return nil, err
	}
	if err := s.findSupernodes(ctx, graph); err != nil {
		return nil, err
	}
	if err := p.eachUntil(ctx, func(k, i, j int) { s.places[k] = int32(s.place(s.position[i], s.position[j])) }); err != nil {
		return nil, err
	}
	if err := s.listUpdates(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// listUpdates finds the places that narrow supernodes update, since to find one takes longer than to update it.
func (s *symbolic) listUpdates(ctx context.Context) error {
	count := 0
	for k := range s.nodes {
		node, m := &s.nodes[k], len(s.nodes[k].below)
		if node.updates = -1; (node.width == 1 || node.width < short && m < fewRows) && count+m*(m+1)/2 <= maxListed {
			node.updates, count = count, count+m*(m+1)/2
		}
	}
	var err error
	if s.updates, err = memory.Make[int32](ctx, count); err != nil {
		return factorTooLarge(len(s.order), err)
	}
	scratch := make([]int, len(s.order))
	for k := range s.nodes {
		if (k%checkEvery == 0 || len(s.nodes[k].below) > crowded) && ctx.Err() != nil {
			return ctx.Err()
		}
		if node := &s.nodes[k]; node.updates >= 0 {
			s.eachTarget(node, scratch, func(target *supernode, from, to int, offsets []int) {
				for r, offset := range offsets {
					row := s.updates[node.updates+(from+r)*(from+r+1)/2+from:]
					for c, j := range node.below[from:min(to, from+r+1)] {
						row[c] = int32(offset + int(j-target.first))
					}
				}
			})
		}
	}
	return nil
}

// findSupernodes goes up the elimination tree. The rows of a column are those of the
// matrix, and those of its children: the supernodes whose first row below is that column.
func (s *symbolic) findSupernodes(ctx context.Context, graph [][]int32) error {
	n := len(s.order)
	child, sibling := slices.Repeat([]int32{-1}, n), make([]int32, n) // the children of each column, as a linked list
	seen, zeros := make([]int32, n), 0
	var rows, spare []int32
	for j := range int32(n) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if j%checkEvery == 0 || len(rows) > crowded {
			if err := s.checkSize(ctx); err != nil {
				return err
			}
		}
		rows = rows[:0]
		add := func(i int32) {
			if i > j && seen[i] != j+1 {
				seen[i], rows = j+1, append(rows, i)
			}
		}
		for k := child[j]; k >= 0; k = sibling[k] {
			for _, i := range s.nodes[k].below {
				add(i)
			}
		}
		for _, i := range graph[s.order[j]] {
			add(s.position[i])
		}
		slices.Sort(rows)

		last := len(s.nodes) - 1
		if last >= 0 && child[j] == int32(last) && s.nodes[last].width < maxWidth {
			width := int(s.nodes[last].width)
			if zeros += width * (len(rows) + 1 - len(s.nodes[last].below)); wasted*zeros > (width+1)*(width+1+len(rows)) {
				last = -1
			}
		} else {
			last = -1
		}
		if last < 0 {
			last, zeros, s.nodes = len(s.nodes), 0, append(s.nodes, supernode{first: j, offset: s.entries})
		}
		node := &s.nodes[last]
		if len(rows) > cap(node.below) {
			if len(rows) > len(spare) {
				spare = make([]int32, max(len(rows), n))
			}
			node.below, spare = spare[:0:len(rows)], spare[len(rows):]
		}
		node.width, node.below, s.nodeOf[j] = node.width+1, append(node.below[:0], rows...), int32(last)
		s.entries = node.offset + (int(node.width)+len(rows))*int(node.width)
		if len(rows) > 0 {
			sibling[last], child[rows[0]] = child[rows[0]], int32(last)
		}
	}
	return s.checkSize(ctx)
}

// checkSize returns an error if ctx leaves no room for the entries found so far.
func (s *symbolic) checkSize(ctx context.Context) error {
	if err := memory.CheckMatrix(ctx, s.entries, 1); err != nil {
		return factorTooLarge(len(s.order), err)
	}
	return nil
}

// eachTarget divides the rows below a supernode by the supernodes that have them as columns. It calls f for each
// such run, from to to−1, with the offsets in the target's panel of all rows from the first of the run on.
func (s *symbolic) eachTarget(node *supernode, scratch []int, f func(target *supernode, from, to int, offsets []int)) {
	for from, to := 0, 0; from < len(node.below); from = to {
		target, offsets := &s.nodes[s.nodeOf[node.below[from]]], scratch[:len(node.below)-from]
		for k, i := range node.below[from:] {
			if offsets[k] = target.offset + target.row(i)*int(target.width); i < target.first+target.width {
				to++
			}
		}
		f(target, from, to, offsets)
	}
}
