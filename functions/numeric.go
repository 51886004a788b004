package functions

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Numeric returns the map f as a function of plain numbers: a number, slices of
// numbers nested to any depth, a mat.Matrix or a tensor.Tensor. The result is a
// new tensor of float64; its Float64s method gives the entries, row-major.
//
// The function compiles f again only when the shape of its argument changes. It
// is safe for concurrent use.
func Numeric(f func(*graph.Node) *graph.Node) func(x any) (*tensor.Dense, error) {
	var latest atomic.Pointer[compiled]
	return func(x any) (*tensor.Dense, error) {
		data, shape, err := numbers.Read(x)
		if err != nil {
			return nil, fmt.Errorf("functions: %w", err)
		}
		c := latest.Load()
		if c == nil || !slices.Equal(c.in, shape) {
			if c, err = compile(f, shape); err != nil {
				return nil, fmt.Errorf("functions: %w", err)
			}
			latest.Store(c)
		}
		y, err := c.program.Eval(data)
		if err != nil {
			return nil, err
		}
		return numbers.Tensor(y, c.out), nil
	}
}

// compiled is a map for arguments of one shape.
type compiled struct {
	in, out []int
	program *graph.Program
}

func compile(f func(*graph.Node) *graph.Node, shape []int) (c *compiled, err error) {
	if f == nil {
		return nil, errors.New("the map is nil")
	}
	if numbers.Count(shape) == 0 {
		return nil, fmt.Errorf("want at least one number, got shape %s", numbers.FormatShape(shape))
	}
	c = &compiled{in: shape}
	c.program, err = graph.Compile(numbers.Count(shape), func(x *graph.Node) *graph.Node {
		y := f(graph.Reshape(x, shape...))
		c.out = slices.Clone(shapeOf("Numeric", y))
		return y
	})
	return c, err
}
