package numbers

import (
	"reflect"
	"slices"

	"gorgonia.org/tensor"
)

// Tensor returns a tensor that takes over data. With no shape it is a scalar.
func Tensor(data []float64, shape []int) *tensor.Dense {
	if len(shape) == 0 {
		return tensor.New(tensor.FromScalar(data[0]))
	}
	return tensor.New(tensor.WithShape(slices.Clone(shape)...), tensor.WithBacking(data))
}

func (r *reader) openTensor(t tensor.Tensor) (Array, error) {
	a := Array{Shape: slices.Clone([]int(t.Shape()))}
	if t.Dtype().Type == nil {
		return a, r.errorf("want numbers, got a tensor with no data")
	}
	if m, ok := t.(tensor.MaskedTensor); ok && m.IsMasked() && slices.Contains(m.Mask(), true) {
		return a, r.errorf("want numbers, got a tensor with masked entries")
	}
	if Count(a.Shape) == 0 {
		return a, nil
	}
	if len(a.Shape) == 0 {
		return r.open(reflect.ValueOf(t.ScalarValue()))
	}
	var memory reflect.Value
	if d, ok := t.(*tensor.Dense); ok && isRowMajor(d) {
		if a.Flat, ok = d.Data().([]float64); ok {
			return a, nil
		}
		memory = reflect.ValueOf(d.Data()) // not a slice if there is one entry
	}
	rowShape, index := a.Shape[1:], make([]int, len(a.Shape))
	width := Count(rowShape)
	a.appendRow = func(row int) (_ []int, err error) {
		depth := len(r.index)
		for i := row * width; i < (row+1)*width && err == nil; i++ {
			r.index = append(r.index[:depth], unravel(index, a.Shape, i)[1:]...)
			if memory.Kind() == reflect.Slice {
				_, err = r.read(memory.Index(i))
			} else if entry, failure := t.At(index...); failure != nil {
				err = r.errorf("reading a tensor: %w", failure)
			} else {
				_, err = r.read(reflect.ValueOf(entry))
			}
		}
		r.index = r.index[:depth]
		return rowShape, err
	}
	return a, nil
}

// isRowMajor reports whether the memory of t holds its entries in order, and nothing else.
func isRowMajor(t *tensor.Dense) bool {
	return t.Dims() > 0 && !t.RequiresIterator() && t.DataOrder().IsRowMajor() && t.DataSize() == t.Size() &&
		slices.Equal(t.Strides(), t.Shape().CalcStrides())
}
