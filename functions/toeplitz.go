package functions

import (
	"cmp"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToCorrToeplitz maps n−1 reals to a positive definite n×n matrix whose entry (i, j) is
// ρ at lag |i − j|, with ρ₀ = 1. These are the autocorrelations of the series whose partial
// autocorrelations are Tanh(x/2) (Barndorff-Nielsen and Schou, 1973), and so of the
// autoregression RealsToStationary(x). Their errors are small against 1, not against each.
func RealsToCorrToeplitz(x *graph.Node) *graph.Node {
	n := length("RealsToCorrToeplitz", x, 1) + 1
	return toeplitz(mapparts.Prepend(1, autocorrelations(x)), n)
}

// CorrToeplitzToReals inverts RealsToCorrToeplitz. It reads only the first column.
func CorrToeplitzToReals(m *graph.Node) *graph.Node {
	n := order("CorrToeplitzToReals", m, 2)
	l := graph.Cholesky(toeplitz(graph.Index(m, -1, 0), n))
	// Row k of L⁻¹, times Lₖₖ, gives the error of predicting entry k from all before it.
	weights := graph.Mul(graph.Diagonal(l), graph.SolveLower(l, firstUnit(m, n)))
	return graph.Mul(-2, Arctanh(mapparts.Rest(weights)))
}

func toeplitz(column *graph.Node, n int) *graph.Node {
	return mapparts.Unpack(column, n, func(i, j int) int { return max(i-j, j-i) })
}

func firstUnit(x *graph.Node, n int) *graph.Node {
	return mapparts.Table(x, n, func(k int) float64 { return float64(1 - min(k, 1)) })
}

// autocorrelations returns ρ₁ … ρₚ. Each ρₖ is the first entry of Cᵏ, where C is two layers of
// plane reflections whose cosines are the partial autocorrelations (Cantero, Moral and Velázquez,
// 2003). Being orthogonal they never magnify an error, as the Durbin–Levinson recursion can.
func autocorrelations(x *graph.Node) *graph.Node {
	batch, p := mapparts.Split(x)
	// One more entry leaves in place a coordinate that has no partner.
	cosines := mapparts.Append(Tanh(graph.Mul(0.5, x)), 1)
	sines := mapparts.Append(graph.Mul(2, graph.Exp(graph.Mul(0.5, mapparts.LogLogistic(x)))), 0)
	// layer reflects the coordinates k and k+1 for every k of the given parity.
	layer := func(v *graph.Node, parity int) *graph.Node {
		// side is 1 for the first coordinate of a pair, −1 for the second, and 0 for one with no partner.
		side := func(i int) int {
			switch {
			case i%2 == parity && i < p:
				return 1
			case i%2 != parity && i > 0:
				return -1
			}
			return 0
		}
		angles := mapparts.Table(x, p+1, func(i int) float64 {
			if side(i) == 0 {
				return float64(p)
			}
			return float64(min(i, i+side(i)))
		})
		partners := mapparts.Table(x, p+1, func(i int) float64 { return float64(i + side(i)) })
		signs := mapparts.Table(x, p+1, func(i int) float64 { return float64(cmp.Or(side(i), 1)) })
		own := graph.Mul(signs, graph.Gather(cosines, -1, angles))
		return graph.Add(graph.Mul(own, v), graph.Mul(graph.Gather(sines, -1, angles), graph.Gather(v, -1, partners)))
	}
	start := graph.BroadcastTo(firstUnit(x, p+1), append(batch, p+1)...)
	lags := mapparts.Table(x, p, func(int) float64 { return 0 })
	powers := graph.Scan([]*graph.Node{start}, []*graph.Node{lags}, func(v, _ []*graph.Node) []*graph.Node {
		return []*graph.Node{layer(layer(v[0], 1), 0)}
	})[0]
	return graph.Reshape(graph.Transpose(graph.Reshape(graph.Index(powers, -1, 0), p, -1)), x.Shape()...)
}
