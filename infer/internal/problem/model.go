package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/param"
)

// LogLik is that of an infer.Model, with the columns as a function of their names.
type LogLik func(p param.Nodes, column func(name string) *graph.Node, names []string) *graph.Node

// Model is an infer.Model that has been checked. It is safe for concurrent use.
type Model struct {
	Params param.Param
	Leaves layout.Layout

	logLik LogLik
	kinds  guard.Lazy[[]objective.Kind]
	traces traces
}

// fitVectors is fewer than the vectors of all reals that any fit holds at once.
const fitVectors = 16

// NewModel checks a model and describes its parameters.
func NewModel(ctx context.Context, params param.Param, logLik LogLik) (*Model, error) {
	switch {
	case numbers.IsNil(params):
		return nil, errors.New("infer: Model.Params is nil")
	case logLik == nil:
		return nil, errors.New("infer: Model.LogLik is nil")
	}
	if err := memory.Check(ctx, fitVectors, params.Size()); err != nil {
		err = memory.Reword(err, "pass the memory limit")
		return nil, fmt.Errorf("infer: Model.Params has %d reals, and %d vectors of them %w", params.Size(), fitVectors, err)
	}
	leaves, err := layout.Of(params)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	if params.Size() == 0 {
		return nil, errors.New("infer: Model.Params has no reals, want at least one to estimate")
	}
	return &Model{Params: params, Leaves: leaves, logLik: logLik}, nil
}

// Trace calls the log-likelihood on the columns of t. With latent variables, the result is the joint log-density of their reals and the data.
func (m *Model) Trace(ctx context.Context, t *table.Table) (*rowwise.Likelihood, error) {
	return m.trace(ctx, t, func(y *graph.Node, _ param.Nodes) *graph.Node { return y })
}

// trace is Trace for what a function makes of the user's result, given the parameters.
func (m *Model) trace(ctx context.Context, t *table.Table, amend func(y *graph.Node, p param.Nodes) *graph.Node) (*rowwise.Likelihood, error) {
	terms, err := rowwise.Trace(ctx, m.Params.Size(), t, func(x *graph.Node, column func(string) *graph.Node) (*graph.Node, error) {
		p, err := m.Params.Reals1dToParams(x)
		if err != nil {
			return nil, err
		}
		y := withoutSpareAxes(m.logLik(p, column, t.Names()), t.Rows)
		if y == nil || y.Graph() != x.Graph() || y.Dims() > 0 && !slices.Equal(y.Shape(), []int{t.Rows}) {
			return y, nil // rowwise.Trace explains a wrong result
		}
		y = amend(y, p)
		if m.LatentNames() == "" {
			return y, nil
		}
		logDet, err := layout.LatentLogDet(m.Params, x)
		if err != nil {
			return nil, fmt.Errorf("a latent variable needs a log-Jacobian: %w", err)
		}
		return graph.Add(graph.Sum(y), logDet), nil
	})
	if err != nil {
		return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
	}
	return terms, nil
}

// withoutSpareAxes drops the axes of length 1 from a log-likelihood that is one
// value per row or a total, as one made from a matrix of one column is.
func withoutSpareAxes(y *graph.Node, rows int) *graph.Node {
	if y == nil || y.Dims() == 0 {
		return y
	}
	switch shape, count := y.Shape(), numbers.Count(y.Shape()); {
	case shape[0] == rows && count == rows && len(shape) > 1:
		return graph.Reshape(y, rows)
	case shape[0] != rows && count == 1:
		return graph.Reshape(y)
	}
	return y
}

// LatentNames lists the latent leaves in words.
func (m *Model) LatentNames() string {
	var names []string
	for _, leaf := range m.Leaves.Where(true) {
		names = append(names, layout.Leaf{Path: leaf.Path}.Name(0))
	}
	return printing.Names(names)
}

// refuseLatent returns the error with which a method that needs independent rows refuses any latent variables.
func (m *Model) refuseLatent(method string) error {
	if m.LatentNames() == "" {
		return nil
	}
	return fmt.Errorf("infer: %s needs independent rows, but a likelihood with latent variables (%s) "+
		"is an integral over all the rows that share them", method, m.LatentNames())
}

// refuseDependent returns the error with which a method refuses rows that are not independent.
func refuseDependent(terms *rowwise.Likelihood, method string) error {
	if err := terms.Independent(); err != nil {
		return fmt.Errorf("infer: %s needs independent rows, but in Model.LogLik %w", method, err)
	}
	return nil
}

// ErrNothingLatent is the end of the error of whatever needs latent variables.
var ErrNothingLatent = errors.New("no part of Model.Params is marked by Latent")

const (
	// distant is a real at which every bounded map has reached its bound.
	distant = 1e4
	// stillMoving is the least part of its change up to there by which an unbounded
	// map changes on to twice as far. Even a logarithm changes by more.
	stillMoving = 1e-3
)

// Kinds returns the kind of each real. If ctx ends before they are found, they are all locations.
func (m *Model) Kinds(ctx context.Context) []objective.Kind {
	kinds, err := m.kinds.Get(ctx, m.findKinds)
	if err != nil {
		return make([]objective.Kind, m.Params.Size())
	}
	return kinds
}

// findKinds asks the Param what it does at both ends of each real. The blocks of a leaf are alike, so the first stands for all.
func (m *Model) findKinds(ctx context.Context) ([]objective.Kind, error) {
	kinds := make([]objective.Kind, m.Params.Size())
	entries := func(i int, real float64) []float64 {
		x := m.Leaves.Start()
		x[i] += real
		values, _ := param.Constrain(m.Params, x) // without values, the real counts as bounded
		return values.Floats()
	}
	start := entries(0, 0)
	isInfinite := func(v float64) bool { return math.IsInf(v, 0) }
	unbounded := func(i int, sign float64) bool {
		far := entries(i, sign*distant)
		change := floats.Distance(entries(i, 2*sign*distant), far, math.Inf(1))
		return change > stillMoving*floats.Distance(far, start, math.Inf(1)) || slices.ContainsFunc(far, isInfinite)
	}
	for _, leaf := range m.Leaves {
		for i := leaf.Offset; i < leaf.Offset+leaf.Size; i++ {
			switch {
			case i >= leaf.Offset+leaf.Block:
				kinds[i] = kinds[i-leaf.Block]
			case ctx.Err() != nil:
				return nil, ctx.Err()
			case !unbounded(i, 1):
				kinds[i] = objective.Bounded
			case !unbounded(i, -1):
				kinds[i] = objective.Scale
			}
		}
	}
	return kinds, nil
}
