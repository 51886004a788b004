package dense

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// threadWork is the least number of multiply-adds worth waking a thread for: some 100 µs.
const threadWork = 1 << 22

// threadsFor returns the number of threads to use for rows·cols·depth multiply-adds.
func threadsFor(rows, cols, depth int) int {
	if most := float64(rows) * float64(cols) * float64(depth) / threadWork; most >= 2 {
		return int(min(most, float64(runtime.GOMAXPROCS(0))))
	}
	return 1
}

// inParallel cuts the range from 0 to n into parts of the given length, and has the threads take them in turn.
func inParallel(threads, n, length int, do func(start, count int)) {
	var taken atomic.Int64
	work := func() {
		for {
			start := int(taken.Add(1)-1) * length
			if start >= n {
				return
			}
			do(start, min(length, n-start))
		}
	}
	var helpers sync.WaitGroup
	for range threads - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}
