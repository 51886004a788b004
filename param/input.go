package param

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// readLeaf returns the finite entries of y, which must have the given shape.
func readLeaf(y any, shape []int) ([]float64, error) {
	v, ok := y.(Values)
	var err error
	switch {
	case !ok:
		v.data, v.shape, err = numbers.Read(y)
	case v.parts != nil:
		err = errors.New("want a leaf, got " + v.kind())
	case v.data == nil:
		err = errors.New("the Values is empty")
	}
	if err == nil && !isMatrixOf(y, shape) {
		err = checkShape("a value", v.shape, shape)
	}
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(v.data, notFinite); i >= 0 {
		return nil, within(numbers.FormatIndex(shape, i), fmt.Errorf("%v is not finite", v.data[i]))
	}
	return v.data, nil
}

// isMatrixOf reports whether y is an array of the given shape as gonum holds it,
// and as [Values.Matrix] returns it: a vector is a column, and a scalar is 1×1.
func isMatrixOf(y any, shape []int) bool {
	m, ok := y.(mat.Matrix)
	if !ok || len(shape) > 2 {
		return false
	}
	rows, cols := m.Dims()
	want := slices.Concat(shape, []int{1, 1})
	return rows == want[0] && cols == want[1]
}

// readParts returns the item of y for each part of want, in order. If partial is
// set, an item that y leaves out is nil.
func readParts[T any](want branch[T], y any, partial bool) ([]any, error) {
	got, err := readBranch(y)
	switch {
	case err != nil:
		return nil, fmt.Errorf("want %s, got %w", want.kind(), err)
	case got.names == nil && len(got.parts) != len(want.parts), got.names != nil && want.names == nil:
		return nil, fmt.Errorf("want %s, got %s", want.kind(), got.kind())
	}
	items := got.parts
	if got.names != nil {
		items = make([]any, len(want.parts))
		for k, name := range got.names {
			i := k
			if k >= len(want.names) || want.names[k] != name {
				i = slices.Index(want.names, name)
			}
			if i < 0 {
				return nil, fmt.Errorf("no field %q in %s", name, want.kind())
			}
			items[i] = got.parts[k]
		}
	}
	if i := slices.Index(items, nil); i >= 0 && !partial {
		return nil, within(paramtree.Step(want.names, i), errors.New("the value is missing"))
	}
	return items, nil
}

// readBranch returns the parts of y, or an error that says what else y is.
func readBranch(y any) (branch[any], error) {
	var b branch[any]
	switch y := y.(type) {
	case Values:
		b = y.boxed()
	case Nodes:
		b = y.boxed()
	default:
		return reflectBranch(y)
	}
	if len(b.parts) == 0 {
		return b, errors.New("a leaf")
	}
	return b, nil
}

func reflectBranch(y any) (branch[any], error) {
	b := branch[any]{parts: []any{}}
	switch v := reflect.ValueOf(y); {
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		for i := range v.Len() {
			b.parts = append(b.parts, v.Index(i).Interface())
		}
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		b.names = []string{}
		for _, key := range v.MapKeys() {
			b.names = append(b.names, key.String())
		}
		slices.Sort(b.names)
		for _, name := range b.names {
			b.parts = append(b.parts, v.MapIndex(reflect.ValueOf(name).Convert(v.Type().Key())).Interface())
		}
	default:
		return b, fmt.Errorf("%T", y)
	}
	return b, nil
}
