package ir

import (
	"context"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Alias is an Op whose value is that of its first argument. The other arguments
// serve only its derivative rules.
type Alias interface {
	Op
	alias()
}

// passthrough is embedded by every Alias.
type passthrough struct{}

func (passthrough) alias()               {}
func (passthrough) ignores(arg int) bool { return arg == 0 }
func (passthrough) Kernel(*Node) Kernel  { return copyKernel }

func copyKernel(ctx context.Context, dst []float64, args [][]float64) error {
	copyUntil(ctx, dst, args[0])
	return nil
}

// copyUntil and clearUntil stop early if ctx is done, as kernels may.
func copyUntil(ctx context.Context, dst, src []float64) {
	pace := guard.NewPace(ctx)
	guard.Copy(&pace, dst, src)
}

func clearUntil(ctx context.Context, dst []float64) {
	pace := guard.NewPace(ctx)
	guard.Clear(&pace, dst)
}

// surrogateOp takes its derivatives from its second argument, if it has one.
type surrogateOp struct {
	passthrough
	serial int // tells apart the nodes of Distinct
}

// Surrogate returns value with the derivatives of model, which must be the same
// function computed another way.
func Surrogate(value, model *Node) *Node {
	return value.Graph.node(surrogateOp{}, value.Shape, value, Broadcast(model, value.Shape))
}

// StopGradient returns x with zero derivatives.
func StopGradient(x *Node) *Node { return x.Graph.node(surrogateOp{}, x.Shape, x) }

// Distinct returns a new node equal to x, so that a derivative can be taken with
// respect to this one use of x.
func Distinct(x *Node) *Node {
	return x.Graph.node(surrogateOp{serial: x.Graph.count + 1}, x.Shape, x, x)
}

func (surrogateOp) follow(_ *Node, _, axis int) (int, bool) { return axis, true }

func (o surrogateOp) batch(b *batcher, n *Node) *Node {
	return n.Graph.node(o, b.wide(n.Shape), b.spreadAll(n.Args)...)
}

func (surrogateOp) tangent(_ *Node, d []*Node) *Node { return d[1] }

func (surrogateOp) adjoint(_ *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent { return g }
}
