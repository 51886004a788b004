package cluster

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer"
)

// The functions below take chunks as package dataset makes them, of []float64, []int and *mat.Dense.

// size returns the number of rows of a chunk, and of values in each.
func size(chunk infer.Data) (rows, width int) {
	for _, column := range chunk {
		cols := 1
		switch c := column.(type) {
		case []float64:
			rows = len(c)
		case []int:
			rows = len(c)
		case *mat.Dense:
			rows, cols = c.Dims()
		}
		width += cols
	}
	return rows, width
}

// pick returns a copy of the rows from, from+stride, … before to.
func pick(chunk infer.Data, from, to, stride int) infer.Data {
	picked := infer.Data{}
	for key, column := range chunk {
		switch c := column.(type) {
		case []float64:
			picked[key] = strided(c, 1, from, to, stride)
		case []int:
			picked[key] = strided(c, 1, from, to, stride)
		case *mat.Dense:
			raw := c.RawMatrix()
			values := strided(raw.Data, raw.Cols, from, to, stride)
			picked[key] = mat.NewDense(len(values)/raw.Cols, raw.Cols, values)
		}
	}
	return picked
}

func strided[T any](values []T, width, from, to, stride int) (picked []T) {
	for i := from; i < to; i += stride {
		picked = append(picked, values[i*width:][:width]...)
	}
	return picked
}

// join appends the rows of the other chunks to the first.
func join(chunks []infer.Data) infer.Data {
	all := chunks[0]
	for _, chunk := range chunks[1:] {
		for key, column := range chunk {
			switch c := column.(type) {
			case []float64:
				all[key] = append(all[key].([]float64), c...)
			case []int:
				all[key] = append(all[key].([]int), c...)
			case *mat.Dense:
				before, raw := all[key].(*mat.Dense).RawMatrix(), c.RawMatrix()
				all[key] = mat.NewDense(before.Rows+raw.Rows, raw.Cols, append(before.Data, raw.Data...))
			}
		}
	}
	return all
}

// digest extends a hash by the values of a chunk. It is the same in every
// process, and each step is invertible, so that a change to one value always shows.
func digest(hash uint64, chunk infer.Data) uint64 {
	add := func(v uint64) { hash = (bits.RotateLeft64(hash^v, 29) + 1) * 0x9e3779b97f4a7c15 }
	for _, key := range slices.Sorted(maps.Keys(chunk)) {
		values, _ := chunk[key].([]float64)
		switch c := chunk[key].(type) {
		case []int:
			for _, code := range c {
				add(uint64(code))
			}
		case *mat.Dense:
			values = c.RawMatrix().Data
		}
		for _, v := range values {
			add(math.Float64bits(v))
		}
	}
	return hash
}
