package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/param"
)

// Quantities is a function of the parameters, flattened and linearised at the estimate.
type Quantities struct {
	Names    []string
	Values   []float64
	Jacobian []sparse.Vector // by rows, with respect to the free reals
	// Inestimable marks those that the fit does not determine.
	Inestimable []bool
	// Latent names a latent variable that they depend on, if there is one. The free reals are then those of the joint fit.
	Latent string

	program  *program.Program // computes them from all reals
	observed []float64        // their standard errors by the observed information
	changes  []change
}

// Entries returns all entries of the parameters, or of the latent variables.
func (f *Fit) Entries(latent bool) (*Quantities, error) {
	if len(f.Likelihood.Leaves.Where(latent)) == 0 {
		return new(Quantities), nil
	}
	q, err := f.linearize(func(p param.Nodes) *graph.Node { return f.allEntries(p, latent) })
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	for _, leaf := range f.Likelihood.Leaves.Where(latent) {
		for i := range leaf.Len() {
			q.Names = append(q.Names, leaf.Name(i))
		}
	}
	return q, nil
}

// Some returns the listed entries of the parameters, counted as by Entries.
func (f *Fit) Some(entries []int, names []string) (*Quantities, error) {
	q, err := f.linearize(func(p param.Nodes) *graph.Node { return graph.Gather(f.allEntries(p, false), 0, entries) })
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	q.Names = names
	return q, nil
}

// Derived returns the entries of a user's function of the parameters.
func (f *Fit) Derived(of func(param.Nodes) *graph.Node) (*Quantities, error) {
	if of == nil {
		return nil, errors.New("infer: the function of the parameters is nil")
	}
	q, err := f.linearize(of)
	if err != nil {
		return nil, fmt.Errorf("infer: the function of the parameters: %w", err)
	}
	for i := range q.Values {
		q.Names = append(q.Names, layout.Leaf{Shape: q.program.Shape()}.Name(i))
	}
	return q, nil
}

// linearize returns the values and the Jacobian of a function, without names. f must have a covariance.
func (f *Fit) linearize(of func(param.Nodes) *graph.Node) (_ *Quantities, err error) {
	q := new(Quantities)
	if q.program, err = compileOver(f.Likelihood.Model.Params, func(p param.Nodes) *graph.Node {
		y := of(p)
		if y != nil {
			q.Latent = latentUsed(y, p, f.Likelihood.Leaves)
		}
		return y
	}); err != nil {
		return nil, err
	}
	if f, err = f.For(q); err != nil {
		return nil, err
	}
	if q.Values, err = q.program.Eval(f.Reals()); err != nil {
		return nil, err
	}
	if q.Jacobian, err = q.program.WithContext(f.Context()).JacobianRows(f.Free.Point(f.X)); err != nil {
		return nil, err
	}
	f.Free.Columns(q.Jacobian)
	if q.observed, err = guard.Await(f.Context(), func() ([]float64, error) { return f.Covariance.StdErrs(q.Jacobian), nil }); err != nil {
		return nil, err
	}
	if q.changes, err = f.changes(q, f.Result, f.withheld, q.Values, q.observed); err != nil {
		return nil, err
	}
	for _, c := range q.changes {
		q.Inestimable = append(q.Inestimable, c.cause != none)
	}
	return q, nil
}

// For returns the fit whose free reals are those of q.
func (f *Fit) For(q *Quantities) (*Fit, error) {
	if q.Latent == "" {
		return f, nil
	}
	return f.Joint()
}

// Check reports a quantity whose value or spread is not finite. One that is fixed at infinity has no spread, and passes.
func (q *Quantities) Check(i int, spread float64) error {
	if v := q.Values[i]; math.IsNaN(v) || math.IsInf(v, 0) && q.observed[i] != 0 {
		return fmt.Errorf("infer: %s is %v at the estimate, want a finite number", q.Names[i], v)
	}
	if !vector.Finite(spread) {
		return fmt.Errorf("infer: %s has no finite derivative at the estimate, so it has no standard error", q.Names[i])
	}
	return nil
}

// StdErrs returns the standard errors of q by the covariance in use. They are NaN for
// what is not estimable, and for a robust variance that is 0 by construction.
func (f *Fit) StdErrs(q *Quantities) ([]float64, error) {
	stdErrs := slices.Clone(q.observed)
	if f.Robust != nil {
		stdErrs = f.Robust.StdErrs(q.Jacobian)
	}
	for i, stdErr := range stdErrs {
		if q.Inestimable[i] {
			stdErrs[i] = math.NaN()
		} else if err := q.Check(i, stdErr); err != nil {
			return nil, err
		} else if f.Robust.vanishes(stdErr, q.observed[i]) {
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
		if f.Likelihood.Leaves[k].Latent == latent {
			parts = append(parts, graph.Reshape(leaf.Node(), -1))
		}
	}
	return graph.Concat(0, parts...)
}

// compileOver compiles a function of the parameters as a function of p's reals.
func compileOver(p param.Param, of func(param.Nodes) *graph.Node) (compiled *program.Program, err error) {
	if failure := ir.Try(func() {
		x := expr.Input(gorgonia.NewGraph(), "x", p.Size())
		var nodes param.Nodes
		if nodes, err = p.Reals1dToParams(x); err != nil {
			return
		}
		switch y, l := of(nodes), expr.NewLowering(new(ir.Graph)); {
		case y == nil:
			err = errors.New("the result is nil")
		case y.Graph() != nil && y.Graph() != x.Graph():
			err = errors.New("the result belongs to another graph than the parameters")
		default:
			l.Nodes[x] = l.Graph.Input(p.Size())
			compiled, err = program.New(context.Background(), l.Lower(y), l.Nodes[x])
		}
	}); failure != nil {
		return nil, failure
	}
	return compiled, err
}

// RootOf returns a root of the covariance of q, by the covariance in use. f must be factored.
func (f *Fit) RootOf(q *Quantities) (*mat.Dense, error) {
	if n := len(q.Values); memory.CheckMatrix(context.Background(), n, max(n, len(f.X))) != nil {
		return nil, fmt.Errorf("infer: the covariance of %d quantities of %d reals %v; take fewer at a time", n, len(f.X), memory.CheckMatrix(context.Background(), n, max(n, len(f.X))))
	}
	return f.InUse().RootOf(q.Jacobian), nil
}
