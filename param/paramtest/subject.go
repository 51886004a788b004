package paramtest

import (
	"errors"
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
)

// subject is a Param under test, compiled. Its entries are those of all leaves in turn.
type subject struct {
	param  param.Param
	leaves layout.Layout

	forward, inverse *graph.Program // between reals and entries
	mixture          *graph.Program // a weighted sum of the entries
	logDet           *graph.Program // nil if the Param has none
}

func compile(p param.Param, leaves layout.Layout) (*subject, error) {
	s := &subject{param: p, leaves: leaves}
	var form param.Nodes
	var failure error // of the Param, as opposed to the compiler
	keep := func(y *graph.Node, err error) *graph.Node {
		failure = errors.Join(failure, err)
		return y
	}
	entries := func(x *graph.Node) *graph.Node {
		var err error
		if form, err = p.Reals1dToParams(x); err != nil {
			return keep(x, err)
		}
		nodes, _ := layout.Flatten(form)
		flat := make([]*graph.Node, len(nodes))
		for i, n := range nodes {
			flat[i] = graph.Reshape(n.Node(), leaves[i].Len())
		}
		return graph.Concat(0, flat...)
	}
	count := 0
	for _, leaf := range leaves {
		count += leaf.Len()
	}
	weights := make([]float64, count)
	for i := range weights {
		weights[i] = math.Sin(float64(i + 1))
	}

	var errs [4]error
	s.forward, errs[0] = graph.Compile(p.Size(), entries)
	s.mixture, errs[1] = graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		return graph.Sum(graph.Mul(entries(x), graph.Const(x.Graph(), weights)))
	})
	s.inverse, errs[2] = graph.Compile(count, func(y *graph.Node) *graph.Node {
		// Within a tuple the size of what a custom Param returns is checked.
		return keep(param.Tuple(p).ParamsToReals1d(param.Branch(nil, like(form, y, new(0)))))
	})
	var absent bool
	s.logDet, errs[3] = graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		logDet, err := param.LogDetJacobian(p, x)
		if absent = errors.Is(err, errors.ErrUnsupported); absent {
			return x
		}
		return keep(logDet, err)
	})
	if absent {
		s.logDet = nil
	}
	if failure != nil {
		return nil, failure
	}
	return s, errors.Join(errs[:]...)
}

// like returns Nodes of the same tree and shapes as form, cut from y from *offset on.
func like(form param.Nodes, y *graph.Node, offset *int) param.Nodes {
	if form.Len() == 0 {
		leaf := layout.Leaf{Shape: form.Node().Shape()}
		*offset += leaf.Len()
		return param.Leaf(graph.Reshape(graph.Slice(y, 0, *offset-leaf.Len(), *offset), leaf.Shape...))
	}
	parts := make([]param.Nodes, form.Len())
	for i := range parts {
		parts[i] = like(form.At(i), y, offset)
	}
	return param.Branch(form.Names(), parts...)
}
