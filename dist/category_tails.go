package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// CategoricalLogCDF returns log P(X ≤ x) for the distribution of [Categorical].
func CategoricalLogCDF[X graph.Operand, P Vector](x X, p P) *graph.Node {
	return categoricalFamily.tail(lower, x, p)
}

// CategoricalLogSurvival returns log P(X > x) for the distribution of [Categorical].
func CategoricalLogSurvival[X graph.Operand, P Vector](x X, p P) *graph.Node {
	return categoricalFamily.tail(upper, x, p)
}

func categoricalTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, p := args[0], args[1]
	inside := t.categories(s, x, p)
	own, other := total(inside.Mul(p)), total(not(inside).Mul(p))
	s.require(requirement{t.possible(), within(own, tiny, inf)})
	return withSlopes(ir.Where.Of(ir.Less.Of(other, own), log1m(other), log(own)), log(own))
}

// CategoricalLogitLogCDF returns log P(X ≤ x) for the distribution of [CategoricalLogit].
func CategoricalLogitLogCDF[X graph.Operand, L Vector](x X, logits L) *graph.Node {
	return categoricalLogitFamily.tail(lower, x, logits)
}

// CategoricalLogitLogSurvival returns log P(X > x) for the distribution of [CategoricalLogit].
func CategoricalLogitLogSurvival[X graph.Operand, L Vector](x X, logits L) *graph.Node {
	return categoricalLogitFamily.tail(upper, x, logits)
}

func categoricalLogitTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, logits := args[0], args[1]
	inside := t.categories(s, x, logits)
	logTotal := func(chosen *ir.Node) *ir.Node {
		return ir.Squeeze(ir.LogSumExp(ir.Where.Of(chosen, logits, x.Num(-inf)), -1), -1)
	}
	return logExpit(logTotal(inside).Sub(logTotal(not(inside))))
}

// categories tells which entries of the vectors in table belong to the tail t from x, and covers the rows where all or none do.
func (t tail) categories(s *support, x, table *ir.Node) *ir.Node {
	size := table.Shape.Len(-1)
	s.among(t, x, size-1)
	inside := ir.LessEqual.Of(x.Graph.Ints(size, func(i int) int { return i }), ir.Unsqueeze(x, -1))
	if t == upper {
		return not(inside)
	}
	return inside
}
