package plan

// none is the destination of an instruction that fills no vector.
const none = -1

// Sizes of tiles and chunks.
const (
	tileBytes  = 32 << 10 // the registers of a loop should fit in the first-level cache
	minTile    = 256      // rows; with fewer, calling a kernel costs more than running it
	maxTile    = 1024
	chunkWork  = 1 << 18 // operations in a chunk, at least: some tens of microseconds
	maxChunks  = 64
	maxPartial = 1 << 21 // accumulators over all chunks, unless two chunks need more
)

// allocate renames the loop's vectors so that each register is used again once
// its contents are dead, and then sizes the tiles and chunks.
func (l *loop) allocate() {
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
		in := &l.body[i]
		for j, v := range in.in {
			if in.in[j] = register[v]; lastUse[v] == i {
				free, lastUse[v] = append(free, register[v]), len(l.body)
			}
		}
		work += in.cost()
		if in.dst == none {
			continue
		}
		if len(free) == 0 {
			free = append(free, int32(l.registers))
			l.registers++
		}
		register[in.dst], free = free[len(free)-1], free[:len(free)-1]
		in.dst = register[in.dst]
	}

	l.tile = min(max(tileBytes/8/l.registers/64*64, minTile), maxTile, (l.rows+7)/8*8)
	chunks := max(min(l.rows*work/chunkWork, maxChunks, max(maxPartial/max(l.accumulators, 1), 2)), 1)
	l.chunk = ceilDiv(ceilDiv(l.rows, chunks), l.tile) * l.tile
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
