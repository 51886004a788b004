package plan

import (
	"cmp"
	"slices"
)

// none is the destination of an instruction that fills no vector.
const none = -1

// Sizes of tiles and chunks.
const (
	// The registers of a loop should fit in the first-level cache. But with fewer than goodTile rows,
	// calling a kernel costs more than missing that cache does, so long as the second-level one holds them.
	firstLevel, secondLevel    = 32 << 10 / 8, 512 << 10 / 8 // entries
	minTile, goodTile, maxTile = 256, 512, 1024

	chunkWork  = 1 << 18 // operations in a chunk, at least: some tens of microseconds
	maxChunks  = 64
	maxPartial = 1 << 21 // accumulators over all chunks, unless two chunks need more

	// With fewer instructions for each view, a loop reads steadily enough for the processor's own prefetching.
	prefetchGap = 6
)

// hoisted returns a copy of body in which each instruction without a result follows the last one that it
// reads from, so that vectors die sooner and fewer registers fill the cache. Vectors are numbered as they are made.
func (c *code) hoisted(body []instr) []instr {
	// Each instruction goes after the newest vector that it makes or reads.
	type placed struct{ after, from int32 }
	order := make([]placed, len(body))
	for i := range body {
		if order[i] = (placed{body[i].dst, int32(i)}); body[i].dst == none {
			order[i].after = slices.Max(body[i].in)
		}
	}
	slices.SortFunc(order, func(a, b placed) int {
		c.poll()
		return int(cmp.Or(a.after-b.after, a.from-b.from))
	})
	moved := make([]instr, len(body))
	for i, p := range order {
		c.poll()
		moved[i] = body[p.from]
	}
	return moved
}

// allocate renames the loop's vectors so that each register is used again once
// its contents are dead, and then sizes the tiles and chunks.
func (c *code) allocate(l *loop) {
	count := len(l.views) + len(l.fills) + len(l.body)
	register, lastUse := make([]int32, count), make([]int, count)
	for i, in := range l.body {
		for _, v := range in.in {
			lastUse[v] = i
		}
	}
	for _, list := range [][]instr{l.views, l.fills} {
		for i := range list {
			in := &list[i]
			register[in.dst], lastUse[in.dst] = int32(l.registers), len(l.body)
			in.dst = int32(l.registers)
			l.registers++
		}
	}
	var free []int32
	work := 0
	for i := range l.body {
		c.poll()
		in := &l.body[i]
		for j, v := range in.in {
			if in.in[j] = register[v]; lastUse[v] == i {
				free, lastUse[v] = append(free, register[v]), len(l.body)
			}
		}
		if last := len(in.in) - 1; last >= 0 {
			in.a, in.b, in.c = in.in[0], in.in[min(1, last)], in.in[min(2, last)]
		}
		work += in.cost()
		if in.dst == none {
			in.dst = in.a // any register will do, since it is not written
			continue
		}
		if len(free) == 0 {
			free = append(free, int32(l.registers))
			l.registers++
		}
		register[in.dst], free = free[len(free)-1], free[:len(free)-1]
		in.dst = register[in.dst]
	}
	l.cut(work)
	l.prefetch()
}

// cut sizes the tiles and chunks, given the operations for each row.
func (l *loop) cut(work int) {
	fitting := func(cache int) int { return cache / l.registers / 64 * 64 }
	l.tile = min(max(fitting(firstLevel), min(fitting(secondLevel), goodTile), minTile), maxTile, (l.rows+7)/8*8)
	repeated := 1 // the sums that each chunk has a copy of
	for _, s := range l.scatters {
		if s.sorted == nil {
			repeated += s.length
		}
	}
	// Beyond the chunks that threads need, no more sums are cleared and collected than rows are added to them.
	chunks := min(l.rows*work/chunkWork, maxChunks, max(l.rows*max(len(l.scatters), 1)/repeated, minParallel), max(maxPartial/(repeated+l.accumulators), 2))
	l.chunk = ceilDiv(ceilDiv(l.rows, max(chunks, 1)), l.tile) * l.tile
}

// prefetch spreads requests for the next tile of each view over the body, so that they
// are served while this one is computed. Each view is read in one burst, too short for the processor to do so.
func (l *loop) prefetch() {
	if l.rows*len(l.views) < 2*secondLevel || len(l.body) < prefetchGap*len(l.views) {
		return
	}
	body, next := make([]instr, 0, len(l.body)+len(l.views)), 0
	for i, in := range l.body {
		for body = append(body, in); next < len(l.views) && next*len(l.body) < (i+1)*len(l.views); next++ {
			body = append(body, instr{op: opPrefetch, array: l.views[next].array, table: l.views[next].table})
		}
	}
	l.body = body
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
