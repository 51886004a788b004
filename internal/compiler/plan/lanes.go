package plan

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Most filters forget where they started: from two different states they soon reach the very
// same bits, and agree from then on. So a long series is cut into segments, which the vector
// kernels run side by side, first from a guess and then from the end of the segment before,
// until nothing changes. Last, each segment in turn is run one step at a time for as long as
// that changes it. The result is thus always that of the plain loop, to the bit.

const (
	// segment is the steps of a lane: enough for a quick filter to forget. It is
	// an odd number of cache lines, so that the lanes fall in different cache sets.
	segment = 19 * 8
	// With fewer than minLanes, calling a kernel costs more than it saves.
	// With more than maxLanes, their cache lines do not stay in the first-level cache.
	minLanes, maxLanes = 8, 64
	// A step of a sweep takes about as long as sweepOverhead plain steps, and one more for
	// each lanesPerStep lanes. Each of the latter also allows one more sweep, which
	// keeps all sweeps together cheaper than the plain loop.
	sweepOverhead, lanesPerStep = 3, 16
	// pause is the runs for which a recursion is left to the plain loop, after lanes did not pay.
	pause = 32
)

// lanes runs segments of a recurrence side by side.
type lanes struct {
	*stepper
	registers [][]float64 // by slot
	paused    int         // for that many more runs
}

// run computes the first steps, and returns how many.
func (l *lanes) run(steps int) (done int) {
	if l.paused > 0 {
		l.paused--
		return 0
	}
	for _, slot := range l.inputs {
		kernel.Fill(l.registers[slot], l.numbers[slot])
	}
	for steps-done >= minLanes*segment && l.paused == 0 && !l.stopped(0) {
		count := min((steps-done)/segment, maxLanes)
		swept := l.sweep(done, count, true)
		for range 1 + count/lanesPerStep {
			steps := l.sweep(done, count, false)
			if swept += steps; steps < segment {
				break
			}
		}
		cost := swept * (sweepOverhead + count/lanesPerStep)
		for range count {
			for n := done; n < done+segment && !l.stopped(1) && l.step(n); n++ {
				cost++
			}
			done += segment
		}
		if cost > count*segment {
			l.paused = pause
		}
	}
	return done
}

// sweep runs count segments from position start on. With guess, all begin from the state
// at start. Otherwise it stops at the first step that changes nothing. It returns the steps before that.
func (l *lanes) sweep(start, count int, guess bool) (steps int) {
	r, apart := l.registers, segment
	if guess {
		apart = 0
	}
	for n := start; n < start+segment && !l.stopped(count); n++ {
		for i := range l.state {
			l.state[i].load(r[i][:count], n, apart)
		}
		apart = segment
		for _, i := range l.varying {
			l.series[i].load(r[l.inputs[i]][:count], n, segment)
		}
		for i := range l.code {
			in := &l.code[i]
			l.functions[i].Vector(r[in.dst][:count], r[in.a], r[in.b], r[in.c])
		}
		var difference uint64
		for i, slot := range l.next {
			difference |= l.state[i].store(r[slot][:count], n+1)
		}
		if difference == 0 && !guess {
			return n - start
		}
	}
	return segment
}

// load fills dst with the positions n, n+apart, and so on.
func (s *stream) load(dst []float64, n, apart int) {
	data, at, stride := s.data, s.first+n*s.stride, apart*s.stride
	for i := range dst {
		dst[i] = data[at]
		at += stride
	}
}

// store puts values at the positions n, n+segment, and so on, and returns the bits that this changes.
func (s *stream) store(values []float64, n int) (difference uint64) {
	data, at, stride := s.data, s.first+n*s.stride, segment*s.stride
	for _, v := range values {
		difference |= math.Float64bits(data[at]) ^ math.Float64bits(v)
		data[at] = v
		at += stride
	}
	return difference
}
