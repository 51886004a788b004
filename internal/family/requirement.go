package family

import (
	"fmt"
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Requirement is what a function of dist asks of one argument.
type Requirement struct {
	Function string // as in "dist.Normal"
	Argument string // as in "sigma"
	Must     string // as in "be positive"
	Scalar   bool   // the argument is one number, not a vector or a matrix
}

// broken says that the argument, which has the given value if it is a scalar, does not meet r.
func (r Requirement) broken(value float64) string {
	switch {
	case !r.Scalar:
		return fmt.Sprintf("%s must %s", r.Argument, r.Must)
	case math.IsInf(value, 1):
		return r.Argument + " is +Inf, but must be finite"
	}
	// All digits are given, since 1.0000001 must not be shown as 1.
	return fmt.Sprintf("%s is %v, but must %s", r.Argument, value, r.Must)
}

// Marks holds the requirement that each mark stands for. A mark is an elementwise operation that passes on its
// first argument, a density. Its second is 0 where the requirement fails. Its third is the value of the argument
// in question, or NaN if the density was given a NaN, for which no requirement is to blame.
type Marks map[ir.Op]Requirement

// MarksOf returns the marks that g is collecting, or nil if it is an ordinary graph.
func MarksOf(g *ir.Graph) Marks {
	marks, _ := g.Notes.(Marks)
	return marks
}

// Mark returns density with a mark for r.
func (m Marks) Mark(r Requirement, density, holds, value *ir.Node) *ir.Node {
	mark := &ir.Elementwise{Name: "requirement", Scalar: func(density, _, _ float64) float64 { return density }}
	m[mark] = r
	return mark.Of(density, holds, value)
}
