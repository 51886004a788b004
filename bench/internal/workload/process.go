package workload

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// GaussianProcess has a mean, an exponential covariance with a standard deviation
// and a range, and independent noise. All its rows are one normal vector.
var GaussianProcess = Family{
	Name: "process", Title: "Gaussian process", Response: true, Point: []float64{0.8, 0.4, 1.5, -0.7},
	Model: func(int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(
				param.Field("mu", param.Real()),
				param.Field("sd", param.RealPositive()),
				param.Field("range", param.RealPositive()),
				param.Field("noise", param.RealPositive()),
			),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				x, y := d.Get("x"), d.Get("y")
				n := y.Shape()[0]
				distance := graph.Abs(graph.Sub(x, graph.Transpose(x)))
				signal := graph.Mul(graph.Square(p.Get("sd")), graph.Exp(graph.Div(distance, graph.Neg(p.Get("range")))))
				noise := graph.Diag(graph.BroadcastTo(graph.Square(p.Get("noise")), n))
				return dist.MultiNormal(y, graph.BroadcastTo(p.Get("mu"), n), graph.Add(signal, noise))
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		const mean, reach, noise = 1, 2, 0.5
		x, signal := 0.0, random.NormFloat64()
		return func(row []float64) {
			step := 0.05 + 0.4*random.Float64()
			rho := math.Exp(-step / reach)
			x, signal = x+step, rho*signal+math.Sqrt(1-rho*rho)*random.NormFloat64()
			row[0], row[1] = x, mean+signal+noise*random.NormFloat64()
		}
	},
}
