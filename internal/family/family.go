package family

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Family is a distribution, whatever its parameters.
type Family struct {
	Name    string // as in "dist.Normal"
	Support Support

	// The formulas take the values of a call's arguments, and check them. One that the family lacks is nil.
	LogDensity     Formula
	LogTail        func(t Tail, args []*ir.Node) *ir.Node
	Mean, Variance Formula
	// MeanBetween is the mean given low ≤ X ≤ high.
	MeanBetween func(args []*ir.Node, low, high *ir.Node) *ir.Node

	// NewDraw returns the sampler for parameters of which one element has the given shapes.
	NewDraw func(shapes []ir.Shape) Draw
}

// Formula computes an array from the values of a call's arguments, of which the subject is the first.
type Formula func(args []*ir.Node) *ir.Node

// Draw fills x with one random element, given one element of each parameter. All are row-major. It changes no
// parameter and uses no other randomness than r, so it is safe for concurrent use with an r for each goroutine.
type Draw func(r *rand.Rand, x []float64, params [][]float64)

// Support is the kind of values that a subject takes.
type Support int

// The kinds of support.
const (
	Continuous       Support = iota // no value has a probability of its own
	Discrete                        // whole numbers from 0 up
	ZeroOrContinuous                // only 0 has a probability of its own, which is then the density
	Circular                        // angles, of which the mean is the mean direction
)

// Tail is the set of values on one side of a point x.
type Tail int

// The tails. The last two differ from the first two only where x has a probability of its own.
const (
	AtMost  Tail = iota // X ≤ x
	Above               // X > x
	Below               // X < x
	AtLeast             // X ≥ x
)

// IsLower reports whether t reaches down to −Inf.
func (t Tail) IsLower() bool { return t == AtMost || t == Below }

// Complement returns the tail that holds all other values.
func (t Tail) Complement() Tail {
	return [...]Tail{AtMost: Above, Above: AtMost, Below: AtLeast, AtLeast: Below}[t]
}

// Holds is the condition that value is in the tail t of x.
func (t Tail) Holds(value, x *ir.Node) *ir.Node {
	if !t.IsLower() {
		value, x = x, value
	}
	if t == Above || t == Below {
		return ir.Less.Of(value, x)
	}
	return ir.LessEqual.Of(value, x)
}
