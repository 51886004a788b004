package plan_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/plan"
)

// planned returns a machine for outputs that has run at each point in turn.
func planned(t *testing.T, x *ir.Node, outputs []*ir.Node, points ...[]float64) *plan.Machine {
	p, err := plan.New(t.Context(), []*ir.Node{x}, outputs, plan.Constants{})
	require.NoError(t, err)
	m, err := p.Machine(t.Context())
	require.NoError(t, err)
	for _, at := range points {
		m.Bind(0, at)
		require.NoError(t, m.Run(t.Context()))
	}
	return m
}

func plain(t *testing.T, y, x *ir.Node, at []float64) []float64 {
	value, err := ir.Eval(y, map[*ir.Node][]float64{x: at})
	require.NoError(t, err)
	return value
}

func entry(x *ir.Node, i int) *ir.Node { return ir.Slice(x, -1, i, i+1) }

func normals(g *ir.Graph, seed uint64, shape ...int) *ir.Node {
	random, data := rand.New(rand.NewPCG(seed, 1)), make([]float64, ir.Shape(shape).Size())
	for i := range data {
		data[i] = random.NormFloat64()
	}
	return g.Const(data, shape...)
}

func TestRecursionsMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.DrawRecursion(seed)
			along := func(v, y *ir.Node) *ir.Node { return ir.NewForward([]*ir.Node{c.X}, []*ir.Node{v}).Tangent(y) }
			direction := c.X.Graph.Const(c.Along, len(c.Along))
			unit := ir.Concat(-1, ir.Reshape(c.X.Num(1), 1), c.X.Graph.Zeros(len(c.At)-1))
			gradient, rounding := ir.GradientAndRounding(c.Scalar, c.X)
			outputs := []*ir.Node{c.Array, c.Scalar, gradient, along(direction, gradient), along(unit, gradient)}
			if c.Array.Shape[0] < 100 {
				outputs = append(outputs, rounding.Scale(0x1p53), ir.Gradient(ir.Total(outputs[3].Mul(direction)), c.X))
			}
			m := planned(t, c.X, outputs, c.Along, c.At)
			for i, y := range outputs {
				irtest.Agree(t, plain(t, y, c.X, c.At), m.Output(i), fmt.Sprint("output ", i))
			}
		})
	}
}

// Lanes, and the copying of a periodic state, must give the bits of the plain loop, whether or not the state forgets.
func TestShortcutsOfALoopChangeNoBit(t *testing.T) {
	for name, step := range map[string]func(s, x, y *ir.Node) *ir.Node{
		"forgets quickly": func(s, x, y *ir.Node) *ir.Node { return ir.Tanh.Of(s.Mul(x).Add(y)) },
		"forgets slowly":  func(s, x, y *ir.Node) *ir.Node { return s.Add(ir.Tanh.Of(y.Mul(x).Sub(s)).Scale(0.05)) },
		"never forgets":   func(s, x, y *ir.Node) *ir.Node { return s.Add(ir.Tanh.Of(s.Mul(x).Mul(y))) },
		"is NaN at times": func(s, x, y *ir.Node) *ir.Node {
			return ir.Where.Of(ir.Less.Of(y, y.Num(-2.8)), x, ir.Sqrt.Of(s.Add(y).Shift(1.5)))
		},
		"has a fixed point": func(s, x, _ *ir.Node) *ir.Node { return ir.Sqrt.Of(s.Add(x)) },
		"has period 3":      func(s, _, _ *ir.Node) *ir.Node { return s.Mul(s.Num(1).Sub(s)).Scale(3.83) },
		"is chaotic":        func(s, _, _ *ir.Node) *ir.Node { return s.Mul(s.Num(1).Sub(s)).Scale(3.99) },
	} {
		for _, steps := range []int{33, 1300, 11500} {
			for _, reverse := range []bool{false, true} {
				x := new(ir.Graph).Input(1)
				states := ir.Scan(x, []*ir.Node{normals(x.Graph, 1, steps, 1)}, steps, reverse, func(s *ir.Node, y []*ir.Node) *ir.Node {
					return step(s, ir.StopGradient(x), y[0])
				})
				want := fmt.Sprint(plain(t, states, x, []float64{0.7}))
				for _, points := range [][][]float64{{{0.7}}, {{0.2}, {0.7}}, {{0.7}, {0.7}}} {
					m := planned(t, x, []*ir.Node{states}, points...)
					require.True(t, want == fmt.Sprint(m.Output(0)), "%s, %d steps, reverse %v, at %v", name, steps, reverse, points)
				}
			}
		}
	}
}

