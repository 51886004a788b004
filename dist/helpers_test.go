package dist_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
)

type node = *graph.Node

var inf, nan = math.Inf(1), math.NaN()

// family is a function of the package, whose first discrete arguments have no derivatives.
type family struct {
	build    func(args []node) node
	discrete int
}

func of2(f func(a, b node) node, discrete int) family {
	return family{func(n []node) node { return f(n[0], n[1]) }, discrete}
}

func of3(f func(a, b, c node) node, discrete int) family {
	return family{func(n []node) node { return f(n[0], n[1], n[2]) }, discrete}
}

func of4(f func(a, b, c, d node) node) family {
	return family{build: func(n []node) node { return f(n[0], n[1], n[2], n[3]) }}
}

func counted(f family, discrete int) family { return family{f.build, discrete} }

var families = map[string]family{
	"Normal": of3(dist.Normal, 0), "LogNormal": of3(dist.LogNormal, 0), "StudentsT": of4(dist.StudentsT),
	"Exponential": of2(dist.Exponential, 0), "Gamma": of3(dist.Gamma, 0), "Weibull": of3(dist.Weibull, 0),
	"Beta": of3(dist.Beta, 0), "Dirichlet": of2(dist.Dirichlet, 0), "Gumbel": of3(dist.Gumbel, 0), "GEV": of4(dist.GEV),
	"NormalLogSurvival": of3(dist.NormalLogSurvival, 0), "LogNormalLogSurvival": of3(dist.LogNormalLogSurvival, 0),
	"ExponentialLogSurvival": of2(dist.ExponentialLogSurvival, 0), "WeibullLogSurvival": of3(dist.WeibullLogSurvival, 0),
	"Bernoulli": of2(dist.Bernoulli, 1), "BernoulliLogit": of2(dist.BernoulliLogit, 1),
	"Binomial": of3(dist.Binomial, 2), "BinomialLogit": of3(dist.BinomialLogit, 2),
	"Poisson": of2(dist.Poisson, 1), "PoissonLog": of2(dist.PoissonLog, 1), "NegativeBinomial": of3(dist.NegativeBinomial, 1),
	"Categorical": of2(dist.Categorical, 1), "CategoricalLogit": of2(dist.CategoricalLogit, 1),
	"Multinomial": of2(dist.Multinomial, 1), "MultinomialLogit": of2(dist.MultinomialLogit, 1),
	"MultiNormal": of3(dist.MultiNormal, 0), "MultiNormalChol": of3(dist.MultiNormalChol, 0),
	"MultiStudentsT": of4(dist.MultiStudentsT), "MultiStudentsTChol": of4(dist.MultiStudentsTChol),
	"Mixture": of2(dist.Mixture, 0), "GeneralizedPareto": of4(dist.GeneralizedPareto), "Gompertz": of3(dist.Gompertz, 0),
	"Logistic": of3(dist.Logistic, 0), "LogLogistic": of3(dist.LogLogistic, 0), "InverseGaussian": of3(dist.InverseGaussian, 0),
	"SkewNormal": of4(dist.SkewNormal), "VonMises": of3(dist.VonMises, 0), "VonMisesFisher": of3(dist.VonMisesFisher, 0),
	"OrderedLogit": of3(dist.OrderedLogit, 1), "OrderedProbit": of3(dist.OrderedProbit, 1),
	"BetaBinomial": counted(of4(dist.BetaBinomial), 2), "Wishart": of3(dist.Wishart, 0),
}

// inTailsJSON lists the families whose references are in tails.json, not reference.json.
var inTailsJSON = []string{"GeneralizedPareto", "Gompertz", "Logistic", "LogLogistic", "InverseGaussian", "SkewNormal",
	"VonMises", "VonMisesFisher", "OrderedLogit", "OrderedProbit", "BetaBinomial", "Wishart"}

type array struct {
	Shape []int
	Data  []float64
}

// arrays reads numbers, vectors and matrices.
func arrays(values ...any) (list []array) {
	for _, v := range values {
		switch v := v.(type) {
		case int:
			list = append(list, array{nil, []float64{float64(v)}})
		case float64:
			list = append(list, array{nil, []float64{v}})
		case []float64:
			list = append(list, array{[]int{len(v)}, v})
		case [][]float64:
			list = append(list, array{[]int{len(v), len(v[0])}, slices.Concat(v...)})
		default:
			list = append(list, v.(array))
		}
	}
	return list
}

// layout says how a test hands over the arguments of a function.
type layout struct {
	fixed int // how many of the first are constants; the rest are variables
	rows  int // if not 0, the first is repeated in this many rows, and the result is their mean
}

// nodes returns the arguments, with the variable ones cut from x.
func (l layout) nodes(x node, args []array) []node {
	nodes, start := make([]node, len(args)), 0
	for i, a := range args {
		if i < l.fixed {
			nodes[i] = graph.Reshape(graph.Const(x.Graph(), a.Data), a.Shape...)
			continue
		}
		nodes[i] = graph.Reshape(graph.Slice(x, 0, start, start+len(a.Data)), a.Shape...)
		start += len(a.Data)
	}
	return nodes
}

// compile returns the program of f and the point to run it at.
func (l layout) compile(t *testing.T, f family, args []array) (*graph.Program, []float64) {
	t.Helper()
	var at []float64
	for _, a := range args[l.fixed:] {
		at = append(at, a.Data...)
	}
	p, err := graph.Compile(len(at), func(x node) node {
		nodes := l.nodes(x, args)
		if l.rows == 0 {
			return f.build(nodes)
		}
		ones := slices.Repeat([]float64{1}, l.rows*len(args[0].Data))
		nodes[0] = graph.Mul(nodes[0], graph.Const(x.Graph(), ones, append([]int{l.rows}, args[0].Shape...)...))
		return graph.Mean(f.build(nodes))
	})
	require.NoError(t, err)
	return p, at
}

// jet returns the value, the gradient and the upper triangle of the Hessian, end to end.
func (l layout) jet(t *testing.T, f family, args []array) []float64 {
	t.Helper()
	p, at := l.compile(t, f, args)
	out := make([]float64, 1+len(at))
	var err error
	out[0], err = p.Gradient(out[1:], at)
	require.NoError(t, err)
	var h mat.SymDense
	require.NoError(t, p.Hessian(&h, at))
	for i := range at {
		for j := i; j < len(at); j++ {
			out = append(out, h.At(i, j))
		}
	}
	return out
}

// eval returns the entries of f, with x as data.
func eval(t *testing.T, f family, args ...any) []float64 {
	t.Helper()
	p, at := layout{fixed: 1}.compile(t, f, arrays(args...))
	y, err := p.Eval(at)
	require.NoError(t, err)
	return y
}

// everyLayout has x as data and as a variable, alone and in rows.
var everyLayout = []layout{{0, 0}, {1, 0}, {0, 64}, {1, 64}}
