package graph_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
)

var inf, nan = math.Inf(1), math.NaN()

func ofTwo(f func(a, b node) node) func(node) node {
	return func(x node) node { return f(at(x, 0), at(x, 1)) }
}

// The expected values are limits worked out by hand, or from mpmath where they have many digits.
func TestSpecialPoints(t *testing.T) {
	type v = []float64
	det := func(n int) func(node) node { return func(x node) node { return graph.Det(graph.Reshape(x, n, n)) } }
	for _, c := range []struct {
		name                string
		f                   func(node) node
		x                   v
		value               float64
		gradient, lowerHess v
	}{
		{"log1pexp at 0", graph.Log1pExp, v{0}, math.Ln2, v{0.5}, v{0.25}},
		{"log1pexp at 17", graph.Log1pExp, v{17}, 17.000000041399375, v{0.9999999586006245}, v{4.139937376003494e-08}},
		{"log1pexp at 40", graph.Log1pExp, v{40}, 40, v{1}, v{4.248354255291589e-18}},
		{"log1pexp at -700", graph.Log1pExp, v{-700}, 9.85967654375977e-305, v{9.85967654375977e-305}, v{9.85967654375977e-305}},
		{"log1pexp at 800", graph.Log1pExp, v{800}, 800, v{1}, v{0}},
		{"tanh at 30", graph.Tanh, v{30}, 1, v{3.502604305078608e-26}, v{-7.005208610157216e-26}},
		{"tanh at 1e-9", graph.Tanh, v{1e-9}, 1e-9, v{1}, v{-2e-9}},
		{"atan at 1e200", graph.Atan, v{1e200}, math.Pi / 2, v{0}, v{0}},
		{"atan at +Inf", graph.Atan, v{inf}, math.Pi / 2, v{0}, v{0}},
		{"erf at -Inf", graph.Erf, v{-inf}, -1, v{0}, v{0}},
		{"log Φ at -40", graph.LogNormalCDF, v{-40}, -804.6084420137538, v{40.02496884720726}, v{-0.9993773316214086}},
		{"log Φ at -1e9", graph.LogNormalCDF, v{-1e9}, -5e17, v{1e9}, v{-1}},
		{"log Φ at +Inf", graph.LogNormalCDF, v{inf}, 0, v{0}, v{0}},
		{"x² at 0", func(x node) node { return graph.Pow(x, 2) }, v{0}, 0, v{0}, v{2}},
		{"x¹ at 0", func(x node) node { return graph.Pow(x, 1) }, v{0}, 0, v{1}, v{0}},
		{"x⁰ at 0", func(x node) node { return graph.Pow(x, 0) }, v{0}, 1, v{0}, v{0}},
		{"x³ at -2", func(x node) node { return graph.Pow(x, 3) }, v{-2}, -8, v{12}, v{-12}},
		{"0ʸ", func(y node) node { return graph.Pow(0, y) }, v{0.5}, 0, v{0}, v{0}},
		{"xʸ at (0, 3)", ofTwo(graph.Pow), v{0, 3}, 0, v{0, 0}, v{0, 0, 0}},
		{"xʸ at (0, 2)", ofTwo(graph.Pow), v{0, 2}, 0, v{0, 0}, v{2, 0, 0}},
		{"xʸ at (2, 0)", ofTwo(graph.Pow), v{2, 0}, 1, v{0, math.Ln2}, v{0, 0.5, math.Ln2 * math.Ln2}},
		{"powers 0, 1, 2 at 0", func(x node) node { return graph.Sum(graph.Pow(x, graph.Const(x.Graph(), v{0, 1, 2}))) }, v{0}, 1, v{1}, v{2}},
		{"0·log y at 0", func(y node) node { return graph.XLogY(0, y) }, v{0}, 0, v{0}, v{0}},
		{"x·log y at (0, 2)", ofTwo(graph.XLogY), v{0, 2}, 0, v{math.Ln2, 0}, v{0, 0.5, 0}},
		{"counts with a zero", func(p node) node { return graph.Sum(graph.XLogY(graph.Const(p.Graph(), v{7, 0}), p)) },
			v{0.5, 0}, -7 * math.Ln2, v{14, 0}, v{-28, 0, 0}},
		{"logaddexp at a tie", ofTwo(graph.LogAddExp), v{800, 800}, 800 + math.Ln2, v{0.5, 0.5}, v{0.25, -0.25, 0.25}},
		{"logaddexp with -Inf", ofTwo(graph.LogAddExp), v{-inf, 3}, 3, v{0, 1}, v{0, 0, 0}},
		{"logsumexp at a tie", func(x node) node { return graph.LogSumExp(x) }, v{-900, -900}, -900 + math.Ln2, v{0.5, 0.5}, v{0.25, -0.25, 0.25}},
		{"logsumexp with -Inf", func(x node) node { return graph.LogSumExp(x) }, v{2, -inf}, 2, v{1, 0}, v{0, 0, 0}},
		{"logsumexp of an empty logsumexp", func(x node) node {
			return graph.LogSumExp(graph.LogSumExp(graph.Add(x, graph.Const(x.Graph(), v{0, 0, -inf, -inf}, 2, 2)), -1))
		}, v{1}, 1 + math.Ln2, v{1}, v{0}},
		{"atan2 on an axis", ofTwo(graph.Atan2), v{1e-200, 0}, math.Pi / 2, v{0, -1e200}, nil},
		{"det of zeros", det(2), v{0, 0, 0, 0}, 0, v{0, 0, 0, 0}, v{0, 0, 0, 0, -1, 0, 1, 0, 0, 0}},
		{"det of rank 1", det(2), v{1, 2, 2, 4}, 0, v{4, -2, -2, 1}, v{0, 0, 0, 0, -1, 0, 1, 0, 0, 0}},
		{"det of rank 2", det(3), v{1, 2, 4, 2, 4, 8, 0, 1, 0}, 0, v{-8, 0, 2, 4, 0, -1, 0, 0, 0}, nil},
		{"det of mixed scales", func(x node) node { return graph.Det(graph.Diag(x)) }, v{1e200, 1e200, 1e-100, 1e-100}, 1e200, v{1, 1, 1e300, 1e300}, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			value, gradient, hessian := derivatives(t, compile(t, len(c.x), c.f), c.x)
			near(t, v{c.value}, v{value}, 1e-14, 0, "value")
			near(t, c.gradient, gradient, 1e-14, 0, "gradient")
			if c.lowerHess != nil {
				near(t, c.lowerHess, hessian, 1e-14, 0, "Hessian")
			}
		})
	}
}

