package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/fixed"
	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
)

// A fit with latent variables holds their reals, at their modes, and its Objective is a *latent.Marginal of the free ones.

// marginal returns a copy of the Objective under ctx, or nil if nothing is latent.
func (f *Fit) marginal(ctx context.Context) *latent.Marginal {
	if m, ok := f.Objective.(*latent.Marginal); ok {
		return m.WithContext(ctx).(*latent.Marginal)
	}
	return nil
}

// at evaluates the negative log-likelihood g at all reals, also where the held ones have other values.
func (f *Fit) at(e objective.Evaluator, all []float64) objective.Point {
	if m, ok := e.F.(*latent.Marginal); ok {
		return e.With(m.Marginal(f.Free.Holding(all), f.Likelihood.Kinds).WithContext(e.Ctx)).At(f.Free.Pick(all))
	}
	return e.At(all)
}

// edgeHidesMode reports whether the latent variables have no mode at the free reals x only because a parameter is fixed at
// an edge. Their density is then narrower than float64 resolves, and another start would find a mode only by chance.
func (f *Fit) edgeHidesMode(e objective.Evaluator, x []float64) bool {
	if f.Free.Edges == nil || e.At(x).Finite() {
		return false
	}
	inside, defaults := f.Free.Point(x), f.Likelihood.Leaves.Start()
	for _, edge := range f.Free.Edges {
		inside[edge.Real] = defaults[edge.Real]
	}
	return f.at(e, inside).Finite()
}

// improved returns the first start with its locations moved towards the data, and then its scales, except those that the user
// gave. The latent variables would otherwise make up for the distance, and the variances stretch to let them.
func (f *Fit) improved(m *latent.Marginal, starts search.Starts) []float64 {
	var locations, scales []int
	kinds := f.Likelihood.Kinds()
	for _, leaf := range f.Likelihood.Leaves.Where(false) {
		for block := range leaf.Size / leaf.Block {
			for _, k := range f.freeIn(leaf, block) {
				switch kind := kinds[f.Free.Index[k]]; {
				case starts.Given[k]:
				case kind == objective.Scale:
					scales = append(scales, k)
				case kind == objective.Location && leaf.Block == 1:
					locations = append(locations, k)
				}
			}
		}
	}
	return m.Rescaled(m.StepIn(starts.First, locations), scales, starts.Observations)
}

// exponentialBelow is the real under which a softplus is an exponential to three digits.
const exponentialBelow = -7

// LatentInUnits names the latent leaves that have one bound, and a mode where their softplus is not
// an exponential. A change of unit does not just shift their reals, and so changes Laplace's approximation.
func (f *Fit) LatentInUnits() (names []string) {
	for _, leaf := range f.Likelihood.Leaves.Where(true) {
		lower, upper := leaf.Range(0)
		if math.IsInf(lower, 0) != math.IsInf(upper, 0) && slices.Max(f.Reals()[leaf.Offset:][:leaf.Size]) > exponentialBelow {
			names = append(names, layout.Leaf{Path: leaf.Path}.Name(0))
		}
	}
	return names
}

// jointFit keeps the result of Joint.
type jointFit struct {
	sync.Mutex
	fit *Fit
}

// Joint returns f with the latent reals among the free ones, and with the covariance and the witnesses of both kinds.
// It serves only for functions of the estimate. f must have a covariance. If nothing is latent, it is f.
func (f *Fit) Joint() (*Fit, error) {
	m := f.marginal(f.Context())
	if m == nil {
		return f, nil
	}
	f.joint.Lock()
	defer f.joint.Unlock()
	if f.joint.fit == nil {
		dense, err := f.Dense()
		if err != nil {
			return nil, err
		}
		if f.joint.fit, err = dense.withLatent(m); err != nil {
			return nil, fmt.Errorf("infer: %w", err)
		}
	}
	joint := *f.joint.fit
	joint.Ctx = f.Ctx
	return &joint, nil
}

func (f *Fit) withLatent(m *latent.Marginal) (_ *Fit, err error) {
	all, held := f.Free.Point(f.X), slices.Repeat([]bool{true}, f.Free.Size())
	for _, i := range slices.Concat(f.Free.Index, m.Reals) {
		held[i] = false
	}
	joint := &Fit{Likelihood: f.Likelihood, Free: fixed.Reals{Free: objective.Hold(all, held), Edges: f.Free.Edges}}
	joint.X = joint.Free.Pick(all)
	if joint.Covariance, err = m.JointCovariance(f.X, f.Covariance, joint.Free.Index); err != nil {
		return nil, err
	}
	for _, w := range f.Witnesses {
		there := f.Free.Point(w.X)
		if err := m.MoveModes(there, w.X, w.Slack); err != nil {
			return nil, err
		}
		w.X = joint.Free.Pick(there)
		joint.Witnesses = append(joint.Witnesses, w)
	}
	withheld := f.Free.Marks(f.withheld)
	for _, i := range joint.Free.Index {
		joint.withheld = append(joint.withheld, withheld[i])
	}
	return joint, nil
}

// latentUsed returns the name of a latent leaf of p from which y is computed, or "" if there is none.
func latentUsed(y *graph.Node, p param.Nodes, leaves layout.Layout) string {
	names := map[*graph.Node]string{}
	nodes, _ := layout.Flatten(p)
	for k, leaf := range leaves {
		if leaf.Latent {
			names[nodes[k].Node()] = layout.Leaf{Path: leaf.Path}.Name(0)
		}
	}
	if len(names) == 0 {
		return ""
	}
	var visit func(n *graph.Node) string
	visit = func(n *graph.Node) string {
		name, seen := names[n]
		for _, operand := range expr.Operands(n) {
			if !seen && name == "" {
				name = visit(operand)
			}
		}
		names[n] = name
		return name
	}
	return visit(y)
}

// LaplaceError returns the change of the log-likelihood at the estimate if quadrature with the given
// nodes replaces the fit's own rule, and the length in standard errors of Newton's step from there.
func (f *Fit) LaplaceError(nodes int) (logLik, stdErrs float64, err error) {
	integral, err := f.Likelihood.Latent.WithQuadrature(f.Context(), nodes)
	if err != nil {
		return 0, 0, err
	} else if f.Kind == verdict.Boundary || f.Kind == verdict.Unbounded {
		return 0, 0, errors.New("at a boundary, such as a variance of 0, the two may agree although quadrature has its maximum elsewhere; fit with Options.Quadrature to see")
	}
	s := f.Searcher(f.Context(), integral.Marginal(f.Free.Free, f.Likelihood.Kinds))
	p := s.At(f.X)
	if !s.OK() {
		return 0, 0, s.Err
	} else if !p.Finite() {
		return 0, 0, fmt.Errorf("the log-likelihood by quadrature with %d nodes, or its gradient, is not finite", nodes)
	} else if len(f.X) > 0 {
		stdErrs = f.Covariance.Distance(p.Gradient)
	}
	return f.Value - p.Value, stdErrs, nil
}
