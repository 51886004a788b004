package dist

import "github.com/paramcook/paramcook/internal/compiler/ir"

// requirement is a condition on an argument, with the words that follow "must" in a message.
type requirement struct {
	must  string
	holds *ir.Node
}

const symmetricDefinite = "be symmetric and positive definite"

func beFinite(x *ir.Node) requirement      { return requirement{"be finite", isFinite(x)} }
func bePositive(x *ir.Node) requirement    { return requirement{"be positive", within(x, tiny, huge)} }
func beNonNegative(x *ir.Node) requirement { return requirement{"be at least 0", within(x, 0, huge)} }
func beProbability(x *ir.Node) requirement { return requirement{"be between 0 and 1", within(x, 0, 1)} }
func beBinary(x *ir.Node) requirement      { return requirement{"be 0 or 1", isBinary(x)} }
func beCount(x *ir.Node) requirement       { return requirement{"be a whole number from 0 up", isCount(x)} }

func beWithinTrials(x, n *ir.Node) requirement {
	return requirement{"be at most n", within(n.Sub(x), 0, inf)}
}

func beCategory(x *ir.Node, last float64) requirement {
	return requirement{"be a whole number from 0 up, and below the number of categories", and(isCount(x), within(x, 0, last))}
}

func beSimplex(x *ir.Node) requirement {
	return requirement{"hold probabilities that add up to 1", isSimplex(x)}
}

func beUnit(x *ir.Node) requirement {
	return requirement{"have length 1", within(total(x.Mul(x)), 1-slack, 1+slack)}
}

func beAscending(x *ir.Node) requirement {
	valid := every(isFinite(x), 1)
	if n := x.Shape.Len(-1); n > 1 {
		valid = and(valid, every(within(ir.Slice(x, -1, 1, n).Sub(ir.Slice(x, -1, 0, n-1)), 0, inf), 1))
	}
	return requirement{"hold finite numbers that do not decrease", valid}
}

func beLowerFactor(l *ir.Node) requirement {
	triangular := every(isZero(l.Sub(ir.Triangle(l, false))), 2) // and finite
	positiveDiagonal := every(within(ir.Diagonal(l), tiny, huge), 1)
	return requirement{"be lower triangular, with a positive diagonal", and(triangular, positiveDiagonal)}
}
