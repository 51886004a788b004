package dist

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// support collects the rows that a formula does not cover, and the requirements that they break.
type support struct {
	exceptions []exception // where two meet, the earlier one holds

	marks  family.Marks // nil, unless a fault is being explained
	stated []statedRequirement
}

// exception gives a value to the rows that are not covered.
type exception struct{ covered, value *ir.Node }

type statedRequirement struct {
	requirement
	argument int
}

// state puts on record a requirement on an argument. The caller enforces it.
func (s *support) state(argument int, r requirement) {
	if s.marks != nil {
		s.stated = append(s.stated, statedRequirement{r, argument})
	}
}

// except gives a value, without derivatives, to the rows where cond holds.
func (s *support) except(cond, value *ir.Node) { s.add(not(cond), value) }

// require makes the density 0 wherever x fails one of the requirements.
func (s *support) require(requirements ...requirement) {
	conds := make([]*ir.Node, len(requirements))
	for i, r := range requirements {
		s.state(0, r)
		conds[i] = r.holds
	}
	s.add(and(conds...), conds[0].Num(-inf))
}

func (s *support) add(covered, value *ir.Node) {
	if !covered.IsNum(1) {
		s.exceptions = append(s.exceptions, exception{covered, value})
	}
}

// edge covers the rows where a factor baseᵖ of the density is 0 or infinite. must says how x avoids them.
func (s *support) edge(must string, base, p *ir.Node) {
	covered := not(and(isZero(base), ir.NotEqual.Of(p, p.Num(0))))
	s.state(0, requirement{must, covered})
	s.add(covered, p.Scale(-inf))
}

// apply returns y with the exceptions in place. None of them hides an argument that is NaN.
func (s *support) apply(y *ir.Node, args []argument, values []*ir.Node) *ir.Node {
	if len(s.exceptions) == 0 {
		return y
	}
	covered, other := y.Num(1), s.exceptions[len(s.exceptions)-1].value
	for _, e := range slices.Backward(s.exceptions) {
		covered = and(covered, e.covered)
		if e.value != other {
			other = ir.Where.Of(e.covered, other, e.value)
		}
	}
	return ir.Where.Of(covered, y, ir.StopGradient(nanWithAny(other, args, values)))
}

// nanWithAny returns y, with NaN in the rows where the value of one of args has a NaN.
func nanWithAny(y *ir.Node, args []argument, values []*ir.Node) *ir.Node {
	for i, v := range values {
		y = ir.Where.Of(every(isNumber(v), args[i].rank), y, y.Num(math.NaN()))
	}
	return y
}

// marked returns y with a mark for each requirement on record. given holds the arguments before their checks.
func (s *support) marked(y *ir.Node, function string, args []argument, given []*ir.Node) *ir.Node {
	for _, r := range s.stated {
		a, value := args[r.argument], given[r.argument]
		if a.rank > 0 {
			value = y.Num(0)
		}
		words := family.Requirement{Function: function, Argument: a.name, Must: r.must, Scalar: a.rank == 0}
		y = s.marks.Mark(words, y, r.holds, nanWithAny(value, args, given))
	}
	return y
}
