package infer

import (
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/param"
)

// Model is a parametrization and a log-likelihood.
type Model struct {
	// Params is the set in which the parameters lie.
	Params param.Param
	// LogLik builds the log-likelihood from the parameters and the data: a
	// vector of one value per row, or the scalar total. It describes the
	// computation, and is not called again for each evaluation.
	//
	// Weights, sandwiches, the bootstrap and chunks need independent rows: one
	// value per row, computed from the parameters and that row of d alone. They
	// refuse a recursion, lag or mean over the rows, and a constant or a
	// parameter with one entry per row.
	LogLik func(p param.Nodes, d Columns) *graph.Node
}

// Compile returns the total log-likelihood of data as a function of the reals of m.Params.
func (m Model) Compile(data Data) (*graph.Program, error) {
	t, err := table.Read(data)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	if _, err := m.layout(); err != nil {
		return nil, err
	}
	terms, err := m.trace(t)
	if err != nil {
		return nil, err
	}
	total := terms.Y
	if total.Dims() > 0 {
		total = graph.Sum(total)
	}
	program, err := graph.CompileGraph(total, terms.X)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
	}
	return program, nil
}

// trace calls m.LogLik on the columns of t.
func (m Model) trace(t *table.Table) (*rowwise.Likelihood, error) {
	terms, err := rowwise.Trace(m.Params.Size(), t, func(x *graph.Node, column func(string) *graph.Node) (*graph.Node, error) {
		p, err := m.Params.Reals1dToParams(x)
		if err != nil {
			return nil, err
		}
		return withoutSpareAxes(m.LogLik(p, Columns{column}), t.Rows), nil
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

// layout checks the model and describes its parameters.
func (m Model) layout() (layout.Layout, error) {
	switch {
	case numbers.IsNil(m.Params):
		return nil, errors.New("infer: Model.Params is nil")
	case m.LogLik == nil:
		return nil, errors.New("infer: Model.LogLik is nil")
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
