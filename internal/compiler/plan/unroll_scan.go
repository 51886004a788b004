package plan

import (
	"math/bits"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// A recursion with a small state runs with its steps as rows. Its step is spelt
// out once, on terms that stand for the entries of the state, and those entries are
// grouped into the strongly connected components of "the next i reads the last j".
// Only a group that reads itself needs a loop over time, and only for the terms
// that depend on the group. All else is ordinary work on rows.

// entrySet has a bit for each entry of a state, which has fewer than minRows.
type entrySet uint32

// timeline is the steps of a recursion, and their order.
type timeline struct {
	steps   int
	reverse bool
}

// splitter takes the step of one recursion apart.
type splitter struct {
	*unroller
	timeline
	derivative    bool        // as [ir.ScanOp] has it
	state         ref         // the first of the consecutive terms that stand for the state
	init, next    []ref       // by entry
	before, after []ref       // by entry, its values around each step, once they are known
	read          []entrySet  // by term from state on, the entries that it depends on
	solved        map[ref]ref // the terms of next whose values are known
	waiting       []int       // the entries of groups that need a tape
}

// overSteps returns the terms of n if it is a recursion whose steps are the rows, or
// one of the two views of it that its derivatives take. Otherwise it returns nil.
func (u *unroller) overSteps(n *ir.Node, axis int) []ref {
	switch op := n.Op.(type) {
	case *ir.ScanOp:
		if axis == -len(n.Shape) && !u.precomputes(n) {
			return u.scan(n, op)
		}
	case ir.SliceOp:
		if axis == noRows && n.Shape[0] == 1 && op.Axis == -len(n.Shape) {
			return u.mapStates(n.Args[0], func(_ int, r ref) ref {
				return u.atRow(r, op.Start)
			})
		}
	case ir.ConcatOp:
		if states, first, reverse := ir.Undelayed(n); states != nil && axis == op.Axis {
			return u.mapStates(states, func(i int, r ref) ref {
				return u.delay(r, u.entries(first, noRows)[i], timeline{n.Shape[0], reverse})
			})
		}
	}
	return nil
}

// mapStates applies f to each entry of the state of n. It returns nil unless n is a recursion that runs as rows.
func (u *unroller) mapStates(n *ir.Node, f func(i int, r ref) ref) (refs []ref) {
	if _, ok := n.Op.(*ir.ScanOp); ok && n.Shape[0] >= u.long {
		for i, r := range u.computed(n, -len(n.Shape)) {
			refs = append(refs, f(i, r))
		}
	}
	return refs
}

func (u *unroller) scan(n *ir.Node, op *ir.ScanOp) []ref {
	s := splitter{unroller: u, timeline: timeline{n.Shape[0], op.Reverse}, derivative: op.Derivative, solved: make(map[ref]ref)}
	if !s.spellOut(n, op) {
		return nil
	}
	s.after = make([]ref, len(s.next))
	for _, group := range s.groups() {
		s.solve(group)
	}
	s.flush()
	return s.after
}

// spellOut sets the terms of the first and next states, and reports whether a step needs no stored array.
func (s *splitter) spellOut(n *ir.Node, op *ir.ScanOp) bool {
	body := newUnroller(s.ctx, nil, s.constants)
	body.code = s.code
	if slices.ContainsFunc(ir.Sorted(op.Body.Result), func(m *ir.Node) bool {
		_, nested := m.Op.(*ir.ScanOp)
		return !m.Static && (nested || !body.narrow(m, noRows))
	}) || n.Args[0].Size() >= minRows || !s.narrow(n, -len(n.Shape)) {
		return false
	}
	for i, a := range n.Args[1:] {
		axis := noRows
		if i < op.Series {
			axis = -len(a.Shape)
		}
		if !s.narrow(a, axis) {
			return false
		}
		body.forms.set(op.Body.Params[1+i], noRows, s.entries(a, axis))
	}
	s.init = s.entries(n.Args[0], noRows)
	s.state = ref(len(s.terms))
	for i := range s.init {
		s.before = append(s.before, s.intern(term{kind: kindState, a: s.state + ref(i), rows: int32(s.steps)}))
		s.read = append(s.read, 1<<i)
	}
	body.forms.set(op.Body.Params[0], noRows, slices.Clone(s.before))
	s.next = body.entries(op.Body.Result, noRows)
	for m := range body.stored {
		if !m.Static {
			return false
		}
	}
	return true
}

// reads returns the entries of the state that r depends on.
func (s *splitter) reads(r ref) entrySet {
	if r < s.state {
		return 0
	}
	for len(s.read) <= int(r-s.state) {
		var set entrySet
		if t := s.terms[int(s.state)+len(s.read)]; t.kind == kindApply {
			set = s.reads(t.a) | s.reads(t.b) | s.reads(t.c)
		}
		s.read = append(s.read, set)
	}
	return s.read[r-s.state]
}

// groups returns the strongly connected components of the entries, each after those that it reads.
func (s *splitter) groups() (groups [][]int) {
	reach := make([]entrySet, len(s.next))
	for i, r := range s.next {
		reach[i] = s.reads(r) | 1<<i
	}
	for via := range reach { // Warshall's transitive closure
		for i := range reach {
			if reach[i]&(1<<via) != 0 {
				reach[i] |= reach[via]
			}
		}
	}
	for i, set := range reach {
		if at := slices.IndexFunc(groups, func(g []int) bool { return reach[g[0]] == set }); at >= 0 {
			groups[at] = append(groups[at], i)
		} else {
			groups = append(groups, []int{i})
		}
	}
	count := func(g []int) int { return bits.OnesCount32(uint32(reach[g[0]])) }
	slices.SortStableFunc(groups, func(a, b []int) int { return count(a) - count(b) })
	return groups
}

// solve finds the values of a group's entries before and after each step, or leaves it waiting.
func (s *splitter) solve(group []int) {
	var reads entrySet
	for _, r := range pick(s.next, group) {
		reads |= s.reads(r)
	}
	if slices.ContainsFunc(s.waiting, func(i int) bool { return reads&(1<<i) != 0 }) {
		s.flush()
	}
	if s.staysAbsent(group) {
		s.settle(group, pick(s.init, group))
		return
	}
	next := s.substitute(group, s.before)
	if reads&(1<<group[0]) == 0 {
		s.settle(group, next)
	} else if loop, inputs := s.affineLoop(group, next); loop != nil {
		s.settle(group, s.recur(s.timeline, loop, pick(s.init, group), inputs))
	} else {
		s.waiting = append(s.waiting, group...)
	}
}

// flush gives one loop to the waiting groups. They do not read each other, so the processor overlaps their work.
func (s *splitter) flush() {
	if s.waiting != nil {
		loop, inputs := s.tapeLoop(s.waiting, s.substitute(s.waiting, s.before))
		s.settle(s.waiting, s.recur(s.timeline, loop, pick(s.init, s.waiting), inputs))
		s.waiting = nil
	}
}

// settle records the values of a group after each step.
func (s *splitter) settle(group []int, after []ref) {
	for at, i := range group {
		s.before[i], s.after[i] = s.delay(after[at], s.init[i], s.timeline), after[at]
		s.solved[s.next[i]] = after[at]
	}
}

// staysAbsent reports whether a group is absent at every step, as a derivative
// is with respect to a parameter that the group does not use.
func (s *splitter) staysAbsent(group []int) bool {
	state := slices.Clone(s.before)
	for _, i := range group {
		if state[i] = absent; s.init[i] != absent {
			return false
		}
	}
	return slices.Max(s.substitute(group, state)) == absent
}

// substitute returns the next state of a group with the given terms in place of the last state.
func (s *splitter) substitute(group []int, state []ref) (next []ref) {
	done := make(map[ref]ref)
	var rewrite func(r ref) ref
	rewrite = func(r ref) ref {
		t := s.terms[r]
		if s.reads(r) == 0 {
			return r
		} else if known, ok := s.solved[r]; ok {
			return known
		} else if t.kind == kindState {
			return state[r-s.state]
		}
		if _, ok := done[r]; !ok {
			f, args := s.functions[t.fn], [3]ref{rewrite(t.a), rewrite(t.b), rewrite(t.c)}
			if done[r] = r; args != [3]ref{t.a, t.b, t.c} {
				done[r] = s.apply(f.Elementwise, args[:f.arity]...)
			}
		}
		return done[r]
	}
	for _, i := range group {
		next = append(next, rewrite(s.next[i]))
	}
	return next
}

func pick(refs []ref, positions []int) (picked []ref) {
	for _, i := range positions {
		picked = append(picked, refs[i])
	}
	return picked
}
