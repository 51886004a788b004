package program

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Program is a compiled function y(x). It is safe for concurrent use.
type Program struct {
	*compiler
	data [][]float64
	ctx  context.Context
}

// New compiles y as a function of the vector x. Any other inputs beneath y must
// be listed in data, and given their values by [Program.With].
// The program takes over the graph, to which it adds the derivatives.
// If ctx is done before its first plan is ready, any error in that is left to the first evaluation.
func New(ctx context.Context, y, x *ir.Node, data ...*ir.Node) (*Program, error) {
	c := newCompiler(y, x, data)
	return c.checked(ctx, c.value)
}

// NewObjective is New for a scalar y that is never wanted without its gradient, and so saves a plan.
func NewObjective(ctx context.Context, y, x *ir.Node, data ...*ir.Node) (*Program, error) {
	c := newCompiler(y, x, data)
	return c.checked(ctx, c.gradient)
}

// checked returns the program, unless its first routine cannot be planned.
func (c *compiler) checked(ctx context.Context, first lazy) (*Program, error) {
	if _, err := first.get(ctx); err != nil && err != ctx.Err() {
		return nil, err
	}
	return &Program{compiler: c, ctx: context.Background()}, nil
}

// WithContext returns the same program under the limits of ctx. Its methods charge their memory to the
// context's budget, and return its error soon after it is done. Nothing of them runs on.
func (p *Program) WithContext(ctx context.Context) *Program {
	return &Program{compiler: p.compiler, data: p.data, ctx: ctx}
}

// With returns the same function on other values of the data inputs, which it
// reads in place. Nothing is compiled again.
func (p *Program) With(data ...[]float64) (*Program, error) {
	if len(data) != len(p.dataInputs) {
		return nil, fmt.Errorf("%d data arrays given, but the program has %d", len(data), len(p.dataInputs))
	}
	for i, n := range p.dataInputs {
		if len(data[i]) != n.Size() {
			return nil, fmt.Errorf("data array %d has %d entries, but shape %v needs %d", i, len(data[i]), n.Shape, n.Size())
		}
	}
	return &Program{compiler: p.compiler, data: slices.Clone(data), ctx: p.ctx}, nil
}

// Size returns the length of x.
func (p *Program) Size() int { return p.x.Size() }

// Shape returns the shape of y, which must not be changed.
func (p *Program) Shape() ir.Shape { return p.y.Shape }

func (p *Program) checkLen(name string, v []float64) error {
	if len(v) != p.Size() {
		return fmt.Errorf("%s has length %d, but the program's size is %d", name, len(v), p.Size())
	}
	return nil
}

func (p *Program) checkScalar() error {
	if p.y.Size() != 1 {
		return fmt.Errorf("the output has shape %v, but must be a single number; sum it, or use Jacobian", p.y.Shape)
	}
	return nil
}

// Eval returns y(x), row-major.
func (p *Program) Eval(x []float64) ([]float64, error) { return p.output(p.value, x, nil) }

// output returns a copy of the first output of a routine.
func (p *Program) output(get lazy, x, extra []float64) ([]float64, error) {
	r, err := p.run(get, x, extra)
	if err != nil {
		return nil, err
	}
	defer r.release()
	output, err := memory.UnclearedFloats(p.ctx, len(r.Output(0)))
	if err != nil {
		return nil, fmt.Errorf("a result of %d numbers %w", len(r.Output(0)), err)
	}
	pace := guard.NewPace(p.ctx)
	guard.Copy(&pace, output, r.Output(0))
	if pace.Stopped(0) {
		return nil, p.ctx.Err()
	}
	return output, nil
}

// Gradient returns y(x) and stores its gradient in dst.
func (p *Program) Gradient(dst, x []float64) (float64, error) {
	if err := cmp.Or(p.checkScalar(), p.checkLen("dst", dst)); err != nil {
		return 0, err
	}
	r, err := p.run(p.gradient, x, nil)
	if err != nil {
		return 0, err
	}
	defer r.release()
	value := r.Output(0)[0]
	copy(dst, r.Output(1))
	return value, nil
}

// BoundedGradient is Gradient with a first-order bound on the rounding error of
// y(x), as [ir.GradientAndRounding] defines it.
func (p *Program) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	if err := cmp.Or(p.checkScalar(), p.checkLen("dst", dst)); err != nil {
		return 0, 0, err
	}
	r, err := p.run(p.bounded, x, nil)
	if err != nil {
		return 0, 0, err
	}
	defer r.release()
	copy(dst, r.Output(1))
	return r.Output(0)[0], r.Output(2)[0], nil
}

// HessianVec stores in dst the product of the Hessian at x with v.
func (p *Program) HessianVec(dst, x, v []float64) error {
	if err := cmp.Or(p.checkScalar(), p.checkLen("dst", dst), p.checkLen("v", v)); err != nil {
		return err
	}
	r, err := p.run(p.hessian.along, x, v)
	if err != nil {
		return err
	}
	defer r.release()
	copy(dst, r.Output(0))
	return nil
}
