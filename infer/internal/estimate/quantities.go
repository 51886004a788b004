package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/param"
)

// Quantities is a function of the parameters, flattened and linearised at the estimate. It serves one call.
type Quantities struct {
	Names    []string
	Values   []float64
	Jacobian []sparse.Vector // by rows, with respect to the reals of the uncertainty
	// Latent names a latent variable that they depend on, if there is one. The uncertainty is then that of all reals.
	Latent string

	uncertainty
	program  *program.Program // computes them from all reals
	observed []float64        // their standard errors by the observed information
	changes  []change
}

// Estimable reports whether the fit determines quantity i.
func (q *Quantities) Estimable(i int) bool { return q.changes[i].cause == none }

// Entries returns all entries of the parameters, or of the latent variables.
func (f *Fit) Entries(ctx context.Context, latent bool) (*Quantities, error) {
	leaves := f.Model.Leaves.Where(latent)
	if len(leaves) == 0 {
		return new(Quantities), nil
	}
	q, err := f.linearize(ctx, func(p param.Nodes) *graph.Node { return f.allEntries(p, latent) })
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	for _, leaf := range leaves {
		q.name(ctx, leaf)
	}
	return q, ctx.Err()
}

// name appends the names of a leaf's entries, unless ctx ends.
func (q *Quantities) name(ctx context.Context, leaf layout.Leaf) {
	for i := 0; i < leaf.Len() && ctx.Err() == nil; i++ {
		q.Names = append(q.Names, leaf.Name(i))
	}
}

// Some returns the listed entries of the parameters, counted as by Entries.
func (f *Fit) Some(ctx context.Context, entries []int, names []string) (*Quantities, error) {
	q, err := f.linearize(ctx, func(p param.Nodes) *graph.Node { return graph.Gather(f.allEntries(p, false), 0, entries) })
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	q.Names = names
	return q, nil
}

// Derived returns the entries of a user's function of the parameters.
func (f *Fit) Derived(ctx context.Context, of func(param.Nodes) *graph.Node) (*Quantities, error) {
	if of == nil {
		return nil, errors.New("infer: the function of the parameters is nil")
	}
	q, err := f.linearize(ctx, of)
	if err != nil {
		return nil, fmt.Errorf("infer: the function of the parameters: %w", err)
	}
	q.name(ctx, layout.Leaf{Shape: q.program.Shape()})
	return q, ctx.Err()
}

// OfReals returns all reals as quantities. f must be regular.
func (f *Fit) OfReals(ctx context.Context) (q *Quantities, err error) {
	all := f.Free.Point(f.X)
	if err := objective.CheckHessianSize(ctx, len(all), objective.UseDelta); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	q = &Quantities{Values: all, Jacobian: information.UnitRows(len(all)), changes: make([]change, len(all))}
	q.name(ctx, layout.Leaf{Path: "reals", Shape: []int{len(all)}})
	if q.uncertainty, err = f.joint(ctx); err == nil {
		q.observed, err = q.covariance.StdErrs(ctx, q.Jacobian)
	}
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	return q, nil
}

// linearize returns the values and the Jacobian of a function, without names. f must have a verdict.
func (f *Fit) linearize(ctx context.Context, of func(param.Nodes) *graph.Node) (_ *Quantities, err error) {
	q := &Quantities{uncertainty: uncertaintyOf(f.Free, f.Result.Result)}
	q.robust = f.Robust
	q.program, err = compileOver(ctx, f.Model.Params, func(p param.Nodes) *graph.Node {
		y := of(p)
		if y != nil {
			q.Latent = latentUsed(y, p, f.Model.Leaves)
		}
		return y
	})
	if err == nil && q.Latent != "" {
		q.uncertainty, err = f.joint(ctx)
	}
	if err != nil {
		return nil, err
	}
	if q.Values, err = q.program.Eval(f.Reals()); err != nil {
		return nil, err
	}
	if q.Jacobian, err = q.program.JacobianRows(q.free.Point(q.x)); err != nil {
		return nil, err
	}
	q.free.Columns(q.Jacobian)
	if q.observed, err = f.observedStdErrs(ctx, q); err != nil {
		return nil, err
	}
	if q.changes, err = q.uncertainty.changes(q.program, q.Values, q.observed); err != nil {
		return nil, err
	}
	return q, q.markUndeterminedSpreads(ctx)
}

// observedStdErrs returns the standard errors of q by the observed information.
func (f *Fit) observedStdErrs(ctx context.Context, q *Quantities) ([]float64, error) {
	if q.covariance != nil {
		return q.covariance.StdErrs(ctx, q.Jacobian)
	}
	e := f.objective(ctx, nil).Searcher().Evaluator
	solve, stdErrs := f.solver(e), make([]float64, len(q.Jacobian))
	for i := 0; i < len(stdErrs) && e.OK(); i++ {
		stdErrs[i] = math.Sqrt(q.Jacobian[i].Dot(solve(q.Jacobian[i].Dense(len(f.X)))))
	}
	return stdErrs, e.Err
}

