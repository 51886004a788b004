package numbers

import (
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// Array is a user's array, read in place. It is not safe for concurrent use.
type Array struct {
	// Shape is empty for a single number. Nested slices have that of their first row.
	Shape []int
	// Flat is all the entries, row-major, if the user holds them so. Otherwise use [Array.Row].
	Flat []float64

	reader    *reader
	appendRow func(i int) (shape []int, err error) // nil if there is Flat, or nothing to read
}

// Open accepts what [Read] does, and true and false for 1 and 0, but copies nothing.
// It leaves the rows after the first unchecked.
func Open(v any) (Array, error) {
	r := &reader{truths: true}
	a, err := r.open(reflect.ValueOf(v))
	a.reader = r
	switch {
	case err != nil:
	case len(a.Shape) == 0:
		a.Flat = r.data
	case a.appendRow != nil && len(a.Shape) == 1 && a.Shape[0] > 0:
		var first []int
		first, err = a.appendRow(0)
		a.Shape = append(a.Shape, first...)
	}
	return a, err
}

// Row copies row i of an array without Flat to dst, and returns the shape of
// that row. Unless it is the shape of the first, dst is left undefined.
func (a *Array) Row(dst []float64, i int) (shape []int, err error) {
	a.reader.data, a.reader.index = dst[:0:len(dst)], a.reader.index[:0]
	return a.appendRow(i)
}

// open tells what kind of array v is. It reads a single number at once, and of
// nested slices it finds only the length.
func (r *reader) open(v reflect.Value) (Array, error) {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return Array{}, r.errorf("want numbers, got nil")
	}
	if isNumber, err := r.readNumber(v); isNumber {
		return Array{}, err
	}
	switch a := v.Interface().(type) {
	case []float64:
		return Array{Shape: []int{len(a)}, Flat: a}, nil
	case tensor.Tensor:
		return r.openTensor(a)
	case mat.Matrix:
		return r.openMatrix(a), nil
	case gorgonia.Scalar:
		return r.open(reflect.ValueOf(a.Data()))
	}
	if v.Kind() == reflect.Slice || v.Kind() == reflect.Array {
		return Array{Shape: []int{v.Len()}, appendRow: r.sliceRows(v)}, nil
	}
	return Array{}, r.errorf("want a number, slices of numbers, a mat.Matrix or a tensor.Tensor, got %v", v.Type())
}

// sliceRows reads the commonest slices without reflection, which is slow and allocates for each row.
func (r *reader) sliceRows(v reflect.Value) func(i int) ([]int, error) {
	switch s := v.Interface().(type) {
	case [][]float64:
		shape := []int{0}
		return func(i int) ([]int, error) {
			if r.data = append(r.data, s[i]...); len(s[i]) != shape[0] {
				shape = []int{len(s[i])}
			}
			return shape, nil
		}
	case []bool:
		if r.truths {
			return func(i int) ([]int, error) {
				if r.data = append(r.data, 0); s[i] {
					r.data[len(r.data)-1] = 1
				}
				return nil, nil
			}
		}
	case []int:
		return func(i int) ([]int, error) {
			if !isExact(int64(s[i])) {
				return r.read(v.Index(i))
			}
			r.data = append(r.data, float64(s[i]))
			return nil, nil
		}
	}
	return func(i int) ([]int, error) { return r.read(v.Index(i)) }
}

func (r *reader) openMatrix(m mat.Matrix) Array {
	rows, cols := m.Dims()
	if v, ok := m.(mat.Vector); ok {
		return Array{Shape: []int{rows * cols}, appendRow: func(i int) ([]int, error) {
			r.data = append(r.data, v.AtVec(i))
			return nil, nil
		}}
	}
	shape := []int{rows, cols}
	if d, ok := m.(*mat.Dense); ok && d.RawMatrix().Stride == cols {
		return Array{Shape: shape, Flat: d.RawMatrix().Data[:rows*cols]}
	}
	return Array{Shape: shape, appendRow: func(i int) ([]int, error) {
		start := len(r.data)
		r.data = slices.Grow(r.data, cols)[:start+cols]
		mat.Row(r.data[start:], i, m)
		return shape[1:], nil
	}}
}
