package functions

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToHalfSphere maps n reals to a unit vector of n+1 entries, the last
// positive. Its polyspherical angles are θₖ = π/2·tanh(xₖ/(2√(2(n−k)−1))):
// yₖ = sin θₖ·cos θ₀⋯cos θₖ₋₁. The origin goes to (0, …, 0, 1).
func RealsToHalfSphere(x *graph.Node) *graph.Node {
	t := graph.Div(x, mapparts.SphereSpreads(x, length("RealsToHalfSphere", x, 1)))
	return graph.Mul(mapparts.Append(graph.Sin(mapparts.Angle(t)), 1), cosineProducts(t))
}

// HalfSphereToReals inverts RealsToHalfSphere.
func HalfSphereToReals(y *graph.Node) *graph.Node {
	n := length("HalfSphereToReals", y, 2) - 1
	t := invertAngle(mapparts.Init(y), suffixNorms(y, mapparts.Rest))
	return graph.Mul(t, mapparts.SphereSpreads(y, n))
}

// RealsToSphere maps n reals to a unit vector of n+1 entries, as
// RealsToHalfSphere does but with the last angle doubled. It misses only the
// seam where the last entry but one is 0 and the last is not positive.
func RealsToSphere(x *graph.Node) *graph.Node {
	n := length("RealsToSphere", x, 1)
	t := graph.Div(x, mapparts.SphereSpreads(x, n))
	angle := mapparts.Angle(t)
	// The sine of the doubled angle is 2·sin θ·cos θ, which does not cancel near ±π.
	twice := mapparts.Table(x, n, func(k int) float64 { return float64(1 + (k+1)/n) })
	factors := graph.Concat(-1, graph.Mul(twice, graph.Sin(angle)), graph.Cos(graph.Mul(2, mapparts.Last(angle))))
	swapLast := mapparts.Table(x, n+1, func(k int) float64 {
		if k < n-1 {
			return float64(k)
		}
		return float64(2*n - 1 - k)
	})
	return graph.Mul(factors, graph.Gather(cosineProducts(t), -1, swapLast))
}

// SphereToReals inverts RealsToSphere.
func SphereToReals(y *graph.Node) *graph.Node {
	n := length("SphereToReals", y, 2) - 1
	sine, cosine := graph.Slice(y, -1, n-1, n), mapparts.Last(y)
	sign, sine := splitSign(sine)
	angle := graph.Atan2(sine, cosine)
	rest := graph.Where(graph.Greater(cosine, 0), graph.Sub(math.Pi, angle), graph.Atan2(sine, graph.Neg(cosine)))
	t := graph.Mul(sign, logOdds(angle, rest))
	if n > 1 {
		norms := suffixNorms(y, func(sums *graph.Node) *graph.Node { return graph.Slice(sums, -1, 1, n) })
		t = graph.Concat(-1, invertAngle(graph.Slice(y, -1, 0, n-1), norms), t)
	}
	return graph.Mul(t, mapparts.SphereSpreads(y, n))
}

// cosineProducts returns 1, cos θ₀, cos θ₀·cos θ₁, … for θ = mapparts.Angle(t).
func cosineProducts(t *graph.Node) *graph.Node {
	return mapparts.Prepend(1, graph.Exp(graph.CumSum(mapparts.LogCosAngle(t), -1)))
}

// suffixNorms returns the norms of y from each entry on, at the places that pick selects.
func suffixNorms(y *graph.Node, pick func(*graph.Node) *graph.Node) *graph.Node {
	const gain = 0x1p500 // for entries whose squares would underflow
	plain := pick(mapparts.SuffixSum(graph.Square(y)))
	magnified := pick(mapparts.SuffixSum(graph.Square(graph.Mul(y, gain))))
	return graph.Where(graph.Less(plain, 0x1p-900), graph.Div(graph.Sqrt(magnified), gain), graph.Sqrt(plain))
}

// invertAngle returns the t for which mapparts.Angle(t) has a sine and a positive cosine in the given ratio.
func invertAngle(sine, cosine *graph.Node) *graph.Node {
	sign, sine := splitSign(sine)
	return graph.Mul(sign, logOdds(graph.Atan2(sine, cosine), graph.Atan2(cosine, sine)))
}

// logOdds returns 2·arctanh(angle/(angle+rest)), with all its digits however small either is.
func logOdds(angle, rest *graph.Node) *graph.Node {
	return graph.Where(graph.Less(angle, rest),
		graph.Log1p(graph.Div(graph.Mul(2, angle), rest)),
		graph.Sub(graph.Log(graph.Add(graph.Mul(2, angle), rest)), graph.Log(rest)))
}

// splitSign returns ±1 and |x|. Unlike Abs it has slope 1 at 0, so an odd function built on it keeps its derivatives there.
func splitSign(x *graph.Node) (sign, magnitude *graph.Node) {
	sign = graph.Where(graph.Less(x, 0), -1, 1)
	return sign, graph.Mul(sign, x)
}
