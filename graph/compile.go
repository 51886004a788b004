package graph

import (
	"context"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

// Compile returns the program that computes f. It calls f once, with a vector of
// the given size in a new graph, which x.Graph() returns.
func Compile(size int, f func(x *Node) *Node) (*Program, error) {
	switch {
	case size < 1 || int64(size) > ir.MaxStored:
		return nil, fmt.Errorf("graph.Compile: size is %d, but must be from 1 to %d", size, int64(ir.MaxStored))
	case f == nil:
		return nil, fmt.Errorf("graph.Compile: the function is nil")
	}
	x := expr.Input(gorgonia.NewGraph(), "x", size)
	var y *Node
	err := Try(func() { y = f(x) })
	if err != nil {
		return nil, fmt.Errorf("graph.Compile: %w", err)
	}
	return compile("graph.Compile", y, x)
}

// CompileGraph returns the program that computes a node of an existing Gorgonia
// graph from the given inputs. The program's vector x holds the inputs end to
// end, each row-major. Any other variable keeps the value that it has now.
// The graph is left as it was.
func CompileGraph(output *Node, inputs ...*Node) (*Program, error) {
	return compile("graph.CompileGraph", output, inputs...)
}

func compile(caller string, output *Node, inputs ...*Node) (*Program, error) {
	var x, y *ir.Node
	err := Try(func() { y, x = lower(output, inputs) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", caller, err)
	}
	p, err := program.New(context.Background(), y, x)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", caller, err)
	}
	return &Program{p}, nil
}

func lower(output *Node, inputs []*Node) (y, x *ir.Node) {
	switch {
	case output == nil:
		ir.Fail("", "the output is nil")
	case len(inputs) == 0:
		ir.Fail("", "there must be at least one input")
	}
	size := 0
	for i, n := range inputs {
		switch {
		case n == nil:
			ir.Fail("", "input %d is nil", i)
		case slices.Index(inputs, n) < i:
			ir.Fail("", "inputs %d and %d are the same node; Gorgonia merges variables that have one name and shape", slices.Index(inputs, n), i)
		case output.Graph() != nil && n.Graph() != output.Graph():
			ir.Fail("", "the output and input %d belong to different graphs", i)
		}
		size += expr.Shape(n).Size()
	}
	l := expr.NewLowering(new(ir.Graph))
	x = l.Graph.Input(size)
	for i, part := range unpack(x, inputs) {
		l.Nodes[inputs[i]] = part
	}
	return l.Lower(output), x
}
