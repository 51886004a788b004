package functions

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToStationary maps p reals to the coefficients φ₁ … φₚ of a stationary
// autoregression: all roots of 1 − φ₁z − … − φₚzᵖ lie outside the unit circle.
// The partial autocorrelations are Tanh(x/2), and the Durbin–Levinson recursion
// turns them into coefficients, one lag after another. Their errors are small
// against the largest coefficient, not against each.
func RealsToStationary(x *graph.Node) *graph.Node {
	p := length("RealsToStationary", x, 1)
	partial := Tanh(graph.Mul(0.5, x))
	phi := graph.Slice(partial, -1, 0, 1)
	for k := 1; k < p; k++ {
		r := graph.Slice(partial, -1, k, k+1)
		phi = graph.Concat(-1, graph.Sub(phi, graph.Mul(r, graph.Flip(phi, -1))), r)
	}
	return phi
}

// StationaryToReals inverts RealsToStationary. Coefficients that are not
// stationary give at least one real that is not finite.
func StationaryToReals(phi *graph.Node) *graph.Node {
	var partial []*graph.Node // from the last lag to the first
	for range length("StationaryToReals", phi, 1) - 1 {
		r, rest := mapparts.Last(phi), mapparts.Init(phi)
		partial = append(partial, r)
		phi = graph.Div(graph.Add(rest, graph.Mul(r, graph.Flip(rest, -1))), graph.Mul(graph.Sub(1, r), graph.Add(1, r)))
	}
	partial = append(partial, phi)
	slices.Reverse(partial)
	return graph.Mul(2, Arctanh(graph.Concat(-1, partial...)))
}
