package infer

import (
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/graph"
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
	LogLik func(p param.Nodes, d Columns) *graph.Node
}

// Compile returns the total log-likelihood of data as a function of the reals of m.Params.
func (m Model) Compile(data Data) (*graph.Program, error) {
	t, err := readTable(data)
	if err != nil {
		return nil, err
	}
	l, err := newLikelihood(m, t)
	if err != nil {
		return nil, err
	}
	return l.program, nil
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

// compileOver compiles a function of the parameters as a function of p's reals.
func compileOver(p param.Param, f func(x *graph.Node, p param.Nodes) (*graph.Node, error)) (*graph.Program, error) {
	var failure error
	program, err := graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		var nodes param.Nodes
		var y *graph.Node
		if nodes, failure = p.Reals1dToParams(x); failure == nil {
			y, failure = f(x, nodes)
		}
		if failure != nil {
			return x
		}
		return y
	})
	if failure != nil {
		return nil, failure
	}
	return program, err
}
