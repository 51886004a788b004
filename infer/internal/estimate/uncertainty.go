package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/fixed"
	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// uncertainty is what a result says of some reals: the free ones, or all.
type uncertainty struct {
	free       fixed.Reals
	x          []float64
	covariance *information.Covariance // nil if it is known only by products
	robust     *Robust
	witnesses  verdict.Witnesses
	withheld   []bool
	// conditional has the covariance of all reals given the free ones, at the estimate and then at each witness on a ridge.
	conditional []*information.Covariance
}

func uncertaintyOf(free fixed.Reals, r search.Result) uncertainty {
	return uncertainty{free: free, x: r.X, covariance: r.Covariance, witnesses: r.Witnesses, withheld: r.Withheld}
}

// derived keeps what the methods of a fit compute once.
type derived struct {
	matrices guard.Lazy[verdict.Verdict] // with the information and the covariance, if the result has none
	joint    guard.Lazy[uncertainty]
	laplace  guard.Lazy[LaplaceCheck]
}

// Factored returns f with its information and covariance, which it forms if the search took only products. f must have a verdict.
func (f *Fit) Factored(ctx context.Context) (*Fit, error) {
	if f.Covariance != nil {
		return f, nil
	}
	v, err := f.derived.matrices.Get(ctx, func(ctx context.Context) (verdict.Verdict, error) {
		v, e := f.Verdict, f.objective(ctx, nil).Searcher().Evaluator
		e.Err = objective.CheckHessianSize(ctx, f.Free.Size(), objective.UseDelta)
		v.Information = e.Hessian(f.X)
		v.Covariance = information.Whiten(e, f.X, v.Information)
		if v.Covariance == nil {
			return v, cmp.Or(e.Err, errors.New("the information is too near to singular to invert"))
		}
		return v, nil
	})
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	factored := *f
	factored.Verdict = v
	return &factored, nil
}

// solver returns the product of the covariance with a vector, by e's products if f has no matrix.
func (f *Fit) solver(e objective.Evaluator) func(v []float64) []float64 {
	if f.Covariance != nil {
		return f.Covariance.Times
	}
	return information.NewProducts(e, f.X).Solve
}

// Basis returns the whitened coordinates, as the columns of a matrix over all reals. f must be factored.
func (f *Fit) Basis(ctx context.Context) (*mat.Dense, error) {
	root, err := f.Covariance.Dense(ctx, len(f.X))
	if err != nil {
		return nil, err
	}
	return f.Free.Rows(root), nil
}

// joint returns the uncertainty of all reals, those that follow from the free ones included.
func (f *Fit) joint(ctx context.Context) (uncertainty, error) {
	factored, err := f.Factored(ctx)
	if err != nil {
		return uncertainty{}, err
	}
	u, err := f.derived.joint.Get(ctx, factored.propagate)
	if f.Robust != nil {
		u.robust = &Robust{f.Robust.Embed(f.Free.Free), f.Robust.Label, f.Robust.Floor}
	}
	return u, err
}

// propagate carries the covariance and the witnesses from the free reals to all.
func (f *Fit) propagate(ctx context.Context) (u uncertainty, err error) {
	o, all := f.objective(ctx, nil), f.Free.Point(f.X)
	u.free = fixed.Reals{Free: objective.Hold(all, make([]bool, len(all))), Edges: f.Free.Edges}
	u.x, u.withheld = all, f.Free.Marks(f.Withheld)
	if u.covariance, err = o.Propagate(f.X, f.Covariance); err != nil {
		return u, err
	}
	// given returns the covariance of all reals given the free ones, or nil where there is none.
	given := func(x []float64) *information.Covariance {
		c, _ := o.Propagate(x, information.Zero(len(x)))
		return c
	}
	u.conditional = []*information.Covariance{{Sparse: u.covariance.Sparse}}
	for _, w := range f.Witnesses.OnRidges {
		u.conditional = append(u.conditional, given(w.X))
	}
	// A real that has moved by little beside its conditional spread stays where it is, as the modes do while a variance leaves 0.
	e := o.Searcher().Evaluator
	u.witnesses = f.Witnesses.Map(func(w verdict.Witness) verdict.Witness {
		there, c := o.Complete(w.X), given(w.X)
		if c != nil {
			for i, spread := range c.StdErrsOfReals(e, len(all)) {
				if math.Abs(there[i]-all[i]) < w.Slack*spread {
					there[i] = all[i]
				}
			}
		}
		w.X = there
		return w
	})
	return u, ctx.Err()
}

// EdgesFreeIn returns the number of reals that f holds at the edge of a set, and that another fit estimates within the same set.
func (f *Fit) EdgesFreeIn(other *Fit) (edges int) {
	for _, leaf := range f.Model.Leaves {
		lower, upper := leaf.Range(0)
		k := slices.IndexFunc(other.Model.Leaves, func(twin layout.Leaf) bool {
			twinLower, twinUpper := twin.Range(0)
			return twin.Path == leaf.Path && twin.Size == leaf.Size && twinLower == lower && twinUpper == upper
		})
		for _, e := range f.Free.Edges {
			i := e.Real - leaf.Offset
			if k >= 0 && i >= 0 && i < leaf.Size && other.Free.Has(other.Model.Leaves[k].Offset+i) {
				edges++
			}
		}
	}
	return edges
}
