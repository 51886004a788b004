package formula

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// LogLik returns the log-likelihood of an [infer.Model], from a formula in its parameters and the columns of its data.
func LogLik(text string) func(param.Nodes, infer.Columns) *graph.Node {
	return func(p param.Nodes, d infer.Columns) *graph.Node { return build(text, parts(p), d) }
}

// Of returns a function of the parameters alone, as Delta, Profile and WaldTest of an [infer.Fit] take it.
func Of(text string) func(param.Nodes) *graph.Node {
	return func(p param.Nodes) *graph.Node { return build(text, parts(p), infer.Columns{}) }
}

// Over returns the value of a formula over the named nodes, of which there must be at least
// one. Like an operation of package graph, it panics with a [*graph.Error] on misuse.
func Over(text string, nodes map[string]*graph.Node) *graph.Node {
	named := make(map[string]param.Nodes, len(nodes))
	for name, n := range nodes {
		named[name] = param.Leaf(n)
	}
	return build(text, named, infer.Columns{})
}
