package dist

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// inverting returns a sampler of f that solves P(X ≤ x) = u for a uniform u. One element of each parameter has the given shape.
// It is slow, but needs nothing except the distribution function, which it compiles at its first use.
// Where that function is NaN or cannot be computed, the draw is NaN.
func inverting(f *family.Family, shapes []ir.Shape) family.Draw {
	compiled := sync.OnceValues(func() (*graph.Program, error) { return compileLogCDF(f, shapes) })
	return func(r *rand.Rand, x []float64, params [][]float64) {
		point := append([]float64{0}, slices.Concat(params...)...)
		x[0] = leastReaching(-r.ExpFloat64(), func(x float64) float64 {
			logCDF, err := compiled()
			if err != nil {
				return math.NaN()
			}
			point[0] = x
			y, err := logCDF.Eval(point)
			if err != nil {
				return math.NaN()
			}
			return y[0]
		})
	}
}

// compileLogCDF returns log P(X ≤ x) as a program of x and the parameters, end to end.
func compileLogCDF(f *family.Family, shapes []ir.Shape) (*graph.Program, error) {
	shapes = slices.Concat([]ir.Shape{nil}, shapes)
	starts := []int{0}
	for i, shape := range shapes {
		starts = append(starts, starts[i]+shape.Size())
	}
	return graph.Compile(starts[len(shapes)], func(point *graph.Node) *graph.Node {
		return expr.Apply(f.Name, func(_ *ir.Graph, point []*ir.Node) *ir.Node {
			args := make([]*ir.Node, len(shapes))
			for i, shape := range shapes {
				args[i] = ir.Reshape(ir.Slice(point[0], -1, starts[i], starts[i+1]), shape...)
			}
			return f.LogTail(family.AtMost, args)
		}, point)
	})
}

// leastReaching returns the least x at which the rising function f reaches level: +Inf if no finite x does, and NaN if f is NaN
// on the way. It bisects the list of all floats, so it takes 64 steps and lands exactly on a jump.
func leastReaching(level float64, f func(x float64) float64) float64 {
	float := func(rank int64) float64 { // rank 0 is 0, and ±1 are its neighbours
		return math.Copysign(math.Float64frombits(uint64(max(rank, -rank))), float64(rank))
	}
	high := int64(math.Float64bits(inf))
	low := -high
	for low+1 < high {
		middle := low + int64(uint64(high-low)/2)
		switch y := f(float(middle)); {
		case math.IsNaN(y):
			return y
		case y < level:
			low = middle
		default:
			high = middle
		}
	}
	return float(high)
}
