package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// Mixture returns log Σₖ weights[k]·exp(components[k]), the log-density of a finite
// mixture. The last axis of components holds the log-densities of the components;
// [graph.Stack] puts those of different families there. The weights are
// probabilities that add up to 1, and may differ from row to row.
//
// A component at −Inf, or with a weight of 0, drops out of the value and leaves
// no NaN in the derivatives.
//
// The result counts as a density, for [Truncated] and its kin, if components is one density whose x has
// length 1 on the last axis, or a Stack along that axis of densities of the same node x, all of them discrete or none.
func Mixture[C, W Vector](components C, weights W) *graph.Node {
	const name = "dist.Mixture"
	given := bind(name, mixtureArgs, components, weights)
	n := family.Apply(name, func(args []*ir.Node) *ir.Node { return evaluate(name, mixture, mixtureArgs, args) }, given)
	return family.Record(n, func() *family.Call { return mixtureCall(given[0].Operand, given[1]) })
}

var mixtureArgs = []argument{vector("components", unchecked), vector("weights", simplex)}

// logMixed is [Mixture] within a formula, for weights that need no check.
func logMixed(components, weights *ir.Node) *ir.Node {
	return evaluate("dist.Mixture", mixture, []argument{mixtureArgs[0], vector("weights", unchecked)}, []*ir.Node{components, weights})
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
