package plan

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// maxAffine is the largest group whose coefficients are looked for. Finding them takes a
// pass over the step for each entry, and storing them the square of the group at every step.
const maxAffine = 8

// affineForm is the coefficients of a term for each entry of a group, and last its constant part.
type affineForm [maxAffine + 1]ref

// expander writes terms as affine forms.
type expander struct {
	*splitter
	group []int
	done  map[ref]affineForm
	// These tell what it has met on the way.
	nonlinear  bool
	selects    bool // a selection, whose other branch has the coefficient 0
	multiplied bool // a sum that is multiplied out, or two coefficients that are added
}

// affineLoop returns the loop for the next state of a group and its inputs, or nil unless that is affine in the group.
//
// Only a derivative is multiplied out. The user's own step may be written as it is for the sake
// of accuracy, as s + α·(y − s) is, so no more than the order of its sums and products may change.
func (s *splitter) affineLoop(group []int, next []ref) (timeLoop, []ref) {
	if len(group) > maxAffine {
		return nil, nil
	}
	e := expander{splitter: s, group: group, done: make(map[ref]affineForm)}
	var loop affine
	var inputs []ref
	for _, r := range next {
		form := e.expand(r)
		var reads []int
		inputs = append(inputs, form[maxAffine])
		for j, coefficient := range form[:len(group)] {
			if coefficient != absent {
				reads = append(reads, j)
			}
			if coefficient != absent || len(group) < len(denseLoops) {
				inputs = append(inputs, coefficient)
			}
		}
		loop.reads = append(loop.reads, reads)
	}
	if loop.selects = e.selects; e.nonlinear || !s.derivative && (e.selects || e.multiplied) {
		return nil, nil
	}
	return loop, inputs
}

func (e *expander) expand(r ref) (form affineForm) {
	t := e.terms[r]
	switch known, ok := e.done[r]; {
	case ok || e.nonlinear:
		return known
	case e.reads(r) == 0:
		form[maxAffine] = r
		return form
	case t.kind == kindState:
		form[slices.Index(e.group, int(r-e.state))] = e.number(1)
		return form
	}
	f := e.functions[t.fn].Elementwise
	a, b, c := e.expand(t.a), e.expand(t.b), e.expand(t.c)
	for j := range form {
		switch {
		case a[j] == absent && b[j] == absent && c[j] == absent:
		case f == &ir.Add || f == &ir.Sub:
			form[j] = e.apply(f, a[j], b[j])
			e.multiplied = e.multiplied || j < maxAffine && a[j] != absent && b[j] != absent
		case f == &ir.Neg:
			form[j] = e.neg(a[j])
		case f == &ir.Mul && e.reads(t.a) == 0:
			form[j] = e.mul(t.a, b[j])
		case (f == &ir.Mul || f == &ir.Div) && e.reads(t.b) == 0:
			form[j] = e.apply(f, a[j], t.b)
		case f == &ir.Where && e.reads(t.a) == 0:
			form[j], e.selects = e.apply(f, t.a, b[j], c[j]), true
		default:
			e.nonlinear = true
		}
	}
	if f == &ir.Mul || f == &ir.Div {
		e.multiplied = e.multiplied || form[maxAffine] != absent
	}
	e.done[r] = form
	return form
}
