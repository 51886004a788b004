// Package third tests third derivatives, computed as the Laplace approximation computes them, against differences of Hessians.
package third

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// step is along the direction. Extrapolation leaves an error of its fourth power, and rounding one of 10⁻¹².
	step = 2e-4
	// accurate is the relative error of the differences below which they test anything.
	accurate = 1e-4
	// lost is how many times the unit roundoff the error of a Hessian may be.
	lost = 1e4
)

// Check fails the test if the derivative of vᵀ·H·v along a direction, for the Hessian H of the scalar f at x, disagrees
// with differences. f must be smooth along that direction. Check reports whether the differences were accurate enough to tell.
func Check(t testing.TB, f func(x *gorgonia.Node) *gorgonia.Node, x, direction []float64) bool {
	t.Helper()
	input, l := expr.Input(gorgonia.NewGraph(), "x", len(x)), expr.NewLowering(new(ir.Graph))
	l.Nodes[input] = l.Graph.Input(len(x))
	unused := l.Graph.Input(1)
	joint, err := program.NewJoint(t.Context(), ir.Total(l.Lower(f(input))), l.Nodes[input], unused, math.MaxInt)
	require.NoError(t, err)
	joint = joint.At(t.Context(), []float64{0})

	direction = vector.Scaled(2/step, vector.Added(vector.Added(x, step/2, direction), -1, x)) // so that the steps are not rounded
	v := make([]float64, len(x))
	for i := range v {
		v[i] = direction[i] * (2 + math.Sin(float64(i)))
	}
	var size float64 // of the terms of vᵀ·H·v
	curvature := func(h float64) float64 {
		hessian, err := joint.SparseHessian(vector.Added(x, h, direction))
		require.NoError(t, err)
		hessian.Each(func(i, j int, entry float64) { size = max(size, math.Abs(v[i]*entry*v[j])) })
		return floats.Dot(v, hessian.Times(v))
	}
	long, short := (curvature(step)-curvature(-step))/(2*step), (curvature(step/2)-curvature(-step/2))/step

	hessian, err := joint.SparseHessian(x)
	require.NoError(t, err)
	gradient := make([]float64, len(x))
	_, err = joint.Gradient(gradient, x)
	require.NoError(t, err)
	sum, _, _, err := joint.TraceGradient(x, hessian.Like(func(i, j int) float64 { return 2 * v[i] * v[j] }))
	require.NoError(t, err)
	var got, noise float64
	for i, d := range direction {
		got, noise = got+(sum[i]-gradient[i])*d, noise+math.Abs(gradient[i]*d)
	}

	uncertainty := math.Abs(long-short) + lost*vector.Eps*(size/step+noise)
	if !(uncertainty <= accurate*max(math.Abs(short), size)) {
		return false
	}
	require.InDelta(t, (4*short-long)/3, got, uncertainty, "the third derivative at %v", x)
	return true
}
