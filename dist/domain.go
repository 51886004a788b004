package dist

import (
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// domain checks the argument at a position, at its own shape, and states its requirement to s.
// It returns what the formula is to use, with NaN in place of the values that are out of range.
type domain func(s *support, position int, x *ir.Node) *ir.Node

var (
	unchecked = mapped(func(x *ir.Node) *ir.Node { return x })
	discrete  = mapped(ir.StopGradient) // of an x that has no derivatives

	finite      = meeting(beFinite, 0)
	positive    = meeting(bePositive, 0)
	nonNegative = meeting(beNonNegative, 0)
	probability = meeting(beProbability, 0)
	simplex     = meeting(beSimplex, 1)
	unitVector  = meeting(beUnit, 1)
	ascending   = meeting(beAscending, 1)
	lowerFactor = meeting(beLowerFactor, 2)

	definite = definedBy(factorOf, symmetricDefinite, 2)
	logOdds  = definedBy(logSoftmax, "have a finite greatest entry", 1)
)

// meeting returns the domain of the values, each on its last rank axes, that meet a requirement.
func meeting(require func(*ir.Node) requirement, rank int) domain {
	return func(s *support, position int, x *ir.Node) *ir.Node {
		r := require(x)
		s.state(position, r)
		return nanUnless(r.holds, x, rank)
	}
}

// mapped returns the domain of all values, which the formula gets as f of them.
func mapped(f func(*ir.Node) *ir.Node) domain {
	return func(_ *support, _ int, x *ir.Node) *ir.Node { return f(x) }
}

// definedBy is like mapped, for the values at which f is not NaN.
func definedBy(f func(*ir.Node) *ir.Node, must string, rank int) domain {
	return func(s *support, position int, x *ir.Node) *ir.Node {
		y := f(x)
		if s.marks != nil { // on fixed data the condition would evaluate y
			s.state(position, requirement{must, every(isNumber(y), rank)})
		}
		return y
	}
}

// count is the domain of a number of trials.
func count(s *support, position int, x *ir.Node) *ir.Node {
	return ir.StopGradient(meeting(beCount, 0)(s, position, x))
}

// positiveEntries is the domain of a vector of positive numbers.
func positiveEntries(s *support, position int, x *ir.Node) *ir.Node {
	r := bePositive(x)
	s.state(position, requirement{r.must, every(r.holds, 1)})
	return nanUnless(r.holds, x, 0)
}

// positiveOrInf is the domain of a parameter in which the distribution has a limit at
// infinity. A number at which that limit is reached stands in for all greater ones.
func positiveOrInf(s *support, position int, x *ir.Node) *ir.Node {
	const limit = 1e150
	r := requirement{"be positive", within(x, tiny, inf)}
	s.state(position, r)
	return nanUnless(r.holds, ir.Where.Of(within(x, limit, inf), x.Num(limit), x), 0)
}

// nanUnless returns x where valid holds. That condition lacks the last rank axes of x.
func nanUnless(valid, x *ir.Node, rank int) *ir.Node {
	if valid.IsNum(1) {
		return x
	}
	for range rank {
		valid = ir.Unsqueeze(valid, -1)
	}
	return ir.Surrogate(ir.Where.Of(valid, x, x.Num(math.NaN())), x)
}

// factorOf returns the Cholesky factors of symmetric positive definite matrices, and NaN for others.
func factorOf(a *ir.Node) *ir.Node {
	overScale := a.Num(1).Div(ir.Sqrt.Of(ir.Diagonal(a)))
	asymmetry := ir.Unsqueeze(overScale, -1).Mul(a.Sub(a.T())).Mul(ir.Unsqueeze(overScale, -2))
	a = nanUnless(every(within(asymmetry, -slack, slack), 2), a, 2)
	return ir.Cholesky(ir.SymmetricPart(a))
}
