package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Mixture returns log Σₖ weights[k]·exp(components[k]), the log-density of a finite
// mixture. The last axis of components holds the log-densities of the components;
// [graph.Stack] puts those of different families there. The weights are
// probabilities that add up to 1, and may differ from row to row.
//
// A component at −Inf, or with a weight of 0, drops out of the value and leaves
// no NaN in the derivatives.
func Mixture[C, W Vector](components C, weights W) *graph.Node {
	return density("Mixture", mixture, vector("components", components, unchecked), vector("weights", weights, simplex))
}

// mixture keeps the weights out of the exponential, so that a weight of 0 has its derivative.
func mixture(s *support, args []*ir.Node) *ir.Node {
	const least, reach = 1e-300, 700 // log least is above −reach
	components, weights := args[0], args[1]
	logWeights := log(ir.Where.Of(weights, ir.Larger.Of(weights, weights.Num(least)), weights))
	ceiling := ir.Where.Of(isZero(weights), weights.Num(huge), weights.Num(inf)) // for a weight of 0 to cancel
	top := ir.StopGradient(ir.Max(logWeights.Sub(ir.Larger.Of(components.Neg(), ceiling.Neg())), -1))
	shift := ir.Squeeze(top, -1)
	s.add(isFinite(shift), shift)

	// Beyond reach, a component either has no weight or adds nothing. It is cut off
	// from the derivatives, since its own may be infinite.
	d := components.Sub(top)
	beyond := ir.Where.Of(ir.Less.Of(d, d.Num(0)), d.Num(-inf), d.Num(reach))
	d = ir.Where.Of(ir.Less.Of(ir.Abs.Of(d), d.Num(reach)), d, beyond)
	return shift.Add(ir.Log.Of(total(weights.Mul(ir.Exp.Of(d)))))
}
