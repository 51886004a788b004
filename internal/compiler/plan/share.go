package plan

import (
	"cmp"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// minShared is the least number of entries in an array that shares memory. Smaller ones are not worth the search.
const minShared = 1 << 9

// lifetime is the range of steps that write or read an array.
type lifetime struct{ first, last int }

// share gives each array that a machine holds a buffer, which is used again once its contents are dead.
func (s *scheduler) share(roots []ref) {
	p := s.plan
	lives := p.lifetimes()
	for _, r := range roots {
		lives[s.slots[r]].last = len(p.steps)
	}
	var order []ref
	for r, t := range s.terms {
		if t.kind == kindArray && s.uses[r] > 0 && p.arrays[s.slots[r]].size > 0 {
			order = append(order, ref(r))
		}
	}
	slices.SortStableFunc(order, func(a, b ref) int { return lives[s.slots[a]].first - lives[s.slots[b]].first })
	var large []int     // the buffers that may be shared
	var busyUntil []int // by buffer
	for _, r := range order {
		a, life := &p.arrays[s.slots[r]], lives[s.slots[r]]
		a.buffer = -1
		for i := 0; i < len(large) && a.size >= minShared; i++ {
			// A buffer that is much larger is left for an array of its own size.
			b := large[i]
			if size := p.buffers[b]; busyUntil[b] < life.first && size/2 < a.size && a.size/2 < size {
				a.buffer = b
				break
			}
		}
		if a.buffer < 0 {
			a.buffer, p.buffers, busyUntil = len(p.buffers), append(p.buffers, 0), append(busyUntil, 0)
			if a.size >= minShared {
				large = append(large, a.buffer)
			}
		}
		growth := max(a.size-p.buffers[a.buffer], 0)
		p.buffers[a.buffer], p.stored, busyUntil[a.buffer] = p.buffers[a.buffer]+growth, p.stored+growth, life.last
		ir.Interrupt(cmp.Or(s.ctx.Err(), ir.CheckStored(s.ctx, s.arrays[s.terms[r].a].node, p.stored)))
	}
	p.Whole += p.stored
}

// lifetimes returns those of all arrays.
func (p *Plan) lifetimes() []lifetime {
	lives := slices.Repeat([]lifetime{{first: len(p.steps)}}, len(p.arrays))
	for i, s := range p.steps {
		s.eachArray(func(array int32) { lives[array] = lifetime{min(lives[array].first, i), i} })
	}
	return lives
}

func (c call) eachArray(use func(int32)) {
	use(c.dst)
	for _, array := range c.args {
		use(array)
	}
}

func (t tape) eachArray(use func(int32)) {
	for i := range t {
		if t[i].op == scalarLoad || t[i].op == scalarStore {
			use(t[i].a)
		}
	}
}

func (l *loop) eachArray(use func(int32)) {
	for _, list := range [][]instr{l.views, l.body} {
		for i := range list {
			if op := list[i].op; op <= opScatter && op != opFill {
				use(list[i].array)
			}
		}
	}
}
