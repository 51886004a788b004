package param

import (
	"sync"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// compiled is the two maps of a part on plain numbers, each compiled at its first use.
type compiled struct {
	toValues func() (*valueProgram, error)
	toReals  func() (*graph.Program, error) // from the entries of all leaves in turn
}

// valueProgram computes the entries of all leaves in turn.
type valueProgram struct {
	*graph.Program
	form Values // the tree and its shapes, with no data
}

func compileLazily(p part) compiled {
	var c compiled
	c.toValues = sync.OnceValues(func() (*valueProgram, error) {
		var form Values
		program, err := compile(p.Size(), func(x *graph.Node) (*graph.Node, error) {
			y, err := p.forward(x)
			if err != nil {
				return nil, err
			}
			form = formOf(y)
			leaves, _ := paramtree.Flatten(y)
			flat := make([]*graph.Node, len(leaves))
			for i, leaf := range leaves {
				flat[i] = graph.Reshape(leaf.node, numbers.Count(leaf.node.Shape()))
			}
			return graph.Concat(0, flat...), nil
		})
		return &valueProgram{program, form}, err
	})
	c.toReals = sync.OnceValues(func() (*graph.Program, error) {
		forward, err := c.toValues()
		if err != nil {
			return nil, err
		}
		return compile(forward.form.count(), func(y *graph.Node) (*graph.Node, error) {
			return p.inverse(forward.form.split(y, new(0)))
		})
	})
	return c
}

// compile is graph.Compile for a builder that can return an error.
func compile(size int, build func(*graph.Node) (*graph.Node, error)) (*graph.Program, error) {
	var failure error
	program, err := graph.Compile(size, func(x *graph.Node) (y *graph.Node) {
		if y, failure = build(x); failure != nil {
			return x
		}
		return y
	})
	if failure != nil {
		return nil, failure
	}
	return program, err
}

func (c compiled) constrain(x []float64) (Values, error) {
	forward, err := c.toValues()
	if err != nil {
		return Values{}, err
	}
	y, err := forward.Eval(x)
	if err != nil {
		return Values{}, err
	}
	return forward.form.fill(&y), nil
}

// invert writes to x the reals of the entries y, unchecked.
func (c compiled) invert(x, y []float64) error {
	program, err := c.toReals()
	if err != nil {
		return err
	}
	reals, err := program.Eval(y)
	copy(x, reals)
	return err
}

func formOf(y Nodes) (form Values) {
	if y.parts == nil {
		return Values{shape: append([]int(nil), y.node.Shape()...)}
	}
	form.names = y.names
	for _, p := range y.parts {
		form.parts = append(form.parts, formOf(p))
	}
	return form
}

// count returns the number of entries that the shapes of v call for.
func (v Values) count() (n int) {
	if v.parts == nil {
		return numbers.Count(v.shape)
	}
	for _, p := range v.parts {
		n += p.count()
	}
	return n
}

// fill returns the tree of v with entries taken from the front of *data.
func (v Values) fill(data *[]float64) Values {
	if v.parts == nil {
		v.data, *data = (*data)[:v.count()], (*data)[v.count():]
		return v
	}
	parts := make([]Values, len(v.parts))
	for i, p := range v.parts {
		parts[i] = p.fill(data)
	}
	v.parts = parts
	return v
}

// split returns the tree of v with entries taken from the vector y, from *offset on.
func (v Values) split(y *graph.Node, offset *int) (n Nodes) {
	if v.parts == nil {
		*offset += v.count()
		return Leaf(graph.Reshape(graph.Slice(y, 0, *offset-v.count(), *offset), v.shape...))
	}
	n.names = v.names
	for _, p := range v.parts {
		n.parts = append(n.parts, p.split(y, offset))
	}
	return n
}
