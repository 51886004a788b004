package plan

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/paramcook/paramcook/internal/kernel"
)

// loop is one pass over rows. The rows are cut into chunks, each with
// accumulators of its own, and a chunk is run one tile at a time.
type loop struct {
	rows, chunk, tile int
	registers         int
	views             []instr // run before each tile; they own the first registers
	fills             []instr // run before the first tile
	body              []instr

	accumulators int
	peaks        []int32 // the accumulators that hold maxima, not sums
	results      []result
	scatters     []instr
}

// result moves an accumulator to the slot of a number.
type result struct{ slot, acc int32 }

// minParallel is the least number of chunks worth waking another thread for.
const minParallel = 4

// crew runs a loop in one machine.
type crew struct {
	loop     *loop
	machine  *Machine
	partials [][]float64 // by chunk
	errs     []error     // by chunk
	workers  []*worker
	next     atomic.Int32
	busy     sync.WaitGroup
}

// worker is one thread's share of a crew.
type worker struct {
	*crew
	registers [][]float64
	help      func() // kept, so that starting its goroutine allocates nothing
}

func (l *loop) bind(m *Machine) func() error {
	chunks := ceilDiv(l.rows, l.chunk)
	c := &crew{loop: l, machine: m, partials: aligned(chunks, l.accumulators), errs: make([]error, chunks)}
	return c.run
}

// aligned returns count slices of length n that each start a cache line. Their
// distance is an odd number of lines, so that they fall in different cache sets.
func aligned(count, n int) [][]float64 {
	const line = 8
	distance := (ceilDiv(n, line) | 1) * line
	memory := make([]float64, count*distance+line)
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))/8%line:]
	parts := make([][]float64, count)
	for i := range parts {
		parts[i] = memory[i*distance:][:n]
	}
	return parts
}

func (c *crew) hire() {
	views := len(c.loop.views)
	w := &worker{crew: c, registers: append(make([][]float64, views), aligned(c.loop.registers-views, c.loop.tile)...)}
	w.help = func() {
		w.work()
		c.busy.Done()
	}
	c.workers = append(c.workers, w)
}

func (c *crew) run() error {
	threads := 1
	if len(c.partials) >= minParallel || c.loop.chunk >= chunkWork {
		threads = min(runtime.GOMAXPROCS(0), len(c.partials))
	}
	for len(c.workers) < threads {
		c.hire()
	}
	c.next.Store(0)
	for _, w := range c.workers[1:threads] {
		c.busy.Add(1)
		go w.help()
	}
	c.workers[0].work()
	c.busy.Wait()
	for _, err := range c.errs {
		if err != nil {
			return err
		}
	}
	c.collect()
	return nil
}

// work runs chunks until none is left.
func (w *worker) work() {
	l := w.loop
	for _, in := range l.fills {
		kernel.Fill(w.registers[in.dst], w.machine.numbers[in.numbers[0]])
	}
	for {
		i := int(w.next.Add(1)) - 1
		if i >= len(w.partials) {
			return
		}
		acc := w.partials[i]
		clear(acc)
		for _, at := range l.peaks {
			acc[at] = math.Inf(-1)
		}
		var err error
		for start, end := i*l.chunk, min((i+1)*l.chunk, l.rows); start < end && err == nil; start += l.tile {
			err = w.runTile(start, min(l.tile, end-start), acc)
		}
		w.errs[i] = err
	}
}

// collect combines the chunks in order and hands out the results.
func (c *crew) collect() {
	total := c.partials[0]
	for _, acc := range c.partials[1:] {
		for _, at := range c.loop.peaks {
			total[at], acc[at] = max(total[at], acc[at]), 0
		}
		kernel.Add(total, total, acc)
	}
	for _, r := range c.loop.results {
		c.machine.numbers[r.slot] = total[r.acc]
	}
	for _, in := range c.loop.scatters {
		array := c.machine.arrays[in.array][in.offset:]
		for i, sum := range total[in.acc:][:in.length] {
			array[i*in.stride] = sum
		}
	}
}
