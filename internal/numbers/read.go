package numbers

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

const (
	maxDepth   = 32      // of nested slices; it also ends a slice that holds itself
	maxInteger = 1 << 53 // beyond it float64 skips integers
)

// Read copies v into a new row-major slice and returns that with its shape.
//
// v is a real number of any Go type, a mat.Vector (one axis), a mat.Matrix, a
// tensor.Tensor, a gorgonia.Scalar, or nested slices or arrays of those. Ragged
// nesting, masked entries and integers beyond ±2⁵³ are errors. NaN, infinities and
// axes of length 0 are left for the caller to judge.
func Read(v any) (data []float64, shape []int, err error) {
	var r reader
	if shape, err = r.read(reflect.ValueOf(v)); err != nil {
		return nil, nil, err
	}
	return r.data, shape, nil
}

// Entries is [Read] for the values of Gorgonia's nodes. It takes true and false
// for 1 and 0, and its result may share memory with v.
func Entries(v any) ([]float64, error) {
	if t, ok := v.(*tensor.Dense); ok && t != nil && isRowMajor(t) {
		if data, ok := t.Data().([]float64); ok {
			return data, nil
		}
	}
	r := reader{truths: true}
	_, err := r.read(reflect.ValueOf(v))
	return r.data, err
}

// IsNil reports whether v is nil or holds a nil pointer or function.
func IsNil(v any) bool {
	r := reflect.ValueOf(v)
	return v == nil || (r.Kind() == reflect.Pointer || r.Kind() == reflect.Func) && r.IsNil()
}

// Count returns the number of entries of an array of the given shape.
func Count(shape []int) int {
	n := 1
	for _, d := range shape {
		n *= d
	}
	return n
}

// FormatShape writes a shape as "(2, 3)", "(2)" or "()".
func FormatShape(shape []int) string { return "(" + join(shape, ", ") + ")" }

// FormatIndex writes the index of row-major entry i as "[0,1]", or "" for a scalar.
func FormatIndex(shape []int, i int) string { return brackets(unravel(shape, i)) }

func brackets(index []int) string {
	if len(index) == 0 {
		return ""
	}
	return "[" + join(index, ",") + "]"
}

func join(v []int, separator string) string {
	words := make([]string, len(v))
	for i, d := range v {
		words[i] = strconv.Itoa(d)
	}
	return strings.Join(words, separator)
}

func unravel(shape []int, i int) []int {
	index := make([]int, len(shape))
	for axis, d := range slices.Backward(shape) {
		index[axis], i = i%d, i/d
	}
	return index
}

type reader struct {
	data   []float64
	index  []int // of the element being read
	truths bool  // booleans count as numbers
}

func (r *reader) errorf(format string, args ...any) error {
	if len(r.index) > 0 {
		format += " at " + brackets(r.index)
	}
	return fmt.Errorf(format, args...)
}

// read appends the entries of v and returns its shape.
func (r *reader) read(v reflect.Value) ([]int, error) {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil():
		return nil, r.errorf("want numbers, got nil")
	case v.CanFloat():
		r.data = append(r.data, v.Float())
		return nil, nil
	case v.CanInt() && -maxInteger <= v.Int() && v.Int() <= maxInteger:
		r.data = append(r.data, float64(v.Int()))
		return nil, nil
	case v.CanUint() && v.Uint() <= maxInteger:
		r.data = append(r.data, float64(v.Uint()))
		return nil, nil
	case v.CanInt() || v.CanUint():
		return nil, r.errorf("want an integer within ±2^53, which float64 holds exactly, got %v", v)
	case r.truths && v.Kind() == reflect.Bool:
		if v.Bool() {
			return r.read(reflect.ValueOf(1))
		}
		return r.read(reflect.ValueOf(0))
	}
	switch a := v.Interface().(type) {
	case []float64:
		r.data = append(r.data, a...)
		return []int{len(a)}, nil
	case tensor.Tensor:
		return r.readTensor(a)
	case mat.Matrix:
		return r.readMatrix(a), nil
	case gorgonia.Scalar:
		return r.read(reflect.ValueOf(a.Data()))
	}
	if v.Kind() == reflect.Slice || v.Kind() == reflect.Array {
		return r.readSlice(v)
	}
	return nil, r.errorf("want a number, slices of numbers, a mat.Matrix or a tensor.Tensor, got %v", v.Type())
}

func (r *reader) readSlice(v reflect.Value) ([]int, error) {
	depth := len(r.index)
	if depth == maxDepth {
		return nil, errors.New("slices are nested more than " + strconv.Itoa(maxDepth) + " deep")
	}
	var first []int
	for i := range v.Len() {
		r.index = append(r.index[:depth], i)
		shape, err := r.read(v.Index(i))
		if err != nil {
			return nil, err
		}
		if i == 0 {
			first = shape
		} else if !slices.Equal(shape, first) {
			return nil, r.errorf("rows differ: the first has shape %s, got %s", FormatShape(first), FormatShape(shape))
		}
	}
	r.index = r.index[:depth]
	return append([]int{v.Len()}, first...), nil
}

func (r *reader) readMatrix(m mat.Matrix) []int {
	rows, cols := m.Dims()
	r.data = slices.Grow(r.data, rows*cols)
	for i := range rows {
		for j := range cols {
			r.data = append(r.data, m.At(i, j))
		}
	}
	if _, ok := m.(mat.Vector); ok {
		return []int{rows * cols}
	}
	return []int{rows, cols}
}

func (r *reader) readTensor(t tensor.Tensor) ([]int, error) {
	shape := slices.Clone([]int(t.Shape()))
	count := Count(shape)
	if t.Dtype().Type == nil {
		return nil, r.errorf("want numbers, got a tensor with no data")
	}
	if m, ok := t.(tensor.MaskedTensor); ok && m.IsMasked() && slices.Contains(m.Mask(), true) {
		return nil, r.errorf("want numbers, got a tensor with masked entries")
	}
	if count == 0 {
		return shape, nil
	}
	if len(shape) == 0 {
		return r.read(reflect.ValueOf(t.ScalarValue()))
	}
	if d, ok := t.(*tensor.Dense); ok && isRowMajor(d) {
		_, err := r.read(reflect.ValueOf(d.Data()))
		return shape, err
	}
	for i := range count {
		entry, err := t.At(unravel(shape, i)...)
		if err != nil {
			return nil, r.errorf("reading a tensor: %w", err)
		}
		if _, err := r.read(reflect.ValueOf(entry)); err != nil {
			return nil, err
		}
	}
	return shape, nil
}

// isRowMajor reports whether the memory of t holds its entries in order, and nothing else.
func isRowMajor(t *tensor.Dense) bool {
	return t.Dims() > 0 && !t.RequiresIterator() && t.DataOrder().IsRowMajor() && t.DataSize() == t.Size() &&
		slices.Equal(t.Strides(), t.Shape().CalcStrides())
}

// Tensor returns a tensor that takes over data. With no shape it is a scalar.
func Tensor(data []float64, shape []int) *tensor.Dense {
	if len(shape) == 0 {
		return tensor.New(tensor.FromScalar(data[0]))
	}
	return tensor.New(tensor.WithShape(slices.Clone(shape)...), tensor.WithBacking(data))
}
