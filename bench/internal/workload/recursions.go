package workload

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// GARCH is a normal GARCH(1,1), as examples/garch writes it.
var GARCH = Family{
	Name: "garch", Title: "GARCH", Point: []float64{0.1, -2, -2, 1.5},
	Model: func(int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(
				param.Field("mu", param.Real()),
				param.Field("omega", param.RealPositive()),
				param.Field("alpha", param.RealBounded01()),
				param.Field("beta", param.RealBounded01()),
			),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				returns, mu := d.Get("x"), p.Get("mu")
				first := graph.Mean(graph.Square(graph.Sub(returns, graph.Mean(returns))))
				start := []*graph.Node{graph.Scalar(mu.Graph(), 0), first}
				return graph.Scan(start, []*graph.Node{returns}, func(state, x []*graph.Node) []*graph.Node {
					variance, shock := state[1], graph.Square(graph.Sub(x[0], mu))
					next := graph.Add(p.Get("omega"), graph.Add(graph.Mul(p.Get("alpha"), shock), graph.Mul(p.Get("beta"), variance)))
					return []*graph.Node{dist.Normal(x[0], mu, graph.Sqrt(variance)), next}
				})[0]
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		h := 1.0
		return func(row []float64) {
			e := math.Sqrt(h) * random.NormFloat64()
			row[0], h = 0.05+e, 0.05+0.07*e*e+0.88*h
		}
	},
}

// Kalman is an ARMA(2, 1) by the Kalman filter, in matrices, from a standard normal state.
var Kalman = Family{
	Name: "kalman", Title: "Kalman ARMA(2, 1)", Point: []float64{0.1, 0.4, 0.1, 0.3, 0.5},
	Model: func(int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(
				param.Field("mu", param.Real()),
				param.Field("ar", param.Real(param.Shape(2))),
				param.Field("ma", param.Real()),
				param.Field("variance", param.RealPositive()),
			),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				g := p.Get("mu").Graph()
				outer := func(a, b *graph.Node) *graph.Node { return graph.Mul(graph.Reshape(a, 2, 1), b) }
				move := graph.Stack(-1, p.Get("ar"), graph.Const(g, []float64{1, 0}))
				loading := graph.Stack(0, graph.Scalar(g, 1), p.Get("ma"))
				noise := graph.Mul(p.Get("variance"), outer(loading, loading))
				// The state is a row's log-likelihood, and the mean and covariance of the next hidden state.
				start := []*graph.Node{graph.Scalar(g, 0), graph.Const(g, []float64{0, 0}), graph.Const(g, []float64{1, 0, 0, 1}, 2, 2)}
				return graph.Scan(start, []*graph.Node{graph.Sub(d.Get("x"), p.Get("mu"))}, func(state, y []*graph.Node) []*graph.Node {
					mean, moved := state[1], graph.MatMul(move, state[2])
					e, variance := graph.Sub(y[0], graph.Index(mean, 0, 0)), graph.Index(graph.Index(state[2], 0, 0), 0, 0)
					shared := graph.Index(moved, 1, 0)
					gain := graph.Div(shared, variance)
					return []*graph.Node{
						dist.Normal(e, 0, graph.Sqrt(variance)),
						graph.Add(graph.MatMul(move, mean), graph.Mul(gain, e)),
						graph.Add(graph.Sub(graph.MatMul(moved, graph.Transpose(move)), outer(gain, shared)), noise),
					}
				})[0]
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		var last, beforeLast, lastShock float64
		return func(row []float64) {
			shock := random.NormFloat64()
			last, beforeLast, lastShock = 0.5*last+0.2*beforeLast+shock+0.4*lastShock, last, shock
			row[0] = last
		}
	},
}

const hiddenStates = 3

// HiddenMarkov is a normal hidden Markov model with three states, as examples/hmm writes it.
var HiddenMarkov = Family{
	Name: "hmm", Title: "hidden Markov", Point: []float64{-0.8, 0.1, 1.2, 0, -0.5, 0, 4, 0, -2, 2, -2, -2},
	Model: func(int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(
				param.Field("mu", param.Real(param.Shape(hiddenStates))),
				param.Field("sigma", param.VectorOrderedPositive(hiddenStates)),
				param.Field("P", param.VectorSimplex(hiddenStates-1, param.Shape(hiddenStates))),
			),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				logDensities := dist.Normal(graph.Reshape(d.Get("x"), -1, 1), p.Get("mu"), p.Get("sigma"))
				g := logDensities.Graph()
				start := []*graph.Node{graph.Scalar(g, 0), graph.BroadcastTo(graph.Scalar(g, 1.0/hiddenStates), hiddenStates)}
				return graph.Scan(start, []*graph.Node{logDensities}, func(state, x []*graph.Node) []*graph.Node {
					joint := graph.Add(graph.Log(state[1]), x[0])
					logLik := graph.LogSumExp(joint)
					return []*graph.Node{logLik, graph.MatMul(graph.Exp(graph.Sub(joint, logLik)), p.Get("P"))}
				})[0]
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		state := 0.0
		return func(row []float64) {
			if random.Float64() < 0.15 {
				state = float64(random.IntN(hiddenStates))
			}
			row[0] = state - 1 + (0.5+0.5*state)*random.NormFloat64()
		}
	},
}
