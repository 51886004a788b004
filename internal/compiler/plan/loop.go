package plan

import (
	"math"
	"math/bits"
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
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
	scatters     []scatter
}

// result moves an accumulator to the slot of a number.
type result struct{ slot, acc int32 }

// minParallel is the least number of chunks worth waking another thread for.
const minParallel = 8

// linger is how long a helper stays after a run, in case another follows, as it
// does in a fit. Waking a thread takes about as long.
const linger = 100 * time.Microsecond

// crew runs a loop in one machine.
type crew struct {
	loop     *loop
	machine  *Machine
	partials [][]float64   // by chunk
	tables   []partialSums // by chunk and scatter
	errs     []error       // by chunk
	workers  []*worker
	runs     int
	// A worker touches the machine only between claiming a chunk and finishing
	// it, so a run need not wait for a helper that comes too late to get one.
	unclaimed  []atomic.Bool // by chunk
	unfinished atomic.Int32
}

// worker is one thread's share of a crew.
type worker struct {
	*crew
	registers [][]float64
	sums      []partialSums // of the chunk that it runs
	home      int           // its first chunk; going on from there, it reads memory in order
	filled    int           // the run whose numbers the registers were filled with
	helping   atomic.Bool   // its goroutine is running
	help      func()        // kept, so that starting its goroutine allocates nothing
}

func (l *loop) bind(m *Machine) func() error {
	chunks := ceilDiv(l.rows, l.chunk)
	c := &crew{loop: l, machine: m, partials: aligned(chunks, l.accumulators), errs: make([]error, chunks)}
	c.unclaimed, c.tables = make([]atomic.Bool, chunks), l.newPartialSums(chunks)
	return c.run
}

// scratch returns about the entries that a crew holds: the registers of its workers and the sums of its chunks.
func (l *loop) scratch() int {
	chunks := ceilDiv(l.rows, l.chunk)
	entries := min(runtime.GOMAXPROCS(0), chunks)*(l.registers-len(l.views))*l.tile + chunks*l.accumulators
	for chunk := range chunks {
		for _, s := range l.scatters {
			from, to := s.reach(chunk*l.chunk, min((chunk+1)*l.chunk, l.rows))
			entries += to - from
		}
	}
	return entries
}

// cacheLine is the entries in one.
const cacheLine = 8

// aligned returns count slices of length n that each start a cache line. Their
// distance is an odd number of lines, so that they fall in different cache sets.
func aligned(count, n int) [][]float64 {
	distance := (ceilDiv(n, cacheLine) | 1) * cacheLine
	memory := make([]float64, count*distance+cacheLine)
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))/8%cacheLine:]
	parts := make([][]float64, count)
	for i := range parts {
		parts[i] = memory[i*distance:][:n]
	}
	return parts
}

func (c *crew) hire() {
	views := len(c.loop.views)
	w := &worker{crew: c, registers: append(make([][]float64, views), aligned(c.loop.registers-views, c.loop.tile)...)}
	// Bit reversal spreads any number of workers over the chunks: 0, 1/2, 1/4, 3/4, …
	w.home = int(bits.Reverse8(uint8(len(c.workers)))) * len(c.partials) >> 8
	w.help = func() {
		for idle := time.Now(); time.Since(idle) < linger; runtime.Gosched() {
			if w.work() {
				idle = time.Now()
			}
		}
		w.helping.Store(false)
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
	c.runs++
	c.unfinished.Store(int32(len(c.partials)))
	for i := range c.unclaimed {
		c.unclaimed[i].Store(true)
	}
	for _, w := range c.workers[1:threads] {
		if w.helping.CompareAndSwap(false, true) {
			go w.help()
		}
	}
	c.workers[0].work()
	for c.unfinished.Load() > 0 {
		runtime.Gosched()
	}
	guard.Repanic(c.errs...)
	for _, err := range c.errs {
		if err != nil {
			return err
		}
	}
	c.collect()
	return nil
}

// work runs chunks until none is left, and reports whether it got any.
func (w *worker) work() (worked bool) {
	for step := 0; step < len(w.partials) && w.unfinished.Load() > 0; step++ {
		if i := (w.home + step) % len(w.partials); w.unclaimed[i].Load() && w.unclaimed[i].Swap(false) {
			w.errs[i], worked = w.runChunk(i), true
			w.unfinished.Add(-1)
		}
	}
	return worked
}

func (w *worker) runChunk(i int) (err error) {
	defer guard.Catch(&err) // of a user's function
	l, acc := w.loop, w.partials[i]
	if w.filled != w.runs {
		for _, in := range l.fills {
			kernel.Fill(w.registers[in.dst], w.machine.numbers[in.numbers[0]])
		}
		w.filled = w.runs
	}
	clear(acc)
	w.sums = w.tables[i*len(l.scatters):][:len(l.scatters)]
	pace := guard.NewPace(w.machine.ctx)
	for _, table := range w.sums {
		guard.Clear(&pace, table.sums)
	}
	for _, at := range l.peaks {
		acc[at] = math.Inf(-1)
	}
	for start, end := i*l.chunk, min((i+1)*l.chunk, l.rows); start < end && err == nil; start += l.tile {
		if err = w.machine.ctx.Err(); err == nil {
			err = w.runTile(start, min(l.tile, end-start), acc)
		}
	}
	return err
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
	c.collectScatters()
}
