package numbers

import (
	"slices"
	"strconv"
	"strings"
)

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
func FormatIndex(shape []int, i int) string {
	return brackets(unravel(make([]int, len(shape)), shape, i))
}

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

// unravel sets index to that of row-major entry i, and returns it.
func unravel(index, shape []int, i int) []int {
	for axis, d := range slices.Backward(shape) {
		index[axis], i = i%d, i/d
	}
	return index
}
