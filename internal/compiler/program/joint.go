package program

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// Joint is a scalar f(u, θ) at one θ, with the derivatives that an integral over u needs.
// As a Program it is a function of u. H is its Hessian in u. It is safe for concurrent use.
type Joint struct {
	*Program
	*jointRoutines
}

type jointRoutines struct {
	curvature    *once[*curvature]
	mixed, shift lazy // f_θu·w and f_uθ·v
	blocks       *once[*blocks]
}

// curvature computes H. Both routines take a batch of unit vectors, for so many columns of the border.
type curvature struct {
	hessianLayout
	batch   int
	entries lazy // the parts, and those columns
	trace   lazy // also takes a weight for f and for each of those entries, and differentiates their sum
	weights int  // the number of those weights
}

// maxBatchEntries (32 MB) limits each array of a batch of columns.
const maxBatchEntries = 1 << 22

// NewJoint compiles f as a function of the vectors u and theta. It takes over their graph.
// groups is the least number of groups in a part of u; it affects only the speed. ctx is as for [NewObjective].
func NewJoint(ctx context.Context, f, u, theta *ir.Node, groups int) (*Joint, error) {
	c, r := newCompiler(f, u, []*ir.Node{theta}), new(jointRoutines)
	c.groups = groups
	p, err := c.checked(ctx, c.gradient)
	if err != nil {
		return nil, err
	}
	r.curvature = newOnce(c.newCurvature)
	r.mixed = c.lazily(u.Shape, func(w *ir.Node) []*ir.Node {
		return []*ir.Node{ir.NewForward([]*ir.Node{u}, []*ir.Node{w}).Tangent(ir.Gradient(f, theta))}
	})
	r.shift = c.lazily(theta.Shape, func(v *ir.Node) []*ir.Node {
		return []*ir.Node{ir.NewForward([]*ir.Node{theta}, []*ir.Node{v}).Tangent(ir.Gradient(f, u))}
	})
	r.blocks = newOnce(func(ctx context.Context) (*blocks, error) { return c.newBlocks(ctx, r.curvature) })
	return &Joint{p, r}, nil
}

// At returns the function at another θ, which it reads in place. Its methods return soon after ctx is done.
func (j *Joint) At(ctx context.Context, theta []float64) *Joint {
	return &Joint{&Program{compiler: j.compiler, data: [][]float64{theta}, ctx: ctx}, j.jointRoutines}
}

// newCurvature finds the pattern of H. Where the graph shows none, all of H is the border.
func (c *compiler) newCurvature(ctx context.Context) (*curvature, error) {
	f, u, n := c.y, c.x, c.x.Size()
	var gradient *ir.Node
	var parts []ir.SparsePart
	h, border := new(curvature), upTo(n)
	err := c.withGraph(ctx, func() {
		gradient = ir.Gradient(f, u)
		if j := ir.NewSparseJacobian(gradient, u); j != nil && len(borderOf(j)) < n {
			parts, border = j.Parts, borderOf(j)
		}
		if border != nil {
			batches := 1 + (len(border)-1)/max(1, maxBatchEntries/ir.LargestTangent(gradient, u))
			h.batch = 1 + (len(border)-1)/batches
		}
	})
	if err != nil {
		return nil, err
	} else if err := memory.CheckMatrix(ctx, len(border), n); err != nil {
		return nil, fmt.Errorf("%d of the %d latent reals are each coupled with all others, and their Hessian %w", len(border), n, err)
	}
	if h.hessianLayout, err = newHessianLayout(ctx, n, parts, border); err != nil {
		return nil, err
	}
	units := h.batch * n
	h.weights = 1 + units
	for _, part := range h.parts {
		h.weights += part.Size()
	}
	entries := func(extra *ir.Node) []*ir.Node {
		if h.batch == 0 {
			return h.parts
		}
		return append(slices.Clone(h.parts), ir.Tangents(gradient, u, ir.Reshape(ir.Slice(extra, -1, 0, units), h.batch, n)))
	}
	h.entries = c.lazily(ir.Shape{max(1, units)}, entries)
	h.trace = c.lazily(ir.Shape{units + h.weights}, func(extra *ir.Node) []*ir.Node {
		sum, at := ir.Reshape(ir.Slice(extra, -1, units, units+1)).Mul(f), units+1
		for k, values := range entries(extra) {
			if k < len(h.parts) {
				values = neededOnly(values, h.places[k])
			}
			weights := ir.Reshape(ir.Slice(extra, -1, at, at+values.Size()), values.Shape...)
			sum, at = sum.Add(ir.Total(weights.Mul(values))), at+values.Size()
		}
		gradients, rounding := ir.GradientsAndRounding(sum, u, c.dataInputs[0])
		return append(gradients, rounding)
	})
	return h, nil
}

