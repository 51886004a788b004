package plan

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Rows read from a table, and add to one, at the positions in an index. An index that
// is data is examined once, while planning, and then needs no check at run time.

// positions is what is known of an index.
type positions struct {
	valid  bool      // each is a whole number within the table
	sorted []float64 // all of them, if they are also in order
}

type indexKey struct {
	index  ref
	length int // of the table
}

func (s *scheduler) examine(index ref, length int) positions {
	t, key := s.terms[index], indexKey{index, length}
	if t.kind != kindColumn || t.c != 1 || s.arrays[s.terms[t.a].a].data == nil {
		return positions{}
	}
	p, ok := s.indices[key]
	if !ok {
		data := s.arrays[s.terms[t.a].a].data[t.b:][:t.rows]
		sorted := true
		p.valid = true
		for from, to := range s.pace.Pieces(len(data)) {
			p.valid = p.valid && firstInvalid(data[from:to], length) < 0
			sorted = sorted && slices.IsSorted(data[max(from-1, 0):to])
		}
		ir.Interrupt(s.ctx.Err())
		if p.valid && sorted {
			p.sorted = data
		}
		s.indices[key] = p
	}
	return p
}

// firstInvalid returns the first entry of index that is no position in a table of the given length, or −1.
func firstInvalid(index []float64, length int) int {
	for i, x := range index {
		if _, ok := ir.Position(x, length); !ok {
			return i
		}
	}
	return -1
}

// check returns an error if the index of in, from row start on, has a position outside its table.
func (in *instr) check(index []float64, start int) error {
	if !in.checked {
		if i := firstInvalid(index, in.length); i >= 0 {
			return ir.IndexError(start+i, index[i], in.length)
		}
	}
	return nil
}

// pickRows and addRows are not inlined, so that their variables stay in registers.
//
//go:noinline
func pickRows(dst, table, index []float64, stride int) {
	dst = dst[:len(index)]
	for i, x := range index {
		dst[i] = table[int(x)*stride]
	}
}

// addRows adds each value to the sum at its position, of which sums starts at first.
//
//go:noinline
func addRows(sums, values, index []float64, first int) {
	values = values[:len(index)]
	for i, x := range index {
		sums[int(x)-first] += values[i]
	}
}

// longRun is the mean length of runs of equal positions from which waiting for each sum in memory costs more than a mispredicted branch.
const longRun = 16

// addRuns is addRows for long runs of equal positions, and gives the same bits.
//
//go:noinline
func addRuns(sums, values, index []float64, first int) {
	values = values[:len(index)]
	for i := 0; i < len(index); {
		x := index[i]
		sum := sums[int(x)-first]
		for ; i < len(index) && index[i] == x; i++ {
			sum += values[i]
		}
		sums[int(x)-first] = sum
	}
}

// scatter is a table that rows add to. Each chunk of rows has sums of its own, for the positions that it may reach.
type scatter struct {
	array int32
	table
	sorted []float64
}

// reach returns the range of positions for the rows from start to end − 1.
func (s *scatter) reach(start, end int) (from, to int) {
	if s.sorted == nil {
		return 0, s.length
	}
	return int(s.sorted[start]), int(s.sorted[end-1]) + 1
}

// partialSums are those of one chunk in one table, from the position first on.
type partialSums struct {
	first int
	sums  []float64
}

// newPartialSums returns the sums of each chunk in each table.
func (l *loop) newPartialSums(chunks int) []partialSums {
	all := make([]partialSums, 0, chunks*len(l.scatters))
	for chunk := range chunks {
		for _, s := range l.scatters {
			from, to := s.reach(chunk*l.chunk, min((chunk+1)*l.chunk, l.rows))
			all = append(all, partialSums{from, memory.Uncleared(to - from + cacheLine)[:to-from]}) // threads share no line
		}
	}
	return all
}

// collectScatters adds the chunks' sums in order.
func (c *crew) collectScatters() {
	pace := guard.NewPace(c.machine.ctx)
	for k, s := range c.loop.scatters {
		array, done := c.machine.arrays[s.array][s.offset:], 0 // the positions before done have a value
		for i := k; i < len(c.tables); i += len(c.loop.scatters) {
			first, sums := c.tables[i].first, c.tables[i].sums
			s.clear(&pace, array, done, first)
			for from, to := range pace.Pieces(len(sums)) {
				s.add(&pace, array, done, partialSums{first + from, sums[from:to]})
			}
			done = first + len(sums)
		}
		s.clear(&pace, array, done, s.length)
	}
}

// add adds some sums to a table, whose positions from done on have no value yet.
func (s *scatter) add(pace *guard.Pace, array []float64, done int, p partialSums) {
	shared := min(max(done-p.first, 0), len(p.sums))
	if s.stride == 1 {
		kernel.Add(array[p.first:][:shared], array[p.first:], p.sums)
		copy(array[p.first+shared:], p.sums[shared:])
		return
	}
	s.clear(pace, array, p.first+shared, p.first+len(p.sums))
	for j, sum := range p.sums {
		array[(p.first+j)*s.stride] += sum
	}
}

// clear zeroes a range of positions, which may be empty.
func (s *scatter) clear(pace *guard.Pace, array []float64, first, end int) {
	for from, to := range pace.Pieces(end - first) {
		for at := first + from; at < first+to; at++ {
			array[at*s.stride] = 0
		}
	}
}
