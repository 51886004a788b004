package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

var (
	studentTails = newTails("studentsT", 2, special.StudentTails)
	// studentQuantile takes p and ν. Its derivatives are those of an implicit function.
	studentQuantile ir.Elementwise
)

// NormalLogCDF returns log P(X ≤ x) for the distribution of [Normal]. It is the
// log-likelihood of a row censored on the left at x.
func NormalLogCDF[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return normalFamily.tail(lower, x, mu, sigma)
}

// NormalLogSurvival returns log P(X > x) for the distribution of [Normal]. It is the
// log-likelihood of a row censored on the right at x.
func NormalLogSurvival[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return normalFamily.tail(upper, x, mu, sigma)
}

func normalTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, sigma := args[0], args[1], args[2]
	s.between(t, x, -inf, inf)
	return ir.LogNormalCDF.Of(t.signed(x.Sub(mu)).Div(sigma))
}

// LogNormalLogCDF returns log P(X ≤ x) for the distribution of [LogNormal].
func LogNormalLogCDF[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return logNormalFamily.tail(lower, x, mu, sigma)
}

// LogNormalLogSurvival returns log P(X > x) for the distribution of [LogNormal].
func LogNormalLogSurvival[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return logNormalFamily.tail(upper, x, mu, sigma)
}

func logNormalTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, sigma := args[0], args[1], args[2]
	s.between(t, x, 0, inf)
	return ir.LogNormalCDF.Of(t.signed(log(x).Sub(mu)).Div(sigma))
}

// StudentsTLogCDF returns log P(X ≤ x) for the distribution of [StudentsT].
func StudentsTLogCDF[X, M, S, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return studentsTFamily.tail(lower, x, mu, sigma, nu)
}

// StudentsTLogSurvival returns log P(X > x) for the distribution of [StudentsT].
func StudentsTLogSurvival[X, M, S, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return studentsTFamily.tail(upper, x, mu, sigma, nu)
}

func studentTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, sigma, nu := args[0], args[1], args[2], args[3]
	s.between(t, x, -inf, inf)
	return studentTails[t].Of(x.Sub(mu).Div(sigma), nu)
}

// StudentsTQuantile returns the x at which the distribution function of [StudentsT] is p, for 0 ≤ p ≤ 1.
// It is −Inf at 0 and +Inf at 1.
func StudentsTQuantile[P, M, S, N graph.Operand](p P, mu M, sigma S, nu N) *graph.Node {
	quantile := func(s *support, args []*ir.Node) *ir.Node {
		p, mu, sigma, nu := args[0], args[1], args[2], args[3]
		s.except(isZero(p), p.Num(-inf))
		s.except(within(p, 1, 1), p.Num(inf))
		return mu.Add(sigma.Mul(studentQuantile.Of(p, nu)))
	}
	args := append([]argument{scalar("p", probability)}, studentsTFamily.args[1:]...)
	return apply("dist.StudentsTQuantile", quantile, args, p, mu, sigma, nu)
}

func init() {
	studentQuantile = ir.Binary("studentsTQuantile", special.StudentQuantile,
		func(_, nu, t *ir.Node) *ir.Node { return ir.Exp.Of(student.Of(t, t.Num(1), nu).Neg()) },
		func(_, nu, t *ir.Node) *ir.Node { // the smaller tail stays as it is
			sign := ir.Where.Of(ir.Less.Of(t, t.Num(0)), t.Num(-1), t.Num(1))
			slope := func(i int) *ir.Node { return studentTails[upper].Derivative([]int{i}, sign.Mul(t), nu) }
			return sign.Mul(slope(1).Div(slope(0))).Neg()
		})
}
