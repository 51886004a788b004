package numbers

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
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
	r := reader{truths: true}
	a, err := r.open(reflect.ValueOf(v))
	if err != nil || a.Flat != nil {
		return a.Flat, err
	}
	_, err = r.readAll(a)
	return r.data, err
}

// IsNil reports whether v is nil or holds a nil pointer or function.
func IsNil(v any) bool {
	r := reflect.ValueOf(v)
	return v == nil || (r.Kind() == reflect.Pointer || r.Kind() == reflect.Func) && r.IsNil()
}

// reader appends the numbers that it reads to data.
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
	a, err := r.open(v)
	if err != nil {
		return nil, err
	}
	return r.readAll(a)
}

// readAll appends the entries of a, which r has opened, and returns its shape.
func (r *reader) readAll(a Array) ([]int, error) {
	if a.appendRow == nil {
		r.data = append(r.data, a.Flat...)
		return a.Shape, nil
	}
	depth := len(r.index)
	if depth == maxDepth {
		return nil, errors.New("slices are nested more than " + strconv.Itoa(maxDepth) + " deep")
	}
	r.data = slices.Grow(r.data, Count(a.Shape))
	first := a.Shape[1:]
	for i := range a.Shape[0] {
		r.index = append(r.index[:depth], i)
		shape, err := a.appendRow(i)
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
	return append(a.Shape[:1:1], first...), nil
}

// readNumber appends v and reports true if v is a single number.
func (r *reader) readNumber(v reflect.Value) (bool, error) {
	var x float64
	switch {
	case v.CanFloat():
		x = v.Float()
	case v.CanInt() && isExact(v.Int()):
		x = float64(v.Int())
	case v.CanUint() && v.Uint() <= maxInteger:
		x = float64(v.Uint())
	case v.CanInt() || v.CanUint():
		return true, r.errorf("want an integer within ±2^53, which float64 holds exactly, got %v", v)
	case !r.truths || v.Kind() != reflect.Bool:
		return false, nil
	case v.Bool():
		x = 1
	}
	r.data = append(r.data, x)
	return true, nil
}

func isExact(i int64) bool { return -maxInteger <= i && i <= maxInteger }