func TestValuesThatAreNotFinite(t *testing.T) {
	type v = []float64
	square := func(f func(node) node) func(node) node {
		return func(x node) node { return f(graph.Reshape(x, 2, 2)) }
	}
	for name, c := range map[string]struct {
		f       func(node) node
		x, want v
	}{
		"logsumexp of -Inf":      {func(x node) node { return graph.LogSumExp(x) }, v{-inf, -inf}, v{-inf}},
		"logsumexp of +Inf":      {func(x node) node { return graph.LogSumExp(x) }, v{1, inf}, v{inf}},
		"logaddexp of -Inf":      {ofTwo(graph.LogAddExp), v{-inf, -inf}, v{-inf}},
		"logaddexp of +Inf":      {ofTwo(graph.LogAddExp), v{inf, inf}, v{inf}},
		"logaddexp of NaN":       {ofTwo(graph.LogAddExp), v{1, nan}, v{nan}},
		"0·log NaN":              {ofTwo(graph.XLogY), v{0, nan}, v{nan}},
		"max with NaN":           {func(x node) node { return graph.Max(x) }, v{1, nan, 2}, v{nan}},
		"maximum with NaN":       {ofTwo(graph.Maximum), v{1, nan}, v{nan}},
		"0 times NaN":            {func(x node) node { return graph.Mul(0, x) }, v{nan}, v{nan}},
		"indefinite Cholesky":    {square(graph.Cholesky), v{1, 2, 2, 1}, v{nan, 0, nan, nan}},
		"singular Cholesky":      {square(graph.Cholesky), v{1, 1, 1, 1}, v{nan, 0, nan, nan}},
		"negative determinant":   {square(graph.LogDet), v{0, 1, 1, 0}, v{nan}},
		"zero determinant":       {square(graph.LogDet), v{-1, 2, -2, 4}, v{-inf}},
		"determinant with a NaN": {square(graph.Det), v{0, 0, 0, nan}, v{nan}},
	} {
		got, err := compile(t, len(c.x), c.f).Eval(c.x)
		require.NoError(t, err)
		near(t, c.want, got, 0, 0, name)
	}
}

func TestLogDetOfALargeMatrix(t *testing.T) {
	p := compile(t, 1, func(x node) node { return graph.LogDet(graph.Diag(graph.BroadcastTo(x, 1000))) })
	got, err := p.Eval([]float64{0.01})
	require.NoError(t, err)
	require.InEpsilon(t, 1000*math.Log(0.01), got[0], 1e-14)
}

