package dense

import (
	"sync"
	"unsafe"
)

// scratch is memory that one goroutine borrows for one operation.
type scratch struct{ memory []float64 }

var idle = sync.Pool{New: func() any { return new(scratch) }}

// borrow returns size entries of any value, which start a cache line.
func borrow(size int) (*scratch, []float64) {
	const line = 8
	s := idle.Get().(*scratch)
	if len(s.memory) < size+line {
		s.memory = make([]float64, max(size+line, 2*len(s.memory)))
	}
	return s, s.memory[-uintptr(unsafe.Pointer(&s.memory[0]))/8%line:][:size]
}

func (s *scratch) release() { idle.Put(s) }