// Of a state that records, copies and recurs, only the last entry and its input are stored.
func TestOnlyCyclesAreStored(t *testing.T) {
	const steps = 1000
	x := new(ir.Graph).Input(3)
	states := ir.Scan(x, []*ir.Node{normals(x.Graph, 1, steps, 1)}, steps, false, func(s *ir.Node, y []*ir.Node) *ir.Node {
		h := entry(s, 2)
		return ir.Concat(-1, ir.Exp.Of(h), y[0], h.Mul(entry(x, 0)).Add(y[0].Mul(entry(x, 1))))
	})
	p, err := plan.New(t.Context(), []*ir.Node{x}, []*ir.Node{ir.Total(states)}, plan.Constants{})
	require.NoError(t, err)
	require.Less(t, p.Whole, 4*steps, "the input counts twice, as stored and as read")
}

// Multiplied out, s + α·(y − s) would drift away from a constant series.
func TestTheUsersStepIsNotMultipliedOut(t *testing.T) {
	const steps, level = 500, 1e9 + 0.1
	x := new(ir.Graph).Input(2)
	series := ir.Broadcast(entry(x, 0), ir.Shape{steps, 1})
	states := ir.Scan(entry(x, 0), []*ir.Node{series}, steps, false, func(s *ir.Node, y []*ir.Node) *ir.Node {
		return s.Add(entry(x, 1).Mul(y[0].Sub(s)))
	})
	for _, alpha := range []float64{1e-9, 0.003, 0.1, 0.3} {
		m := planned(t, x, []*ir.Node{states}, []float64{level, alpha})
		require.Equal(t, level, m.Output(0)[steps-1])
	}
}

// A selection inside the step keeps NaN in the state out of the later steps, and out of their tangents.
func TestASelectionEndsNaN(t *testing.T) {
	const steps = 600
	x := new(ir.Graph).Input(2)
	series := normals(x.Graph, 2, steps, 1)
	states := ir.Scan(x, []*ir.Node{series}, steps, false, func(s *ir.Node, y []*ir.Node) *ir.Node {
		mixed := s.Mul(x).Add(ir.Sum(s, -1).Scale(0.1))
		return ir.Where.Of(ir.Less.Of(y[0].Num(1), y[0]), x, mixed.Mul(ir.Sqrt.Of(y[0].Shift(1.5))))
	})
	at := []float64{0.3, 0.4}
	outputs := []*ir.Node{states, ir.NewForward([]*ir.Node{x}, []*ir.Node{x}).Tangent(states)}
	m := planned(t, x, outputs, at)
	for i, y := range outputs {
		lost := 0
		for j, want := range plain(t, y, x, at) {
			if got := m.Output(i)[j]; math.IsNaN(want) {
				require.True(t, math.IsNaN(got))
				lost++
			} else {
				require.InEpsilon(t, want, got, 1e-13)
			}
		}
		require.True(t, 0 < lost && lost < y.Size()/2, "%d entries are NaN", lost)
	}
}

// network returns a recursion tanh(W·state + b·y), or with state·W, whose result passes over the last
// steps if cut is set. They are then NaN. The entries of x are those of W, and then those of b.
func network(x *ir.Node, steps, size int, left, cut bool) *ir.Node {
	w, b := ir.Reshape(ir.Slice(x, -1, 0, size*size), size, size), ir.Slice(x, -1, size*size, x.Size())
	series, used := normals(x.Graph, 3, steps, 1), steps
	if cut {
		used -= 3
		series = ir.Concat(-2, ir.Slice(series, -2, 0, used), ir.Broadcast(x.Num(math.NaN()), ir.Shape{3, 1}))
	}
	states := ir.Scan(b, []*ir.Node{series}, steps, false, func(s *ir.Node, y []*ir.Node) *ir.Node {
		moved := ir.MatMul(w, ir.Unsqueeze(s, -1))
		if left {
			moved = ir.MatMul(ir.Unsqueeze(s, -2), w)
		}
		return ir.Tanh.Of(ir.Reshape(moved, size).Scale(0.1).Add(b.Mul(y[0])))
	})
	return ir.Total(ir.Slice(states, -2, 0, used))
}

func TestOuterProductsAreSummedWithoutBeingStored(t *testing.T) {
	for _, c := range []struct{ left, cut bool }{{false, false}, {true, false}, {false, true}, {true, true}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			const steps, size = 1000, 400
			x := new(ir.Graph).Input(size*size + size)
			gradient, rounding := ir.GradientAndRounding(network(x, steps, size, c.left, c.cut), x)
			for _, y := range []*ir.Node{gradient, rounding, ir.NewForward([]*ir.Node{x}, []*ir.Node{x}).Tangent(gradient)} {
				require.LessOrEqual(t, ir.Largest(y), steps*size)
			}

			// Forward mode has no such sum, and so checks it.
			const small = 65
			x = new(ir.Graph).Input(small*small + small)
			y, along, at := network(x, 40, small, c.left, c.cut), normals(x.Graph, 4, x.Size()), plain(t, normals(x.Graph, 5, x.Size()), x, nil)
			m := planned(t, x, []*ir.Node{ir.Total(ir.Gradient(y, x).Mul(along))}, at)
			irtest.Agree(t, plain(t, ir.NewForward([]*ir.Node{x}, []*ir.Node{along}).Tangent(y), x, at), m.Output(0), "slope")
		})
	}
}
