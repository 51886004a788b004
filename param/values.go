package param

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Values is a constrained value in numbers: the same tree as [Nodes], with an
// array at each leaf. It is immutable; its methods return copies. Asking for a
// part or a form that it does not have panics with a *graph.Error.
type Values struct {
	data  []float64
	shape []int
	branch[Values]
}

// Len returns the number of parts of a tuple, and 0 for a leaf.
func (v Values) Len() int { return len(v.parts) }

// Names returns the names of the parts, or nil if they have none.
func (v Values) Names() []string { return slices.Clone(v.names) }

// At returns part i of a tuple.
func (v Values) At(i int) Values { return v.at("Values.At", i) }

// Field returns the named part of a tuple.
func (v Values) Field(name string) Values { return v.field("Values.Field", name) }

// Shape returns the shape of a leaf, which is empty for a scalar.
func (v Values) Shape() []int {
	v.mustBeLeaf("Values.Shape")
	return slices.Clone(v.shape)
}

// Floats returns the entries of a leaf, row-major, or those of all leaves of a tuple in turn.
func (v Values) Floats() []float64 {
	all := slices.Clone(v.data)
	for _, p := range v.parts {
		all = append(all, p.Floats()...)
	}
	return all
}

// Float returns the entry of a leaf that has only one.
func (v Values) Float() float64 {
	v.need("Values.Float", len(v.data) == 1, "one entry")
	return v.data[0]
}

// Matrix returns a leaf of at most two axes as a matrix. A vector becomes a column.
func (v Values) Matrix() *mat.Dense {
	v.need("Values.Matrix", len(v.shape) <= 2, "at most two axes")
	shape := slices.Concat(v.shape, []int{1, 1})
	return mat.NewDense(shape[0], shape[1], v.Floats())
}

// Tensor returns a leaf as a tensor of float64.
func (v Values) Tensor() *tensor.Dense {
	v.need("Values.Tensor", true, "")
	return numbers.Tensor(v.Floats(), v.shape)
}

func (v Values) need(op string, holds bool, what string) {
	v.mustBeLeaf(op)
	if v.data == nil {
		ir.Fail(op, "the Values is empty")
	}
	if !holds {
		ir.Fail(op, "want %s, got shape %s", what, numbers.FormatShape(v.shape))
	}
}

// String writes the value on one line, as in {mu: [1 2], sigma: 0.5}.
func (v Values) String() string {
	var words []string
	switch {
	case v.parts != nil:
		for i, p := range v.parts {
			words = append(words, p.String())
			if v.names != nil {
				words[i] = numbers.Printable(v.names[i]) + ": " + words[i]
			}
		}
		return "{" + strings.Join(words, ", ") + "}"
	case v.data == nil:
		return "{}"
	case len(v.shape) == 0:
		return fmt.Sprint(v.data[0])
	}
	for row := range slices.Chunk(v.data, len(v.data)/v.shape[0]) {
		words = append(words, Values{data: row, shape: v.shape[1:]}.String())
	}
	return "[" + strings.Join(words, " ") + "]"
}
