package ir_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

func valueAt(t *testing.T, y, x *ir.Node, at float64) float64 {
	value, err := ir.Eval(y, map[*ir.Node][]float64{x: {at}})
	require.NoError(t, err)
	return value[0]
}

// Each spelling expands (x − 1)⁵, whose terms cancel near 1. The truth is in rational arithmetic.
func TestRoundingBoundCoversTheTrueError(t *testing.T) {
	coefficients := []float64{1, -5, 10, -10, 5, -1}
	for name, expand := range map[string]func(x *ir.Node) *ir.Node{
		"Horner": func(x *ir.Node) *ir.Node {
			y := x.Num(0)
			for _, c := range coefficients {
				y = y.Mul(x).Add(x.Num(c))
			}
			return y
		},
		"Scan": func(x *ir.Node) *ir.Node {
			states := ir.Scan(x.Num(0), []*ir.Node{x.Graph.Const(coefficients, 6)}, 6, false, func(y *ir.Node, c []*ir.Node) *ir.Node { return y.Mul(x).Add(c[0]) })
			return ir.Total(states.Mul(x.Graph.Const([]float64{0, 0, 0, 0, 0, 1}, 6)))
		},
		"MatMul": func(x *ir.Node) *ir.Node {
			powers := ir.Pow(x, x.Graph.Const([]float64{5, 4, 3, 2, 1, 0}, 6, 1))
			return ir.Total(ir.MatMul(x.Graph.Const(coefficients, 1, 6), powers))
		},
	} {
		t.Run(name, func(t *testing.T) {
			x := new(ir.Graph).Input()
			y := expand(x)
			_, bound := ir.GradientAndRounding(y, x)
			rng, tightest := rand.New(rand.NewPCG(1, 1)), 0.0
			for range 200 {
				at := 1 + rng.NormFloat64()/1000
				d, truth := new(big.Rat).SetFloat64(at-1), big.NewRat(1, 1)
				for range 5 {
					truth.Mul(truth, d)
				}
				miss, _ := truth.Sub(truth, new(big.Rat).SetFloat64(valueAt(t, y, x, at))).Float64()
				tightest = max(tightest, math.Abs(miss)/valueAt(t, bound, x, at))
			}
			assert.LessOrEqual(t, tightest, 1.0, "the error passes the bound")
			assert.Greater(t, tightest, 0.05, "the bound is far above every error")
		})
	}
}

// At ±800 every literal formula overflows or takes the logarithm of 0.
func TestLogisticSpellingsAreStable(t *testing.T) {
	x := new(ir.Graph).Input()
	one, exp, log := x.Num(1), ir.Exp.Of(x), ir.Log.Of
	probabilities := []*ir.Node{ir.Expit.Of(x), one.Div(one.Add(ir.Exp.Of(x.Neg()))), exp.Div(exp.Add(one))}
	softplus := []*ir.Node{log(one.Add(exp)), log(exp.Add(one)), ir.Log1p.Of(exp)} // each is log(1 + eˣ)
	for _, p := range probabilities {
		softplus = append(softplus, x.Sub(log(p)), log(one.Sub(p)).Neg(), ir.Log1p.Of(p.Neg()).Neg(), ir.XLogY.Of(x.Num(-1), one.Sub(p)))
	}
	for k, y := range softplus {
		for at, want := range map[float64][2]float64{-800: {0, 0}, math.Log(3): {math.Log(4), 0.75}, 800: {800, 1}} {
			assert.InDelta(t, want[0], valueAt(t, y, x, at), 1e-15, "spelling %d at %g", k, at)
			assert.InDelta(t, want[1], valueAt(t, ir.Gradient(y, x), x, at), 1e-15, "slope of spelling %d at %g", k, at)
		}
	}
	assert.InDelta(t, math.Log(5), valueAt(t, log(x.Num(2).Add(exp)), x, math.Log(3)), 1e-15, "a formula that only looks alike")
}
