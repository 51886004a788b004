package program

import (
	"context"
	"fmt"
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/plan"
	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// The rows of y may see x only through intermediates u(x) that have no rows, such as the inverse of a
// Cholesky factor. One entry of x then moves many of u, and so much of each row's work, while one entry of u
// moves little. So the rows are summed into the gradient g and the Hessian G in u, and the chain rule is applied once:
//
//	H = JᵀGJ + ∇²(gᵀu), where J = ∂u/∂x.

// maxCancellation is the most by which the terms of a diagonal entry of JᵀGJ may exceed their sum. The rounding
// errors of G grow by that factor, which leaves about 12 digits. A product of the Hessian with
// a vector applies one J in each row, before the sum, and so loses half as many.
const maxCancellation = 1 << 13

// chain computes a Hessian by way of the intermediates.
type chain struct {
	size  int  // of u
	inner lazy // g, and each column k of G from row k on
	outer lazy // takes v and g; gives J·v and ∇²(gᵀu)·v
}

// intermediates are the entries of some arrays that make up u.
type intermediates struct {
	plan.Intermediates
	indices []*ir.Node // of the entries
	size    int
}

func (c *compiler) intermediates(ctx context.Context) (u intermediates, err error) {
	err = c.withGraph(ctx, func() {
		u = intermediates{Intermediates: plan.FindIntermediates(c.y, c.x, c.constants)}
		for _, entries := range u.Entries {
			u.indices = append(u.indices, c.x.Graph.Ints(len(entries), func(i int) int { return entries[i] }))
			u.size += len(entries)
		}
	})
	return u, err
}

// packed returns the vector that is to the given arrays what u is to the intermediate ones.
func (u intermediates) packed(arrays []*ir.Node) *ir.Node {
	parts := make([]*ir.Node, len(arrays))
	for k, a := range arrays {
		parts[k] = ir.Gather(ir.Reshape(a, a.Size()), -1, u.indices[k])
	}
	return ir.Concat(-1, parts...)
}

// columns returns g, and the given range of the columns of G, each from its diagonal on.
func (u intermediates) columns(from, to int) []*ir.Node {
	outputs, column := []*ir.Node{u.packed(u.Slopes)}, 0
	for k, use := range u.Uses {
		for _, entry := range u.Entries[k] {
			if from <= column && column < to {
				along := make([]*ir.Node, len(u.Uses))
				along[k] = ir.Reshape(use.Graph.Unit(entry, use.Size()), use.Shape...)
				outputs = append(outputs, ir.Slice(ir.NewForward(u.Uses, along).Tangent(outputs[0]), -1, column, u.size))
			}
			column++
		}
	}
	return outputs
}

func (c *compiler) newChain(u intermediates) *chain {
	n := c.x.Size()
	return &chain{
		size:  u.size,
		inner: c.lazily(nil, func(*ir.Node) []*ir.Node { return u.columns(0, u.size) }),
		outer: c.lazily(ir.Shape{n + u.size}, func(extra *ir.Node) []*ir.Node {
			forward := ir.NewForward([]*ir.Node{c.x}, []*ir.Node{ir.Slice(extra, -1, 0, n)})
			values, g := u.packed(u.Arrays), ir.Slice(extra, -1, n, n+u.size)
			return []*ir.Node{forward.Tangent(values), forward.Tangent(ir.Pullback(values, g, false, c.x)[0])}
		}),
	}
}

// chainedHessian returns the Hessian at x, and the columns that must be computed again because they are
// inaccurate or not finite. The rows with the same numbers are no better, and the other entries are good.
func (p *Program) chainedHessian(c *chain, x []float64) (h []float64, doubtful []int, err error) {
	n, m := len(x), c.size
	if err := memory.Check(p.ctx, m*m+2*n*(m+n), 1); err != nil {
		return nil, nil, fmt.Errorf("a Hessian of %d reals, by way of %d intermediates, %w", n, m, err)
	}
	inner, extra := make([]float64, m*m), make([]float64, n+m)
	r, err := p.run(c.inner, x, nil)
	if err != nil {
		return nil, nil, err
	}
	copy(extra[n:], r.Output(0))
	for k := range m {
		copy(inner[k*m+k:], r.Output(1+k))
	}
	r.release()
	dense.Mirror(dense.New(inner, m, m).T())

	slopes, h := make([]float64, n*m), make([]float64, n*n) // Jᵀ
	for j := range n {
		extra[j] = 1
		r, err := p.run(c.outer, x, extra)
		if err != nil {
			return nil, nil, err
		}
		copy(slopes[j*m:], r.Output(0))
		copy(h[j*n:], r.Output(1))
		r.release()
		extra[j] = 0
	}

	half, product := make([]float64, n*m), make([]float64, n*n)
	dense.Mul(dense.New(half, n, m).Until(p.ctx), dense.New(slopes, n, m), dense.New(inner, m, m))
	dense.Mul(dense.New(product, n, n).Until(p.ctx), dense.New(half, n, m), dense.New(slopes, n, m).T())
	kernel.Add(h, h, product)

	kernel.Abs(slopes, slopes)
	kernel.Abs(inner, inner)
	dense.Mul(dense.New(half, n, m).Until(p.ctx), dense.New(slopes, n, m), dense.New(inner, m, m))
	for j := range n {
		terms := kernel.Dot(half[j*m:][:m], slopes[j*m:])
		if !vector.Finite(h[j*n:][:n]...) || !(terms <= maxCancellation*math.Abs(product[j*n+j])) {
			doubtful = append(doubtful, j)
		}
	}
	return h, doubtful, p.ctx.Err()
}
