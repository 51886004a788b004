package dist

import (
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// tail chooses between log P(X ≤ x) and log P(X > x).
type tail int

const (
	lower tail = iota
	upper
)

func (t tail) other() tail { return upper - t }

// of returns the name of the function for this tail of a distribution.
func (t tail) of(distribution string) string {
	return distribution + [...]string{lower: "LogCDF", upper: "LogSurvival"}[t]
}

// possible words the requirement that this tail from x is not empty.
func (t tail) possible() string {
	return [...]string{lower: "leave some probability at or below it", upper: "leave some probability above it"}[t]
}

// signed returns the point whose lower tail is tail t of z, in a distribution that is symmetric about 0.
func (t tail) signed(z *ir.Node) *ir.Node {
	if t == upper {
		return z.Neg()
	}
	return z
}

// ofHazard returns the tail of a distribution whose survival function is exp(−h).
func (t tail) ofHazard(h *ir.Node) *ir.Node {
	const certain = 750 // exp(−750) is 0; beyond, h and its derivatives may overflow
	if t == upper {
		return h.Neg()
	}
	late := ir.Where.Of(ir.Less.Of(h.Num(certain), h), h.Num(0), ir.Log1p.Of(ir.Exp.Of(h.Neg()).Neg()))
	return ir.Where.Of(ir.Less.Of(h, h.Num(math.Ln2)), ir.Log.Of(ir.Expm1.Of(h.Neg()).Neg()), late)
}

// ofLogHazard is ofHazard of exp(logH), and stays accurate where that underflows.
func (t tail) ofLogHazard(logH *ir.Node) *ir.Node {
	const certain = 7 // exp(−e⁷) is 0
	if t == upper {
		return ir.Exp.Of(logH).Neg()
	}
	return ir.Where.Of(ir.Less.Of(logH.Num(certain), logH), logH.Num(0), logCDFOfLogHazard.Of(logH))
}

var logCDFOfLogHazard = ir.NewTaylor("logCDFOfLogHazard", 1, special.LogCDFOfLogHazard)

// logExpit returns the lower tail of the standard logistic distribution.
func logExpit(z *ir.Node) *ir.Node { return ir.Log1pExp.Of(z.Neg()).Neg() }

// newTails returns the primitives for a pair of tails, indexed by tail.
func newTails(name string, arity int, f special.Tails) [2]*ir.Taylor {
	return [...]*ir.Taylor{lower: ir.NewTaylor(name, arity, f[lower]), upper: ir.NewTaylor(name, arity, f[upper])}
}

// whole rounds down the bound of a discrete distribution's tail.
var whole = mapped(func(x *ir.Node) *ir.Node { return ir.StopGradient(ir.Floor.Of(x)) })

// outside covers the rows where none of the distribution is at or below x, and then those where all of it is.
func (s *support) outside(t tail, none, all *ir.Node) {
	values := [...]float64{lower: -inf, upper: 0}
	s.state(0, requirement{t.possible(), not([...]*ir.Node{lower: none, upper: all}[t])})
	s.except(none, none.Num(values[t]))
	s.except(all, all.Num(values[t.other()]))
}

// between covers the rows where x is not strictly between low and high, for a distribution with P(low < X ≤ high) = 1.
func (s *support) between(t tail, x *ir.Node, low, high float64) {
	s.outside(t, within(x, -inf, low), within(x, high, inf))
}

// among is between for the categories 0, …, last. Their formulas select by x, and would pass over one that is NaN.
func (s *support) among(t tail, x *ir.Node, last int) {
	s.between(t, x, -1, float64(last))
	s.add(isNumber(x), x.Num(-inf))
}

// upTo is between for a count from 0 to n.
func (s *support) upTo(t tail, x, n *ir.Node) {
	s.outside(t, within(x, -inf, -1), within(x.Sub(n), 0, inf))
}