// latentUsed returns the name of a latent leaf of p from which y is computed, or "" if there is none.
func latentUsed(y *graph.Node, p param.Nodes, leaves layout.Layout) string {
	nodes, _ := layout.Flatten(p)
	for k, leaf := range leaves {
		if leaf.Latent && slices.Contains(expr.Sorted(y), nodes[k].Node()) {
			return numbers.Printable(layout.Leaf{Path: leaf.Path}.Name(0))
		}
	}
	return ""
}

// Check reports a quantity whose value or spread is not finite. One that is fixed at infinity has no spread, and passes.
func (q *Quantities) Check(i int, spread float64) error {
	v := q.Values[i]
	if math.IsNaN(v) || math.IsInf(v, 0) && q.observed[i] != 0 {
		return fmt.Errorf("infer: %s is %v at the estimate, want a finite number", numbers.Printable(q.Names[i]), v)
	}
	if !vector.Finite(spread) {
		return fmt.Errorf("infer: %s has no finite derivative at the estimate, so it has no standard error", numbers.Printable(q.Names[i]))
	}
	return nil
}

// StdErrs returns the standard errors of q by the covariance in use. They are NaN for
// what is not estimable, and for a robust variance that is 0 by construction.
func (q *Quantities) StdErrs(ctx context.Context) (stdErrs []float64, err error) {
	stdErrs = slices.Clone(q.observed)
	if q.robust != nil {
		if stdErrs, err = q.robust.StdErrs(ctx, q.Jacobian); err != nil {
			return nil, fmt.Errorf("infer: %w", err)
		}
	}
	for i, stdErr := range stdErrs {
		if !q.Estimable(i) {
			stdErrs[i] = math.NaN()
		} else if err := q.Check(i, stdErr); err != nil {
			return nil, err
		} else if q.robust != nil && stdErr < q.robust.Floor*q.observed[i] {
			stdErrs[i] = math.NaN()
		}
	}
	return stdErrs, nil
}

// allEntries lays the entries of the parameters, or of the latent variables, end to end.
func (f *Fit) allEntries(p param.Nodes, latent bool) *graph.Node {
	leaves, _ := layout.Flatten(p)
	var parts []*graph.Node
	for k, leaf := range leaves {
		if f.Model.Leaves[k].Latent == latent {
			parts = append(parts, graph.Reshape(leaf.Node(), -1))
		}
	}
	return graph.Concat(0, parts...)
}

// compileOver compiles a function of the parameters as a function of p's reals.
func compileOver(ctx context.Context, p param.Param, of func(param.Nodes) *graph.Node) (compiled *program.Program, err error) {
	g, l := gorgonia.NewGraph(), expr.NewLowering(new(ir.Graph))
	failure := expr.Under(ctx, g, func() {
		x := expr.Input(g, "x", p.Size())
		var nodes param.Nodes
		if nodes, err = p.Reals1dToParams(x); err != nil {
			return
		}
		switch y := of(nodes); {
		case y == nil:
			err = errors.New("the result is nil")
		case y.Graph() != nil && y.Graph() != g:
			err = errors.New("the result belongs to another graph than the parameters")
		default:
			l.Nodes[x] = l.Graph.Input(p.Size())
			ir.Interrupt(l.Graph.Under(ctx, func() { l.Lower(y) }))
			compiled, err = program.New(ctx, l.Nodes[y], l.Nodes[x])
		}
	})
	if err := cmp.Or(failure, err); err != nil {
		return nil, err
	}
	return compiled.WithContext(ctx), nil
}

// root returns a root of the covariance of q, by the covariance in use. Its fit must have been factored.
func (q *Quantities) root(ctx context.Context) (root *mat.Dense, err error) {
	covariance, n := q.covariance, len(q.Values)
	if q.robust != nil {
		covariance = q.robust.Covariance
	}
	if err = memory.CheckMatrix(ctx, n, max(n, covariance.Rank())); err != nil {
		return nil, fmt.Errorf("infer: the covariance of %d quantities of %d reals %w; take fewer at a time", n, len(q.x), err)
	}
	if root, err = covariance.RootOf(ctx, q.Jacobian); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	return root, nil
}

// Covariance returns that of q, with NaN in the rows and columns of the quantities that have no standard error.
func (q *Quantities) Covariance(ctx context.Context) (*mat.SymDense, error) {
	stdErrs, err := q.StdErrs(ctx)
	if err != nil {
		return nil, err
	}
	root, err := q.root(ctx)
	if err != nil {
		return nil, err
	}
	v, err := dense.Gram(ctx, root)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	for i, stdErr := range stdErrs {
		for j := 0; j < len(stdErrs) && math.IsNaN(stdErr); j++ {
			v.SetSym(i, j, math.NaN())
		}
	}
	return v, nil
}
