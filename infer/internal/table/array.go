package table

import (
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/internal/numbers"
)

// array is one of a user's columns, read in place.
type array struct {
	name  string
	rows  int   // -1 for a single number
	shape []int // of the first row

	flat []float64 // all values, row-major, if the user holds them so
	// read otherwise copies a row to dst, and returns its shape.
	read func(dst []float64, row int) ([]int, error)
}

// open accepts what [numbers.Read] does, and leaves to it whatever is odd or wrong.
func open(v any) (array, error) {
	if !numbers.IsNil(v) {
		switch v := v.(type) {
		case []float64:
			return array{rows: len(v), flat: v}, nil
		case tensor.Tensor:
			if a, ok := openTensor(v); ok {
				return a, nil
			}
		case mat.Matrix:
			return openMatrix(v), nil
		default:
			if s := reflect.ValueOf(v); (s.Kind() == reflect.Slice || s.Kind() == reflect.Array) && s.Len() > 0 {
				return openSlice(s)
			}
		}
	}
	values, shape, err := numbers.Read(v)
	if len(shape) == 0 {
		return array{rows: -1, flat: values}, err
	}
	return array{rows: shape[0], shape: shape[1:], flat: values}, nil
}

func openMatrix(m mat.Matrix) array {
	rows, cols := m.Dims()
	if v, ok := m.(mat.Vector); ok {
		return array{rows: rows * cols, read: func(dst []float64, row int) ([]int, error) {
			dst[0] = v.AtVec(row)
			return nil, nil
		}}
	}
	shape := []int{cols}
	a := array{rows: rows, shape: shape, read: func(dst []float64, row int) ([]int, error) {
		mat.Row(dst, row, m)
		return shape, nil
	}}
	if d, ok := m.(*mat.Dense); ok && d.RawMatrix().Stride == cols {
		a.flat = d.RawMatrix().Data
	}
	return a
}

func openSlice(s reflect.Value) (array, error) {
	_, shape, err := numbers.Read(s.Index(0).Interface())
	a := array{rows: s.Len(), shape: shape}
	a.read = func(dst []float64, row int) ([]int, error) { return readAny(dst, s.Index(row).Interface()) }
	switch v := s.Interface().(type) {
	case [][]float64:
		a.read = func(dst []float64, row int) ([]int, error) {
			if copy(dst, v[row]); len(v[row]) != len(dst) {
				return []int{len(v[row])}, nil
			}
			return shape, nil
		}
	case []int:
		a.read = func(dst []float64, row int) ([]int, error) {
			if dst[0] = float64(v[row]); dst[0] >= 1<<53 || dst[0] <= -(1<<53) {
				return readAny(dst, v[row])
			}
			return nil, nil
		}
	}
	return a, err
}

func readAny(dst []float64, v any) ([]int, error) {
	if x, ok := v.(float64); ok {
		dst[0] = x
		return nil, nil
	}
	values, shape, err := numbers.Read(v)
	copy(dst, values)
	return shape, err
}

func openTensor(t tensor.Tensor) (array, bool) {
	d, ok := t.(*tensor.Dense)
	if !ok || d.Dtype().Type == nil || d.IsMasked() || len(d.Shape()) == 0 || numbers.Count(d.Shape()) <= 1 {
		return array{}, false
	}
	shape := slices.Clone([]int(d.Shape()))
	a := array{rows: shape[0], shape: shape[1:]}
	if values, ok := d.Data().([]float64); ok && len(values) == numbers.Count(shape) && !d.RequiresIterator() &&
		d.DataOrder().IsRowMajor() && slices.Equal(d.Strides(), d.Shape().CalcStrides()) {
		a.flat = values
		return a, true
	}
	index := make([]int, len(shape))
	a.read = func(dst []float64, row int) ([]int, error) {
		index[0] = row
		for i := range dst {
			for axis, rest := len(shape)-1, i; axis > 0; axis-- {
				index[axis], rest = rest%shape[axis], rest/shape[axis]
			}
			entry, err := d.At(index...)
			if err == nil {
				_, err = readAny(dst[i:i+1], entry)
			}
			if err != nil {
				return nil, err
			}
		}
		return shape[1:], nil
	}
	return a, true
}
