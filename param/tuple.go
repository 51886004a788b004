package param

import (
	"errors"
	"fmt"
	"strings"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// Tuple returns the product of its parts, which take their reals one after another.
func Tuple(parts ...Param) Param { return newTuple(nil, parts) }

// NamedTuple is Tuple with a name for each part. The order is as declared.
func NamedTuple(fields ...NamedParam) Param {
	names, parts := make([]string, len(fields)), make([]Param, len(fields))
	for i, f := range fields {
		names[i], parts[i] = f.name, f.param
	}
	return newTuple(names, parts)
}

// NamedParam is a field of a NamedTuple.
type NamedParam struct {
	name  string
	param Param
}

// Field names a part of a NamedTuple. The name must not be empty or be repeated there.
func Field(name string, p Param) NamedParam { return NamedParam{name, p} }

type tuple struct {
	branch[part]
	offsets []int // part i has reals offsets[i] … offsets[i+1]−1
	count   int   // of entries
	err     error
}

func newTuple(names []string, params []Param) *tuple {
	t := &tuple{branch: branch[part]{names: names}, offsets: []int{0}, err: checkNames(names)}
	if len(params) == 0 {
		t.err = errors.New("a tuple needs at least one part")
	}
	for i, param := range params {
		p := newPart(param)
		t.parts = append(t.parts, p)
		if t.err == nil {
			t.err = t.within(i, p.problem())
		}
		if t.err == nil {
			t.offsets = append(t.offsets, t.offsets[i]+p.Size())
			if t.count += p.entries(); t.count > maxEntries {
				t.err = errTooLarge
			}
		}
	}
	return t
}

func (t *tuple) Size() int {
	if t.err != nil {
		return 0
	}
	return t.offsets[len(t.parts)]
}

func (t *tuple) Reals1dToParams(x *graph.Node) (Nodes, error) { return reals1dToParams(t, x) }
func (t *tuple) ParamsToReals1d(y Nodes) (*graph.Node, error) { return paramsToReals1d(t, y) }

func (t *tuple) String() string {
	call, words := "Tuple", make([]string, len(t.parts))
	for i, p := range t.parts {
		words[i] = p.String()
	}
	if t.names != nil {
		call = "NamedTuple"
		for i, name := range t.names {
			words[i] = fmt.Sprintf("Field(%q, %s)", name, words[i])
		}
	}
	return call + "(" + strings.Join(words, ", ") + ")"
}

func (t *tuple) problem() error { return t.err }
func (t *tuple) entries() int   { return t.count }

func (t *tuple) within(i int, err error) error {
	if err == nil {
		return nil
	}
	return within(paramtree.Step(t.names, i), err)
}

// eachPart collects f of every part of t and its range of reals.
func eachPart[T any](t *tuple, f func(i int, p part, start, end int) (T, error)) ([]T, error) {
	results := make([]T, len(t.parts))
	for i, p := range t.parts {
		var err error
		results[i], err = try(func() (T, error) { return f(i, p, t.offsets[i], t.offsets[i+1]) })
		if err != nil {
			return nil, t.within(i, err)
		}
	}
	return results, nil
}

func (t *tuple) forward(x *graph.Node) (Nodes, error) {
	parts, err := eachPart(t, func(_ int, p part, start, end int) (Nodes, error) {
		return p.forward(graph.Slice(x, 0, start, end))
	})
	return Nodes{branch: branch[Nodes]{t.names, parts}}, err
}

func (t *tuple) inverse(y Nodes) (*graph.Node, error) {
	items, err := readParts(t.branch, y, false)
	if err != nil {
		return nil, err
	}
	reals, err := eachPart(t, func(i int, p part, _, _ int) (*graph.Node, error) { return p.inverse(items[i].(Nodes)) })
	if err != nil {
		return nil, err
	}
	return graph.Concat(0, reals...), nil
}

func (t *tuple) logDet(x *graph.Node) (*graph.Node, error) {
	terms, err := eachPart(t, func(_ int, p part, start, end int) (*graph.Node, error) {
		return p.logDet(graph.Slice(x, 0, start, end))
	})
	if err != nil {
		return nil, err
	}
	sum := terms[0]
	for _, term := range terms[1:] {
		sum = graph.Add(sum, term)
	}
	return sum, nil
}

func (t *tuple) constrain(x []float64) (Values, error) {
	parts, err := eachPart(t, func(_ int, p part, start, end int) (Values, error) { return p.constrain(x[start:end]) })
	return Values{branch: branch[Values]{t.names, parts}}, err
}

func (t *tuple) unconstrain(y any, x []float64, set []bool) error {
	items, err := readParts(t.branch, y, set != nil)
	if err != nil {
		return err
	}
	for i, p := range t.parts {
		if items[i] == nil {
			continue
		}
		start, end := t.offsets[i], t.offsets[i+1]
		var marks []bool
		if set != nil {
			marks = set[start:end]
		}
		if err := p.unconstrain(items[i], x[start:end], marks); err != nil {
			return t.within(i, err)
		}
	}
	return nil
}

func (t *tuple) describe(path string, offset int) (leaves paramtree.Layout, err error) {
	parts, err := eachPart(t, func(i int, p part, start, _ int) (paramtree.Layout, error) {
		return p.describe(paramtree.Join(path, paramtree.Step(t.names, i)), offset+start)
	})
	for _, p := range parts {
		leaves = append(leaves, p...)
	}
	return leaves, err
}
