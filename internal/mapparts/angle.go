package mapparts

import (
	"math"

	"github.com/paramcook/paramcook/graph"
)

// Spread returns the divisor of the real behind a polyspherical angle, given
// the number of angles from it to the last. It makes logistic reals about
// uniform on the sphere.
func Spread(remaining int) float64 { return math.Sqrt(float64(2*remaining - 1)) }

// SphereSpreads returns the Spread of each of the n angles of a sphere, in the graph of x.
func SphereSpreads(x *graph.Node, n int) *graph.Node {
	return Table(x, n, func(k int) float64 { return Spread(n - k) })
}

// FactorSpreads returns the Spread of each angle of an n×n correlation factor, in the graph of x.
func FactorSpreads(x *graph.Node, n int) *graph.Node {
	return StrictTable(x, n, func(i, j int) float64 { return Spread(i - j) })
}

// Angle returns θ(t) = π/2·tanh(t/2).
func Angle(t *graph.Node) *graph.Node { return graph.Mul(math.Pi/2, graph.Tanh(graph.Mul(t, 0.5))) }

// AngleLogDet returns the terms log(cosᵖθ·dθ/dx), for θ = Angle(x/spread) and p = power.
func AngleLogDet(x, spread, power *graph.Node) *graph.Node {
	t := graph.Div(x, spread)
	slope := graph.Add(LogLogistic(t), graph.Log(graph.Div(math.Pi, spread)))
	return graph.Add(slope, graph.Mul(power, LogCosAngle(t)))
}
