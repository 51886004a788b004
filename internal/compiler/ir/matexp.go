package ir

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/expm"
)

// matExpOp is Dᵏexp(A)[E₁, …, Eₖ], the derivative of the matrix exponential at its first argument
// along the k others, which have the same shape. These are closed under differentiation.
type matExpOp struct{}

// MatExp returns the exponentials of the square matrices in a.
func MatExp(a *Node) *Node {
	order(a)
	return matExpAlong(a)
}

func matExpAlong(a *Node, directions ...*Node) *Node {
	args := []*Node{a}
	for _, e := range directions {
		args = append(args, Broadcast(e, a.Shape))
	}
	return a.Graph.node(matExpOp{}, a.Shape, args...)
}

// Kernel scales and squares.
func (matExpOp) Kernel(n *Node) Kernel {
	stack := expm.New(n.Shape.Batch().Size(), order(n), len(n.Args)-1)
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		stack.Derivative(ctx, dst, args[0], args[1:])
		return nil
	}
}

func (matExpOp) scratch(n *Node) int {
	return expm.Scratch(n.Shape.Batch().Size(), order(n), len(n.Args)-1)
}

func (matExpOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (matExpOp) batch(b *batcher, n *Node) *Node {
	args := b.spreadAll(n.Args)
	return matExpAlong(args[0], args[1:]...)
}

// directionsBut returns the directions of n other than its argument i.
func directionsBut(n *Node, i int) []*Node {
	if i == 0 {
		return slices.Clone(n.Args[1:])
	}
	return slices.Concat(n.Args[1:i], n.Args[i+1:])
}

func (matExpOp) tangent(n *Node, d []*Node) (sum *Node) {
	for i, change := range d {
		if change != nil {
			sum = plus(sum, matExpAlong(n.Args[0], append(directionsBut(n, i), change)...))
		}
	}
	return sum
}

// tr(Gᵀ·Dᵏexp(A)[E₁, …, Eₖ]) is the derivative of tr exp(A) along Gᵀ and the Eᵢ, in any order.
// So the adjoint is the transpose of the tangent along Gᵀ.
func (matExpOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	direction, live := Broadcast(g.cleaned(), n.Shape).T(), g.liveAlong(n, -2, -1)
	return func(i int) cotangent {
		return cotangent{value: matExpAlong(n.Args[0], append(directionsBut(n, i), direction)...).T(), live: live}
	}
}
