package main

import (
	"runtime"

	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/bench/internal/workload"
)

// measureTape times the gradients that Gorgonia's own operations can express. It
// has no Cholesky factor, log-gamma or recursion, and no trustworthy Hessian.
func measureTape(b benchmark, problem workload.Problem, _ string) (result, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	g := G.NewGraph()
	variable := func(name string, data []float64, shape ...int) *G.Node {
		return G.NodeFromAny(g, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(data)), G.WithName(name))
	}
	must := G.Must
	var inputs G.Nodes
	var total *G.Node
	switch b.family.Name {
	case "gumbel":
		inputs = G.Nodes{G.NodeFromAny(g, problem.Point[0], G.WithName("mu")), G.NodeFromAny(g, problem.Point[1], G.WithName("beta"))}
		beta := must(G.Softplus(inputs[1]))
		z := must(G.Div(must(G.Sub(inputs[0], variable("y", mat.Col(nil, 0, problem.Table), b.rows))), beta))
		total = must(G.Sub(must(G.Sum(must(G.Sub(z, must(G.Exp(z)))))), must(G.Mul(G.NewConstant(float64(b.rows)), must(G.Log(beta))))))
	case "logistic":
		inputs = G.Nodes{variable("beta", problem.Point, b.dim)}
		design := mat.DenseCopyOf(problem.Table.Slice(0, b.rows, 0, b.dim)).RawMatrix().Data
		eta := must(G.Mul(variable("design", design, b.rows, b.dim), inputs[0]))
		y := variable("y", mat.Col(nil, b.dim, problem.Table), b.rows)
		total = must(G.Sum(must(G.Sub(must(G.HadamardProd(y, eta)), must(G.Softplus(eta))))))
	default:
		return nil, nil
	}

	var value G.Value
	G.Read(total, &value)
	grads, err := G.Grad(total, inputs...)
	if err != nil {
		return nil, err
	}
	machine := G.NewTapeMachine(g)
	defer machine.Close()
	r := make(result)
	seconds, err := workload.Seconds(func() error {
		defer machine.Reset()
		if err := machine.RunAll(); err != nil {
			return err
		}
		r["value"], r["gradient"] = entries(value), nil
		for _, grad := range grads {
			r["gradient"] = append(r["gradient"], entries(grad.Value())...)
		}
		return nil
	})
	r["gradient-time"] = []float64{seconds}
	return r, err
}

func entries(v G.Value) []float64 {
	if x, ok := v.Data().(float64); ok {
		return []float64{x}
	}
	return v.Data().([]float64)
}