// neededOnly returns the values with 0 for those that have no place, which may be anything.
func neededOnly(values *ir.Node, places []int32) *ir.Node {
	if !slices.Contains(places, -1) {
		return values
	}
	return ir.Where.Of(values.Graph.Ints(len(places), func(i int) int { return min(int(places[i])+1, 1) }), values, values.Graph.Zeros())
}

// eachBatch calls run, at least once, with each batch of the border's unit vectors at the start of extra.
// They are those of the columns from first to end − 1, as places numbers them.
func (h *curvature) eachBatch(extra []float64, n int, run func(first, end int) error) error {
	for from := 0; from == 0 || from < len(h.border); from += max(1, h.batch) {
		batch := h.border[from:min(from+h.batch, len(h.border))]
		clear(extra[:h.batch*n])
		for k, b := range batch {
			extra[k*n+b] = 1
		}
		if err := run(len(h.parts)+from, len(h.parts)+from+len(batch)); err != nil {
			return err
		}
	}
	return nil
}

// SparseHessian returns H at u, however small or dense it is.
func (j *Joint) SparseHessian(u []float64) (*sparse.Symmetric, error) {
	h, err := j.curvature.get(j.ctx)
	if err != nil {
		return nil, err
	}
	matrix, err := h.pattern.MatrixContext(j.ctx)
	if err != nil {
		return nil, err
	}
	extra := make([]float64, max(1, h.batch*len(u)))
	return matrix, h.eachBatch(extra, len(u), func(first, end int) error {
		r, err := j.run(h.entries, u, extra)
		if err != nil {
			return err
		}
		defer r.release()
		for k := 0; k < len(h.parts) && first == len(h.parts); k++ {
			if err := h.add(j.ctx, matrix, k, r.Output(k)); err != nil {
				return err
			}
		}
		for k := first; k < end; k++ {
			if err := h.add(j.ctx, matrix, k, r.Output(len(h.parts))[(k-first)*len(u):]); err != nil {
				return err
			}
		}
		return nil
	})
}

// TraceGradient returns the derivatives of f + ½·tr(S·H) with S held fixed, and a bound on the
// rounding error of that sum. S has the pattern of H. It costs a few gradients, whatever the length of θ.
func (j *Joint) TraceGradient(u []float64, s *sparse.Symmetric) (inU, inTheta []float64, rounding float64, err error) {
	h, err := j.curvature.get(j.ctx)
	if err != nil {
		return nil, nil, 0, err
	}
	weightOf, n := s.HalfDiagonal(), len(u)
	extra, err := memory.Floats(j.ctx, h.batch*n+h.weights)
	if err != nil {
		return nil, nil, 0, fmt.Errorf("a weight for each of %d entries of a Hessian %w", h.weights, err)
	}
	inU, inTheta = make([]float64, n), make([]float64, len(j.data[0]))
	err = h.eachBatch(extra, n, func(first, end int) error {
		weights := extra[h.batch*n:]
		fill := func(at int, lists [][]int32) {
			for _, places := range lists {
				for i, place := range places {
					if place >= 0 {
						weights[at+i] = weightOf[place]
					}
				}
				at += len(places)
			}
		}
		if first == len(h.parts) { // f and the parts count once
			weights[0] = 1
			fill(1, h.places[:first])
		} else {
			clear(weights)
		}
		fill(h.weights-h.batch*n, h.places[first:end])
		r, err := j.run(h.trace, u, extra)
		if err != nil {
			return err
		}
		defer r.release()
		floats.Add(inU, r.Output(0))
		floats.Add(inTheta, r.Output(1))
		rounding += r.Output(2)[0]
		return nil
	})
	return inU, inTheta, rounding, err
}

// Mixed returns f_θu·w: the change of the gradient in θ as u moves along w.
func (j *Joint) Mixed(u, w []float64) ([]float64, error) { return j.output(j.mixed, u, w) }

// MixedTransposed returns f_uθ·v: the change of the gradient in u as θ moves along v.
func (j *Joint) MixedTransposed(u, v []float64) ([]float64, error) { return j.output(j.shift, u, v) }
