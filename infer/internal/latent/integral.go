// Package latent integrates latent variables out of a joint density.
//
// Write f(u, θ) for minus the joint log-density, û for its minimum in u, which is the mode, and H for its Hessian in u
// there. With q latent reals, Laplace's approximation to minus the marginal log-likelihood is
//
//	f(û, θ) + ½·log det H − (q/2)·log 2π.
//
// Its gradient is found as by Kristensen, Nielsen, Berg, Skaug and Bell (2016), and its Hessian from differences
// of that gradient. Adaptive Gauss–Hermite quadrature is a correction to it. docs/latent.md has the method.
package latent

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/layout"
)

// Integral is a joint density whose latent variables are to be integrated out. It is immutable.
type Integral struct {
	// Nodes is the number of quadrature nodes in each dimension; 1 is Laplace's approximation.
	Nodes int

	reals, others []int // the places among all reals of the latent ones, and of θ
	// logarithmic marks, among all reals, the latent ones that make a positive number by a softplus. For these u is the
	// logarithm of that number, which a change of unit only shifts. Laplace's approximation then does not depend on the unit.
	logarithmic []bool

	leaves layout.Layout // the latent ones
	joint  *program.Joint
	rule   *rule // nil for Laplace's approximation
}

// New compiles the joint log-density of the reals x, given their leaves and their kinds.
func New(ctx context.Context, logDensity, x *ir.Node, leaves layout.Layout, kinds []objective.Kind) (*Integral, error) {
	in := &Integral{Nodes: 1, leaves: leaves.Where(true), logarithmic: make([]bool, x.Size())}
	isLatent := leaves.LatentReals()
	for i, latent := range isLatent {
		if latent {
			in.reals = append(in.reals, i)
		} else {
			in.others = append(in.others, i)
		}
	}
	groups := math.MaxInt
	for _, leaf := range in.leaves {
		groups = min(groups, slices.Max(append([]int{1}, leaf.Shape...)))
		for i := leaf.Offset; i < leaf.Offset+leaf.Size; i++ {
			in.logarithmic[i] = kinds[i] == objective.Scale && !leaf.Custom
		}
	}
	g := new(ir.Graph)
	u, theta := g.Input(len(in.reals)), g.Input(max(1, len(in.others))) // an array cannot be empty
	latentReals, logJacobian := realsOf(u, objective.Pick(in.logarithmic, in.reals))
	// part returns the reals from start to end − 1, as slices of u and theta.
	part := func(start, end int) *ir.Node {
		var runs []*ir.Node
		for start < end {
			input, places, length := theta, in.others, 1
			if isLatent[start] {
				input, places = latentReals, in.reals
			}
			for start+length < end && isLatent[start+length] == isLatent[start] {
				length++
			}
			at := sort.SearchInts(places, start)
			runs, start = append(runs, ir.Slice(input, -1, at, at+length)), start+length
		}
		return ir.Concat(-1, runs...)
	}
	split := ir.Rewriter{Graph: g, Replace: func(n *ir.Node) *ir.Node {
		if op, ok := n.Op.(ir.SliceOp); ok && n.Args[0] == x {
			return part(op.Start, op.Start+n.Size())
		} else if n == x {
			return part(0, x.Size())
		}
		return nil
	}}
	var err error
	in.joint, err = program.NewJoint(ctx, split.Rewrite(logDensity).Add(logJacobian).Neg(), u, theta, groups)
	return in, err
}

// realsOf returns the latent reals, and the log-Jacobian of the step to them from u. It applies [objective.RealOfLogScale] to the marked ones.
func realsOf(u *ir.Node, logarithmic []bool) (reals, logJacobian *ir.Node) {
	if !slices.Contains(logarithmic, true) {
		return u, u.Num(0)
	}
	marks := make([]float64, len(logarithmic))
	for k, marked := range logarithmic {
		if marked {
			marks[k] = 1
		}
	}
	differs := u.Graph.Const(marks, len(marks)).Mul(ir.LessEqual.Of(u.Num(objective.Logarithmic), u))
	positive := ir.Exp.Of(u)
	logSlope := ir.Log.Of(ir.Expm1.Of(positive.Neg()).Neg()) // of the softplus
	return ir.Where.Of(differs, positive.Add(logSlope), u), ir.Total(ir.Where.Of(differs, u.Sub(logSlope), u.Num(0)))
}

// WithQuadrature returns the integral by adaptive Gauss–Hermite quadrature, or the reason why that cannot work.
func (in Integral) WithQuadrature(ctx context.Context, nodes int) (_ *Integral, err error) {
	in.Nodes, in.rule = nodes, nil
	if nodes != 1 {
		in.rule, err = in.newRule(ctx)
	}
	return &in, err
}

// names lists in words the latent variables that the given entries of u belong to.
func (in *Integral) names(entries []int) string {
	var names []string
	for _, k := range entries {
		i := in.reals[k]
		leaf := in.leaves[slices.IndexFunc(in.leaves, func(leaf layout.Leaf) bool { return i < leaf.Offset+leaf.Size })]
		names = append(names, leaf.BlockName((i-leaf.Offset)/leaf.Block))
	}
	return cmp.Or(printing.Names(slices.Compact(names)), "the latent variables")
}
