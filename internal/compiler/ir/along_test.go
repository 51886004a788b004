package ir_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

func TestFollow(t *testing.T) {
	const whole, mixed = ir.NoAxis, 1
	g := new(ir.Graph)
	x, square, index := g.Input(5, 2, 3), g.Input(5, 2, 2), g.Input(4)
	for name, c := range map[string]struct {
		node *ir.Node
		arg  int
		want []int // for each axis of the node
	}{
		"broadcast operand": {x.Add(g.Input(2, 1)), 1, []int{whole, -2, whole}},
		"reshape":           {ir.Reshape(x, 5, 6), 0, []int{-3, mixed}},
		"split axis":        {ir.Reshape(g.Input(6, 5), 2, 3, 5), 0, []int{mixed, mixed, -1}},
		"swap":              {ir.Swap(x, -3, -1), 0, []int{-1, -2, -3}},
		"sum":               {ir.Sum(x, -2), 0, []int{-3, mixed, -1}},
		"running sum":       {ir.CumSum(x, -3, false), 0, []int{mixed, -2, -1}},
		"slice":             {ir.Slice(x, -1, 0, 2), 0, []int{-3, -2, mixed}},
		"concat":            {ir.Concat(-2, x, x), 1, []int{-3, mixed, -1}},
		"gathered":          {ir.Gather(x, -3, index), 0, []int{whole, -2, -1}},
		"gather's index":    {ir.Gather(x, -3, index), 1, []int{-1, whole, whole}},
		"scatter's index":   {ir.Scatter(x, -1, g.Input(3), 7), 1, []int{whole, whole, mixed}},
		"left factor":       {ir.MatMul(square, x), 0, []int{-3, -2, whole}},
		"right factor":      {ir.MatMul(square, x), 1, []int{-3, whole, -1}},
		"triangle":          {ir.TriSolve(square, x, false), 0, []int{-3, mixed, whole}},
		"right-hand side":   {ir.Solve(square, x), 2, []int{-3, mixed, -1}},
		"Cholesky":          {ir.Cholesky(square), 0, []int{-3, mixed, mixed}},
		"without a rule":    {ir.Scan(index, nil, 2, false, func(s *ir.Node, _ []*ir.Node) *ir.Node { return s.Neg() }), 0, []int{mixed, mixed}},
	} {
		var got []int
		for _, axis := range c.node.Shape.Axes() {
			inside, ok := c.node.Follow(c.arg, axis)
			if !ok {
				inside = mixed
			}
			got = append(got, inside)
		}
		assert.Equal(t, c.want, got, name)
	}
}
