package family

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Sampler draws elements of a call's subject.
type Sampler struct {
	Params []Param
	// Draw takes one element of each of Params, in their order. If one has a NaN, so has every entry that it draws.
	Draw Draw
}

// Param is an array that a sampler needs.
type Param struct {
	Name string
	// Node has one element on its last Rank axes. Those before them broadcast to the call's batch shape.
	// It holds what the sampler uses, which for a covariance matrix is its Cholesky factor.
	Node *graph.Node
	Rank int
	// FromSubject marks a multinomial's number of trials. It is the total of the observed subject, and is held as it is.
	FromSubject bool
}

// Sampler returns the sampler of the call. Every call has one.
func (c *Call) Sampler() Sampler {
	var params []Param
	var shapes []ir.Shape
	for _, a := range c.Args[1:] {
		if !a.IsIndicator() {
			checked := a.Then(a.Check)
			params = append(params, Param{Name: a.Name, Node: c.nodeOf(checked), Rank: a.Rank, FromSubject: a.Role == FromSubject})
			shapes = append(shapes, checked.element())
		}
	}
	draw := c.NewDraw(shapes)
	return Sampler{Params: params, Draw: func(r *rand.Rand, x []float64, params [][]float64) {
		if !slices.ContainsFunc(params, floats.HasNaN) {
			draw(r, x, params)
			return
		}
		for i := range x {
			x[i] = math.NaN()
		}
	}}
}