// Each function is Σ x[1]·d over the rows with d > 0, plus things that a selection passes over.
func TestEntriesPassedOverHaveNoEffect(t *testing.T) {
	for name, f := range map[string]func(x, d node) node{
		"log of a negative": func(x, d node) node {
			return graph.Where(graph.Greater(d, 0), graph.Exp(graph.Log(graph.Mul(at(x, 1), d))), 0)
		},
		"division by zero": func(x, d node) node {
			safe := graph.Maximum(d, 0)
			return graph.Where(safe, graph.Div(graph.Mul(at(x, 1), graph.Square(d)), safe), 0)
		},
		"a parameter that is NaN in every row": func(x, d node) node {
			bad := graph.Mul(graph.Sqrt(at(x, 0)), d)
			return graph.Where(graph.Greater(at(x, 1), 0), graph.Mul(at(x, 1), graph.Maximum(d, 0)), bad)
		},
		"NaN rows of a matrix product": func(x, d node) node {
			design := graph.Stack(-1, graph.Mul(0, graph.Log(d)), graph.Square(graph.Sqrt(d)))
			return graph.Where(graph.Greater(d, 0), graph.MatMul(design, x), 0)
		},
		"failed factorizations": func(x, d node) node {
			l := graph.Cholesky(graph.Reshape(graph.Mul(at(x, 1), d), -1, 1, 1))
			inverse := graph.Solve(l, graph.SolveLower(l, graph.Const(x.Graph(), []float64{1}, 1, 1)))
			return graph.Where(graph.Greater(d, 0), graph.Exp(graph.Neg(graph.LogDet(inverse))), 0)
		},
		"an entry that is not indexed": func(x, d node) node {
			return graph.Mul(at(graph.Square(graph.Sqrt(x)), 1), graph.Maximum(d, 0))
		},
		"an entry that is not gathered": func(x, d node) node {
			ones := graph.Equal(d, d)
			return graph.Mul(graph.Gather(graph.Square(graph.Sqrt(x)), 0, ones), graph.Maximum(d, 0))
		},
		"an entry that is not the greatest": func(x, d node) node {
			return graph.Mul(graph.Exp(graph.Max(graph.Log(graph.Mul(graph.Maximum(x, 0), x)))), graph.Div(graph.Maximum(d, 0), at(x, 1)))
		},
		"the end of a recursion": func(x, d node) node {
			n := d.Shape()[0]
			longer := graph.Concat(0, graph.Maximum(d, 0), graph.Const(x.Graph(), []float64{nan}))
			sums := graph.Scan([]node{graph.Scalar(x.Graph(), 0)}, []node{longer}, func(s, row []node) []node {
				return []node{graph.Add(graph.Mul(s[0], graph.Equal(row[0], row[0])), graph.Mul(at(x, 1), row[0]))}
			})
			return at(sums[0], n-1)
		},
	} {
		for _, repeats := range []int{1, 2000} {
			t.Run(fmt.Sprint(name, repeats), func(t *testing.T) {
				total := func(x node) node {
					return graph.Sum(f(x, graph.Const(x.Graph(), slices.Repeat([]float64{1, -1, 0, 4}, repeats))))
				}
				x, sum := []float64{-1, 2}, 5*float64(repeats)
				value, gradient, hessian := derivatives(t, compile(t, 2, total), x)
				near(t, []float64{2 * sum, 0, sum, 0, 0, 0}, slices.Concat([]float64{value}, gradient, hessian), 1e-12, sum, "compiled")

				input := variable(gorgonia.NewGraph(), "x", x, 2)
				value, gradient = onTape(t, total(input), input)
				near(t, []float64{2 * sum, 0, sum}, append([]float64{value}, gradient...), 1e-12, sum, "on the tape machine")
			})
		}
	}
}

func TestAnInfiniteSlopeIsNotHidden(t *testing.T) {
	p := compile(t, 1, func(x node) node { return graph.Where(graph.Less(x, 1), graph.Square(graph.Sqrt(x)), 0) })
	_, gradient, _ := derivatives(t, p, []float64{0})
	require.True(t, math.IsNaN(gradient[0]), "0·∞ in the branch taken must not pass for %v", gradient[0])
}

func TestAnInfiniteSlopeStaysInItsEntry(t *testing.T) {
	var jacobian mat.Dense
	require.NoError(t, compile(t, 2, graph.Sqrt).Jacobian(&jacobian, []float64{0, 4}))
	require.Equal(t, []float64{inf, 0, 0, 0.25}, jacobian.RawMatrix().Data)
}

func TestEqualValuesCancelExactly(t *testing.T) {
	aboveLeast := func(y node) node { return graph.Sub(y, graph.Min(y)) }
	for name, f := range map[string]func(x, d node) node{
		"scaled data":  func(_, d node) node { return aboveLeast(graph.Mul(0.1, d)) },
		"shifted data": func(_, d node) node { return aboveLeast(graph.Add(graph.Mul(0.1, d), 0.037)) },
		"sums of data": func(x, d node) node {
			return aboveLeast(graph.MatMul(graph.Reshape(d, -1, 10), graph.Const(x.Graph(), series(10, math.Cos))))
		},
		"scaled by x": func(x, d node) node { return aboveLeast(graph.Mul(x, d)) },
		"tied squares": func(x, d node) node {
			return graph.Sub(graph.Square(graph.Abs(graph.Add(x, d))), graph.Square(graph.Add(x, d)))
		},
		"tied in order": func(x, d node) node {
			y, n := graph.Mul(x, graph.CumSum(graph.Maximum(d, 0), 0)), d.Shape()[0]
			return graph.Sub(graph.Slice(y, 0, 1, n), graph.Slice(y, 0, 0, n-1))
		},
	} {
		for rows := 20; rows < 6000; rows += 370 {
			got, err := compile(t, 1, func(x node) node {
				return f(x, graph.Const(x.Graph(), series(rows, func(i float64) float64 { return math.Sin(i*i + float64(rows)) })))
			}).Eval([]float64{1.3})
			require.NoError(t, err)
			require.Zero(t, slices.Min(got), "%s, %d rows", name, rows)
		}
	}
}
