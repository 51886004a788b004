package param

import (
	"errors"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// Param is a smooth one-to-one map from Size() reals onto a set.
//
// A custom Param needs these three methods and no more; one more gives it a
// [LogDetJacobian]. It must not change once it is in use, because its compiled
// maps are kept. Package paramtest checks its laws.
type Param interface {
	// Size returns the number of reals.
	Size() int
	// Reals1dToParams maps x, of shape (Size()), into the set.
	Reals1dToParams(x *graph.Node) (Nodes, error)
	// ParamsToReals1d inverts Reals1dToParams. It checks shapes, but cannot see values.
	ParamsToReals1d(y Nodes) (*graph.Node, error)
}

// LogDetJacobian returns log|det ∂y/∂x| at the reals x, as a scalar that can be
// differentiated. A density of y times that determinant is a density of x.
//
// Where y has more entries than there are reals, the density is that of the
// entries which are free given the ones before them: all but the last for a
// simplex or a sum-to-zero vector, one triangle for a matrix. For spheres it is
// with respect to the surface measure.
//
// A custom Param takes part by having the method
//
//	LogDetJacobian(x *graph.Node) (*graph.Node, error)
//
// For one without it, the error wraps [errors.ErrUnsupported].
func LogDetJacobian(p Param, x *graph.Node) (*graph.Node, error) {
	return run(partOf(p), func(p part) (*graph.Node, error) { return p.logDet(x) }, checkReals(x))
}

// maxEntries bounds the number of entries, and so of reals, of a Param.
const maxEntries = 1 << 27

// part is what this package needs of a Param: an *array, a *tuple, a *latent or a *custom.
// All methods but problem may assume that there is no problem, and that x has the right size.
type part interface {
	Size() int
	String() string
	problem() error // kept from construction
	entries() int   // of the value, as far as is known without building a graph

	forward(x *graph.Node) (Nodes, error)
	inverse(y Nodes) (*graph.Node, error)
	logDet(x *graph.Node) (*graph.Node, error)

	constrain(x []float64) (Values, error)
	// unconstrain writes the reals of y to x. If set is not nil then y may leave
	// things out, and the reals that are written are marked in set.
	unconstrain(y any, x []float64, set []bool) error
	describe(path string, offset int) (paramtree.Layout, error)
}

// partOf returns the part for a use of p as a whole.
func partOf(p Param) part { return remembered(newPart(p)) }

func newPart(p Param) part {
	switch p := p.(type) {
	case *array:
		return p
	case *tuple:
		return p
	case *latent:
		return p
	}
	return newCustom(p)
}

// run is the door to every use of a part: it makes the checks, turns a
// builder's panic into an error, and words that error for the user.
func run[T any](p part, use func(part) (T, error), checks ...func(part) error) (result T, err error) {
	err = p.problem()
	for _, check := range checks {
		if err == nil {
			err = check(p)
		}
	}
	if err == nil {
		result, err = try(func() (T, error) { return use(p) })
	}
	if err != nil {
		var zero T
		return zero, fmt.Errorf("param: %w", err)
	}
	return result, nil
}

// try is graph.Try for a builder that has results.
func try[T any](build func() (T, error)) (result T, err error) {
	if failure := graph.Try(func() { result, err = build() }); failure != nil {
		err = failure
	}
	return result, err
}

func reals1dToParams(p part, x *graph.Node) (Nodes, error) {
	return run(p, func(p part) (Nodes, error) { return p.forward(x) }, checkReals(x))
}

func paramsToReals1d(p part, y Nodes) (*graph.Node, error) {
	return run(p, func(p part) (*graph.Node, error) { return p.inverse(y) })
}

func checkReals(x *graph.Node) func(part) error {
	return func(p part) error { return checkNode("reals", x, []int{p.Size()}) }
}

func checkNode(what string, n *graph.Node, shape []int) error {
	if n == nil {
		return errors.New("want " + what + " of shape " + numbers.FormatShape(shape) + ", got nil")
	}
	return checkShape(what, n.Shape(), shape)
}

func checkShape(what string, got, want []int) error {
	if !slices.Equal(got, want) {
		return fmt.Errorf("want %s of shape %s, got shape %s", what, numbers.FormatShape(want), numbers.FormatShape(got))
	}
	return nil
}

// pathError is an error about a part of a Param or of its value.
type pathError struct {
	path string
	err  error
}

func (e *pathError) Error() string { return numbers.Printable(e.path) + ": " + e.err.Error() }
func (e *pathError) Unwrap() error { return e.err }

// within puts path before that of err.
func within(path string, err error) error {
	if err == nil || path == "" {
		return err
	}
	if inner, ok := err.(*pathError); ok {
		return &pathError{paramtree.Join(path, inner.path), inner.err}
	}
	return &pathError{path, err}
}
