package infer

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
)

// quantities is a function of the parameters, flattened and linearised at the estimate.
type quantities struct {
	program  *graph.Program // computes them from all reals
	names    []string
	values   []float64
	jacobian *mat.Dense // with respect to the free reals

	lost   []bool    // whether the fit leaves each undetermined
	loss   []loss    // and why
	before []float64 // for those at a boundary, their values on the way there
}

// entries returns all entries of the parameters.
func (f *Fit) entries() (quantities, error) {
	q, err := f.linearize(func(p param.Nodes) (*graph.Node, error) { return allEntries(p), nil })
	if err != nil {
		return q, fmt.Errorf("infer: Model.Params: %w", err)
	}
	for _, leaf := range f.likelihood.leaves {
		for i := range leaf.Len() {
			q.names = append(q.names, leaf.Name(i))
		}
	}
	return q, nil
}

// derived returns the entries of a user's function of the parameters.
func (f *Fit) derived(of func(param.Nodes) *graph.Node) (quantities, error) {
	if of == nil {
		return quantities{}, errors.New("infer: the function of the parameters is nil")
	}
	var result layout.Leaf
	q, err := f.linearize(func(p param.Nodes) (*graph.Node, error) {
		y := of(p)
		if y == nil {
			return nil, errors.New("the result is nil")
		}
		result.Shape = y.Shape()
		return y, nil
	})
	if err != nil {
		return q, fmt.Errorf("infer: the function of the parameters: %w", err)
	}
	for i := range q.values {
		q.names = append(q.names, result.Name(i))
	}
	return q, nil
}

// linearize returns the values and the Jacobian of a function, without names.
func (f *Fit) linearize(of func(param.Nodes) (*graph.Node, error)) (q quantities, err error) {
	if q.program, err = compileOver(f.likelihood.model.Params, of); err != nil {
		return q, err
	}
	if q.values, err = q.program.Eval(f.reals); err != nil {
		return q, err
	}
	var jacobian mat.Dense
	if err := q.program.Jacobian(&jacobian, f.reals); err != nil {
		return q, err
	}
	q.jacobian = f.free.columns(&jacobian)
	err = f.markLost(&q)
	return q, err
}

// allEntries lays the entries of the parameters end to end.
func allEntries(p param.Nodes) *graph.Node {
	leaves, _ := layout.Flatten(p)
	parts := make([]*graph.Node, len(leaves))
	for i, leaf := range leaves {
		parts[i] = graph.Reshape(leaf.Node(), -1)
	}
	return graph.Concat(0, parts...)
}

// compileOver compiles a function of the parameters as a function of p's reals.
func compileOver(p param.Param, f func(param.Nodes) (*graph.Node, error)) (*graph.Program, error) {
	var failure error
	program, err := graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		var nodes param.Nodes
		var y *graph.Node
		if nodes, failure = p.Reals1dToParams(x); failure == nil {
			y, failure = f(nodes)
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
