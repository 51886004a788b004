package param

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// custom makes a part of a Param from outside this package, and checks what that returns.
type custom struct {
	param Param
	size  int
	err   error
	compiled
}

func newCustom(p Param) *custom {
	if numbers.IsNil(p) {
		return &custom{err: errors.New("the Param is nil")}
	}
	c := &custom{param: p, size: p.Size()}
	if c.size < 1 || c.size > maxEntries {
		c.err = fmt.Errorf("the Size of %v is %d, and must be from 1 to %d", c, c.size, maxEntries)
	}
	c.compiled = compileLazily(c)
	return c
}

// recent keeps the compiled maps of custom Params that are used outside any
// tuple, and so have no other place for them.
var recent struct {
	sync.Mutex
	parts []*custom // the most recently used is last
}

const maxRecent = 64

// remembered returns the part that was made earlier for the same custom Param, or else p.
func remembered(p part) part {
	c, ok := p.(*custom)
	if !ok || c.err != nil || !reflect.ValueOf(c.param).Comparable() {
		return p
	}
	recent.Lock()
	defer recent.Unlock()
	if i := slices.IndexFunc(recent.parts, func(old *custom) bool { return old.param == c.param && old.size == c.size }); i >= 0 {
		c = recent.parts[i]
		recent.parts = slices.Delete(recent.parts, i, i+1)
	} else if len(recent.parts) == maxRecent {
		recent.parts = slices.Delete(recent.parts, 0, 1)
	}
	recent.parts = append(recent.parts, c)
	return c
}

func (c *custom) Size() int      { return c.size }
func (c *custom) problem() error { return c.err }
func (c *custom) entries() int   { return c.size }

func (c *custom) String() string {
	switch p := c.param.(type) {
	case nil:
		return "nil"
	case fmt.Stringer:
		return p.String()
	}
	return fmt.Sprintf("%#v", c.param)
}

func (c *custom) forward(x *graph.Node) (Nodes, error) {
	y, err := c.param.Reals1dToParams(x)
	if err != nil {
		return Nodes{}, err
	}
	leaves, paths := paramtree.Flatten(y)
	for i, leaf := range leaves {
		if leaf.node == nil {
			return Nodes{}, within(paths[i], fmt.Errorf("the Reals1dToParams of %v returned no node", c))
		}
		if usesLatent(leaf.node, x) {
			return Nodes{}, within(paths[i], fmt.Errorf("%v has a Latent inside, which a fit cannot see; put Latent around a custom Param, or beside it in a tuple", c))
		}
	}
	return y, nil
}

func (c *custom) inverse(y Nodes) (*graph.Node, error) {
	x, err := c.param.ParamsToReals1d(y)
	if err != nil {
		return nil, err
	}
	return x, checkNode("ParamsToReals1d to return reals", x, []int{c.size})
}

func (c *custom) logDet(x *graph.Node) (*graph.Node, error) {
	p, ok := c.param.(interface {
		LogDetJacobian(x *graph.Node) (*graph.Node, error)
	})
	if !ok {
		return nil, fmt.Errorf("%w: %v has no method LogDetJacobian(x *graph.Node) (*graph.Node, error)", errors.ErrUnsupported, c)
	}
	logDet, err := p.LogDetJacobian(x)
	if err != nil {
		return nil, err
	}
	if logDet != nil && numbers.Count(logDet.Shape()) == 1 {
		return graph.Reshape(logDet), nil
	}
	return nil, checkNode("LogDetJacobian to return a node", logDet, nil)
}

// unconstrain knows nothing of the set, so it tests y by mapping its reals forward again.
func (c *custom) unconstrain(y any, x []float64, set []bool) error {
	given, err := c.constrain(x)
	if err == nil {
		given, err = overlay(given, y, set != nil)
	}
	if err == nil {
		err = c.invert(x, given.Floats())
	}
	if err != nil {
		return err
	}
	if slices.ContainsFunc(x, notFinite) {
		return fmt.Errorf("%v is outside the set of %v or on its boundary: its reals are not finite", given, c)
	}
	back, err := c.constrain(x)
	if err != nil {
		return err
	}
	want, paths := paramtree.Flatten(given)
	got, _ := paramtree.Flatten(back)
	for k, leaf := range want {
		limit := tolerance*max(slices.Max(leaf.data), -slices.Min(leaf.data)) + 0x1p-50
		for i, v := range leaf.data {
			if !(math.Abs(got[k].data[i]-v) <= limit) {
				return within(paths[k]+numbers.FormatIndex(leaf.shape, i),
					fmt.Errorf("%v is outside the set of %v: its reals map back to %v", v, c, got[k].data[i]))
			}
		}
	}
	markAll(set)
	return nil
}

// overlay returns v with the entries that y gives.
func overlay(v Values, y any, partial bool) (_ Values, err error) {
	if v.parts == nil {
		v.data, err = readLeaf(y, v.shape)
		return v, err
	}
	items, err := readParts(v.branch, y, partial)
	v.parts = slices.Clone(v.parts)
	for i, item := range items {
		if item != nil {
			if v.parts[i], err = overlay(v.parts[i], item, partial); err != nil {
				return v, within(paramtree.Step(v.names, i), err)
			}
		}
	}
	return v, err
}

func (c *custom) describe(path string, offset int) (described paramtree.Layout, err error) {
	forward, err := c.toValues()
	if err != nil {
		return nil, err
	}
	leaves, paths := paramtree.Flatten(forward.form)
	for i, leaf := range leaves {
		described = append(described, paramtree.Leaf{
			Path: paramtree.Join(path, paths[i]), Shape: leaf.Shape(), Offset: offset, Size: c.size, Block: c.size, Custom: true,
		})
	}
	return described, nil
}
