package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// network is the model y ~ Normal(linear(x) + output(tanh(hidden(x))), Σ).
type network struct {
	graph      *gorgonia.ExprGraph
	random     *rand.Rand
	learnables gorgonia.Nodes
	covariance param.Param
	reals      *gorgonia.Node // of the covariance
	loss       *gorgonia.Node // the mean negative log-likelihood
}

// newNetwork builds the graph and its gradient. With no hidden units it is a linear regression.
func newNetwork(x, y *mat.Dense, hidden int) (*network, error) {
	_, outputs := y.Dims()
	n := &network{graph: gorgonia.NewGraph(), random: rand.New(rand.NewPCG(1, 2)), covariance: param.MatrixSymPosDef(outputs)}
	input, target := n.data("x", x), n.data("y", y)

	mean := n.layer("linear", input, outputs)
	if hidden > 0 {
		features := gorgonia.Must(gorgonia.Tanh(n.layer("hidden", input, hidden)))
		mean = gorgonia.Must(gorgonia.Add(mean, n.layer("output", features, outputs)))
	}

	n.reals = n.learnable("reals", n.covariance.Size())
	sigma, err := n.covariance.Reals1dToParams(n.reals)
	if err != nil {
		return nil, err
	}
	var logLik *gorgonia.Node
	if err := graph.Try(func() { logLik = dist.MultiNormal(target, mean, sigma.Node()) }); err != nil {
		return nil, err
	}

	n.loss = gorgonia.Must(gorgonia.Neg(gorgonia.Must(gorgonia.Mean(logLik))))
	_, err = gorgonia.Grad(n.loss, n.learnables...)
	return n, err
}

// layer returns x·weights + bias.
func (n *network) layer(name string, x *gorgonia.Node, width int) *gorgonia.Node {
	weights, bias := n.learnable(name+" weights", x.Shape()[1], width), n.learnable(name+" bias", 1, width)
	return gorgonia.Must(gorgonia.BroadcastAdd(gorgonia.Must(gorgonia.Mul(x, weights)), bias, nil, []byte{0}))
}

func (n *network) learnable(name string, shape ...int) *gorgonia.Node {
	start := make([]float64, tensor.Shape(shape).TotalSize())
	for i := range start {
		start[i] = 0.3 * n.random.NormFloat64()
	}
	node := gorgonia.NodeFromAny(n.graph, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(start)), gorgonia.WithName(name))
	n.learnables = append(n.learnables, node)
	return node
}

func (n *network) data(name string, m *mat.Dense) *gorgonia.Node {
	return gorgonia.NodeFromAny(n.graph, tensor.FromMat64(m), gorgonia.WithName(name))
}

// train takes steps of Adam at a falling rate, and returns the loss after them.
func (n *network) train(steps int) (float64, error) {
	var loss gorgonia.Value
	gorgonia.Read(n.loss, &loss)
	machine := gorgonia.NewTapeMachine(n.graph, gorgonia.BindDualValues(n.learnables...))
	defer machine.Close()
	solver := gorgonia.NewAdamSolver()
	for step := 0; ; step++ {
		if err := machine.RunAll(); err != nil {
			return 0, err
		}
		if step == steps {
			return loss.Data().(float64), nil
		}
		gorgonia.WithLearnRate(0.025 * (1 + math.Cos(math.Pi*float64(step)/float64(steps))))(solver)
		if err := solver.Step(gorgonia.NodesToValueGrads(n.learnables)); err != nil {
			return 0, err
		}
		machine.Reset()
	}
}

// floats returns the present value of a learnable, row-major.
func floats(n *gorgonia.Node) []float64 { return n.Value().Data().([]float64) }
