package program

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// blocks takes f(u, θ) apart as Σ f_b(u_b, θ) + c(θ), where the u_b are the diagonal blocks of its Hessian in u.
type blocks struct {
	blockOf  []int32
	count    int
	terms    lazy // each f_b
	gradient lazy // the derivatives of a weighted sum of them
}

func (c *compiler) newBlocks(ctx context.Context, hessian *once[*curvature]) (*blocks, error) {
	h, err := hessian.get(ctx)
	if err != nil {
		return nil, err
	}
	b := new(blocks)
	b.blockOf, b.count = h.pattern.Blocks()
	var terms *ir.Node
	split := func() *ir.Node {
		if terms == nil {
			terms = ir.TermsByBlock(c.y, c.x, b.blockOf, b.count)
		}
		return terms
	}
	b.terms = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{split()} })
	b.gradient = c.lazily(ir.Shape{b.count}, func(weights *ir.Node) []*ir.Node {
		return ir.Pullback(split(), weights, true, c.x, c.dataInputs[0])
	})
	return b, nil
}

// Blocks returns the number of the block of each entry of u, which must not be changed, and their count.
// No second derivative links two blocks.
func (j *Joint) Blocks() (blockOf []int32, count int, err error) {
	b, err := j.blocks.get(j.ctx)
	if err != nil {
		return nil, 0, err
	}
	return b.blockOf, b.count, nil
}

// BlockTerms returns, for each block, the sum of the terms of f that depend on it. Blocks must have succeeded.
func (j *Joint) BlockTerms(u []float64) ([]float64, error) {
	b, _ := j.blocks.get(j.ctx)
	return j.output(b.terms, u, nil)
}

// BlockGradient returns the derivatives of the weighted sum of the BlockTerms. One whose weight is 0 may be NaN.
func (j *Joint) BlockGradient(u, weights []float64) (inU, inTheta []float64, err error) {
	b, _ := j.blocks.get(j.ctx)
	r, err := j.run(b.gradient, u, weights)
	if err != nil {
		return nil, nil, err
	}
	defer r.release()
	return slices.Clone(r.Output(0)), slices.Clone(r.Output(1)), nil
}
