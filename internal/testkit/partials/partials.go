// Package partials checks a function's value and its derivatives up to the third against
// references from mpmath, which scripts write with the help of testdata/partials.py.
package partials

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

// Formula builds a scalar from scalars.
type Formula func(x []*graph.Node) *graph.Node

// Compiled holds the programs of a formula and of the entries of its gradient.
type Compiled struct {
	value  *program.Program
	slopes []*program.Program
}

// Compile compiles a formula of n scalars.
func Compile(t *testing.T, n int, f Formula) Compiled {
	t.Helper()
	in, args := expr.Input(gorgonia.NewGraph(), "x", n), make([]*graph.Node, n)
	for i := range args {
		args[i] = graph.Index(in, 0, i)
	}
	l := expr.NewLowering(new(ir.Graph))
	x := l.Graph.Input(n)
	l.Nodes[in] = x
	y := l.Lower(f(args))
	compile := func(y *ir.Node) *program.Program {
		p, err := program.New(t.Context(), y, x)
		require.NoError(t, err)
		return p
	}
	c := Compiled{value: compile(y)}
	for i := range n {
		c.slopes = append(c.slopes, compile(ir.Slice(ir.Gradient(y, x), -1, i, i+1)))
	}
	return c
}

// At returns the value at x, and then the derivatives of orders 1 to 3 in the free arguments, in lexical order.
func (c Compiled) At(t *testing.T, x []float64, free []int) (got []float64) {
	t.Helper()
	gradient, second, third := make([]float64, len(x)), new(mat.SymDense), make([]mat.SymDense, len(x))
	value, err := c.value.Gradient(gradient, x)
	require.NoError(t, err)
	require.NoError(t, c.value.Hessian(second, x))
	for _, i := range free {
		require.NoError(t, c.slopes[i].Hessian(&third[i], x))
	}
	for _, wrt := range indices(free) {
		switch len(wrt) {
		case 0:
			got = append(got, value)
		case 1:
			got = append(got, gradient[wrt[0]])
		case 2:
			got = append(got, second.At(wrt[0], wrt[1]))
		case 3:
			got = append(got, third[wrt[0]].At(wrt[1], wrt[2]))
		}
	}
	return got
}

// indices lists the arguments of each derivative.
func indices(free []int) [][]int {
	all := [][]int{nil}
	for k := 0; k < len(all) && len(all[k]) < 3; k++ {
		for _, i := range free {
			if wrt := all[k]; len(wrt) == 0 || i >= wrt[len(wrt)-1] {
				all = append(all, append(slices.Clone(wrt), i))
			}
		}
	}
	return all
}

type reference struct {
	Name       string
	Args, Want []float64
	Free       []int
}

// allowed returns the tolerance of a derivative. It is relative, so the tails count in full.
func (r reference) allowed(wrt []int) float64 {
	const (
		ofValue, ofDerivative = 1e-12, 1e-10
		ofPeers               = 1e-11   // of the derivatives that one is added to in a change of variables
		roundings             = 0x1p-51 // a few of each argument
		resolution            = 1e-24   // of the value, in the differences that gave the references
		underflow             = 1e-300
	)
	all := indices(r.Free)
	size := func(wrt ...int) float64 {
		if k := slices.IndexFunc(all, func(w []int) bool { return slices.Equal(w, slices.Sorted(slices.Values(wrt))) }); k >= 0 {
			return math.Abs(r.Want[k])
		}
		return 0
	}
	tolerance := ofValue*size(wrt...) + underflow
	for _, i := range r.Free {
		tolerance += roundings * math.Abs(r.Args[i]) * size(append([]int{i}, wrt...)...)
	}
	if len(wrt) == 0 {
		return tolerance
	}
	// The peers are the geometric mean of the unmixed derivatives, and the next lower ones over their arguments, as on a log scale.
	peers, unresolved := 1.0, resolution*size()
	for _, i := range wrt {
		scale, unmixed := math.Abs(r.Args[i]), 0.0
		if scale == 0 {
			scale = 1
		}
		for order := 1; order <= len(wrt); order++ {
			unmixed = unmixed/scale + size(slices.Repeat([]int{i}, order)...)
		}
		unresolved /= scale
		peers *= math.Pow(unmixed, 1/float64(len(wrt)))
	}
	return tolerance + ofDerivative*size(wrt...) + ofPeers*peers + unresolved
}

// Check compares the formulas with the references in a file, which must have some for each.
func Check(t *testing.T, path string, formulas map[string]Formula) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	var references []reference
	require.NoError(t, json.Unmarshal(text, &references))
	compiled := make(map[string]Compiled)
	for _, r := range references {
		if _, ok := compiled[r.Name]; !ok {
			require.Contains(t, formulas, r.Name)
			compiled[r.Name] = Compile(t, len(r.Args), formulas[r.Name])
		}
		got := compiled[r.Name].At(t, r.Args, r.Free)
		for k, wrt := range indices(r.Free) {
			if allowed := r.allowed(wrt); !(math.Abs(got[k]-r.Want[k]) <= allowed) {
				t.Errorf("%s%v, derivative %v: got %v, want %v ± %.1e", r.Name, r.Args, wrt, got[k], r.Want[k], allowed)
			}
		}
	}
	require.Len(t, compiled, len(formulas))
}
