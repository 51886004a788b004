package param

import (
	"cmp"
	"errors"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// set describes a scalar, vector or matrix set. Its maps see a batch of its
// elements along one leading axis, or a single element with no such axis.
// A scalar is one real, and so has no axis of reals.
type set struct {
	block int   // reals for one element
	shape []int // of one element

	forward, inverse mapping
	// The log-Jacobian is the sum of all entries of logDet, if there is one, plus logFactor for each element.
	logDet    mapping
	logFactor float64

	// check, if not nil, tests that an element with the finite entries y is in the set.
	check func(element int, y []float64) error
	// singular, if not nil, is what is wrong with an element that passes check but whose reals are not finite.
	singular error

	// These are as in paramtree.Leaf, but bounds numbers the entries within an element.
	bounds             func(element, entry int) (lower, upper float64)
	symmetric, surface bool
	start              float64
}

// affine returns the set of loc + scale·y, with one of each for an element.
// It is for the caller to give that set its check and bounds.
func (s set) affine(loc, scale table) set {
	forward, inverse := s.forward, s.inverse
	s.forward = func(x *graph.Node) *graph.Node { return loc.add(scale.multiply(forward(x))) }
	s.inverse = func(y *graph.Node) *graph.Node { return inverse(scale.divide(loc.subtract(y))) }
	s.logFactor += float64(s.block) * scale.meanLog()
	return s
}

// scaled is affine with no shift.
func (s set) scaled(scale table) set { return s.affine(table{0}, scale) }

type mapping = func(*graph.Node) *graph.Node

// array is a Param of independent elements of one set.
type array struct {
	set  set
	call *call
	compiled
}

func newArray(c *call, s set) *array {
	a := &array{set: s, call: c}
	c.fits(a.shape())
	a.compiled = compileLazily(a)
	return a
}

func (a *array) Size() int {
	if a.call.err != nil {
		return 0
	}
	return a.call.count() * a.set.block
}

func (a *array) Reals1dToParams(x *graph.Node) (Nodes, error) { return reals1dToParams(a, x) }
func (a *array) ParamsToReals1d(y Nodes) (*graph.Node, error) { return paramsToReals1d(a, y) }

func (a *array) String() string { return a.call.String() }
func (a *array) problem() error { return a.call.err }
func (a *array) shape() []int   { return slices.Concat(a.call.batch, a.set.shape) }
func (a *array) entries() int   { return numbers.Count(a.shape()) }

// elements gives x the axes that the set's maps expect, for elements of the given shape.
func (a *array) elements(x *graph.Node, shape ...int) *graph.Node {
	if count := a.call.count(); count > 1 {
		shape = append([]int{count}, shape...)
	}
	return reshape(x, shape...)
}

func (a *array) blocks(x *graph.Node) *graph.Node {
	if len(a.set.shape) == 0 {
		return a.elements(x)
	}
	return a.elements(x, a.set.block)
}

func reshape(x *graph.Node, shape ...int) *graph.Node {
	if slices.Equal(x.Shape(), shape) {
		return x
	}
	return graph.Reshape(x, shape...)
}

func (a *array) forward(x *graph.Node) (Nodes, error) {
	return Leaf(reshape(a.set.forward(a.blocks(x)), a.shape()...)), nil
}

func (a *array) inverse(y Nodes) (*graph.Node, error) {
	if y.parts != nil {
		return nil, errors.New("want a leaf, got " + y.kind())
	}
	if err := checkNode("a value", y.node, a.shape()); err != nil {
		return nil, err
	}
	return reshape(a.set.inverse(a.elements(y.node, a.set.shape...)), a.Size()), nil
}

func (a *array) logDet(x *graph.Node) (*graph.Node, error) {
	constant := float64(a.call.count()) * a.set.logFactor
	if a.set.logDet == nil {
		// A branch never taken ties the constant to x, without which Gorgonia refuses to differentiate it.
		return graph.Where(graph.Scalar(x.Graph(), 1), constant, graph.Index(x, 0, 0)), nil
	}
	return table{constant}.add(graph.Sum(a.set.logDet(a.blocks(x)))), nil
}

func (a *array) unconstrain(y any, x []float64, set []bool) error {
	data, err := readLeaf(y, a.shape())
	if err != nil {
		return err
	}
	if each := numbers.Count(a.set.shape); a.set.check != nil {
		for element := range a.call.count() {
			if err := a.set.check(element, data[element*each:][:each]); err != nil {
				return a.within(element, err)
			}
		}
	}
	if err := a.invert(x, data); err != nil {
		return err
	}
	if i := slices.IndexFunc(x, notFinite); i >= 0 {
		return a.within(i/a.set.block, cmp.Or(a.set.singular, errTooExtreme))
	}
	markAll(set)
	return nil
}

func (a *array) within(element int, err error) error {
	return within(numbers.FormatIndex(a.call.batch, element), err)
}

func (a *array) describe(path string, offset int) (paramtree.Layout, error) {
	s := a.set
	leaf := paramtree.Leaf{
		Path: path, Shape: a.shape(), Offset: offset, Size: a.Size(), Block: s.block,
		Start: s.start, Symmetric: s.symmetric, Surface: s.surface,
	}
	if each := numbers.Count(s.shape); s.bounds != nil {
		leaf.Bounds = func(entry int) (lower, upper float64) { return s.bounds(entry/each, entry%each) }
	}
	return paramtree.Layout{leaf}, nil
}
