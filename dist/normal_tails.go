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
	return normalTail(lower, x, mu, sigma)
}

// NormalLogSurvival returns log P(X > x) for the distribution of [Normal]. It is the
// log-likelihood of a row censored on the right at x.
func NormalLogSurvival[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return normalTail(upper, x, mu, sigma)
}

func normalTail[X, M, S graph.Operand](t tail, x X, mu M, sigma S) *graph.Node {
	return density(t.of("Normal"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.between(t, x, -inf, inf)
		return ir.LogNormalCDF.Of(t.signed(x.Sub(mu)).Div(sigma))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive))
}

// LogNormalLogCDF returns log P(X ≤ x) for the distribution of [LogNormal].
func LogNormalLogCDF[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return logNormalTail(lower, x, mu, sigma)
}

// LogNormalLogSurvival returns log P(X > x) for the distribution of [LogNormal].
func LogNormalLogSurvival[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return logNormalTail(upper, x, mu, sigma)
}

func logNormalTail[X, M, S graph.Operand](t tail, x X, mu M, sigma S) *graph.Node {
	return density(t.of("LogNormal"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.between(t, x, 0, inf)
		return ir.LogNormalCDF.Of(t.signed(log(x).Sub(mu)).Div(sigma))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive))
}

// StudentsTLogCDF returns log P(X ≤ x) for the distribution of [StudentsT].
func StudentsTLogCDF[X, M, S, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return studentTail(lower, x, mu, sigma, nu)
}

// StudentsTLogSurvival returns log P(X > x) for the distribution of [StudentsT].
func StudentsTLogSurvival[X, M, S, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return studentTail(upper, x, mu, sigma, nu)
}

func studentTail[X, M, S, N graph.Operand](t tail, x X, mu M, sigma S, nu N) *graph.Node {
	return density(t.of("StudentsT"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, nu := args[0], args[1], args[2], args[3]
		s.between(t, x, -inf, inf)
		return studentTails[t].Of(x.Sub(mu).Div(sigma), nu)
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("nu", nu, positiveOrInf))
}

// StudentsTQuantile returns the x at which the distribution function of [StudentsT] is p, for 0 ≤ p ≤ 1.
// It is −Inf at 0 and +Inf at 1.
func StudentsTQuantile[P, M, S, N graph.Operand](p P, mu M, sigma S, nu N) *graph.Node {
	return density("StudentsTQuantile", func(s *support, args []*ir.Node) *ir.Node {
		p, mu, sigma, nu := args[0], args[1], args[2], args[3]
		s.except(isZero(p), p.Num(-inf))
		s.except(within(p, 1, 1), p.Num(inf))
		return mu.Add(sigma.Mul(studentQuantile.Of(p, nu)))
	}, scalar("p", p, probability), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("nu", nu, positiveOrInf))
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
