package likelihood

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/param"
)

// Model is infer.Model, with the columns as a function of their names.
type Model struct {
	Params param.Param
	LogLik func(p param.Nodes, column func(name string) *graph.Node, names []string) *graph.Node
}

// Trace calls m.LogLik on the columns of t. If some of the leaves are latent, the result is the joint log-density of their reals and the data.
func (m Model) Trace(ctx context.Context, t *table.Table, leaves layout.Layout) (*rowwise.Likelihood, error) {
	terms, err := rowwise.Trace(ctx, m.Params.Size(), t, func(x *graph.Node, column func(string) *graph.Node) (*graph.Node, error) {
		p, err := m.Params.Reals1dToParams(x)
		if err != nil {
			return nil, err
		}
		y := withoutSpareAxes(m.LogLik(p, column, t.Names()), t.Rows)
		if len(leaves.Where(true)) == 0 || y == nil || y.Graph() != x.Graph() || y.Dims() > 0 && !slices.Equal(y.Shape(), []int{t.Rows}) {
			return y, nil // Trace explains a wrong result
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

// fitVectors is fewer than the vectors of all reals that any fit holds at once.
const fitVectors = 16

// Layout checks the model and describes its parameters.
func (m Model) Layout() (layout.Layout, error) {
	switch {
	case numbers.IsNil(m.Params):
		return nil, errors.New("infer: Model.Params is nil")
	case m.LogLik == nil:
		return nil, errors.New("infer: Model.LogLik is nil")
	case memory.Check(context.Background(), fitVectors, m.Params.Size()) != nil:
		return nil, fmt.Errorf("infer: Model.Params has %d reals, and %d vectors of them %v", m.Params.Size(), fitVectors, memory.Reword(memory.Check(context.Background(), fitVectors, m.Params.Size()), "pass the memory limit"))
	}
	leaves, err := layout.Of(m.Params)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	if m.Params.Size() == 0 {
		return nil, errors.New("infer: Model.Params has no reals, want at least one to estimate")
	}
	return leaves, nil
}

// describe checks the model, and sets the leaves and the kinds of the reals.
func (l *Likelihood) describe() (err error) {
	l.Leaves, err = l.Model.Layout()
	l.Kinds = sync.OnceValue(l.findKinds)
	return err
}

const (
	// distant is a real at which every bounded map has reached its bound.
	distant = 1e4
	// stillMoving is the least part of its change up to there by which an unbounded
	// map changes on to twice as far. Even a logarithm changes by more.
	stillMoving = 1e-3
)

// findKinds asks the Param what it does at both ends of each real. The blocks of a leaf are alike, so the first stands for all.
func (l *Likelihood) findKinds() []objective.Kind {
	kinds := make([]objective.Kind, l.Model.Params.Size())
	entries := func(i int, real float64) []float64 {
		x := l.Leaves.Start()
		x[i] += real
		values, _ := param.Constrain(l.Model.Params, x) // without values, the real counts as bounded
		return values.Floats()
	}
	start := entries(0, 0)
	unbounded := func(i int, sign float64) bool {
		far := entries(i, sign*distant)
		change := floats.Distance(entries(i, 2*sign*distant), far, math.Inf(1))
		return change > stillMoving*floats.Distance(far, start, math.Inf(1)) || slices.ContainsFunc(far, func(v float64) bool { return math.IsInf(v, 0) })
	}
	for _, leaf := range l.Leaves.Where(false) {
		for i := leaf.Offset; i < leaf.Offset+leaf.Size; i++ {
			switch {
			case i >= leaf.Offset+leaf.Block:
				kinds[i] = kinds[i-leaf.Block]
			case !unbounded(i, 1):
				kinds[i] = objective.Bounded
			case !unbounded(i, -1):
				kinds[i] = objective.Scale
			}
		}
	}
	return kinds
}
