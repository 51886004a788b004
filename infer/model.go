package infer

import (
	"context"
	"fmt"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/likelihood"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/param"
)

// Model is a parametrization and a log-likelihood.
type Model struct {
	// Params is the set in which the parameters lie.
	Params param.Param
	// LogLik builds the log-likelihood from the parameters and the data: a
	// vector of one value per row, or the scalar total. It describes the
	// computation, and is not called again for each evaluation. If some of
	// Params are [Latent], it includes their log-density.
	//
	// Weights, sandwiches, the bootstrap and chunks need independent rows: one
	// value per row, computed from the parameters and that row of d alone. They
	// refuse a recursion, lag or mean over the rows, and a constant or a
	// parameter with one entry per row.
	LogLik func(p param.Nodes, d Columns) *graph.Node
}

// Compile returns the total log-likelihood of data as a function of the reals of m.Params.
// It integrates nothing out: with [Latent] variables, it is the joint log-density of their reals and the data.
func (m Model) Compile(data Data) (*graph.Program, error) {
	t, err := table.Read(data)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	leaves, err := m.internal().Layout()
	if err != nil {
		return nil, err
	}
	terms, err := m.internal().Trace(context.Background(), t, leaves)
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

func (m Model) internal() likelihood.Model {
	model := likelihood.Model{Params: m.Params}
	if m.LogLik != nil {
		model.LogLik = func(p param.Nodes, column func(string) *graph.Node, names []string) *graph.Node {
			return m.LogLik(p, Columns{column, names})
		}
	}
	return model
}
