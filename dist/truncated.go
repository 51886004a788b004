package dist

import (
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// Truncated returns the log-density of a variable that follows density, given lower ≤ X ≤ upper. That must be the node
// that a density of one number returned. Both bounds are inclusive, and either may be infinite: a count without its zeros is
//
//	dist.Truncated(dist.Poisson(x, lambda), 1, math.Inf(1))
//
// The result is −Inf for an x outside the bounds, and NaN if they enclose no probability. That probability is a
// difference of two tails, so an interval that holds a share of 10⁻ᵏ of the smaller of them loses k digits.
func Truncated[L, U graph.Operand](density *graph.Node, lower L, upper U) *graph.Node {
	const name = "dist.Truncated"
	return nodeOf(truncated(name, uncensored(name, density), lower, upper))
}

var bounds = []argument{scalar("lower", unchecked), scalar("upper", unchecked)}

// truncated returns c given low ≤ X ≤ high.
func truncated(name string, c *family.Call, low, high any) *family.Call {
	base, own := c.Family, len(c.Args)
	logMass := func(args []*ir.Node) *ir.Node { return logBetween(base, args[:own], args[own], args[own+1]) }
	f := &family.Family{Name: name, Support: base.Support}
	f.LogDensity = func(args []*ir.Node) *ir.Node {
		density := base.LogDensity(args[:own])
		described := slices.Concat([]argument{subjectArg}, bounds, []argument{densityArg, densityArg})
		values := []*ir.Node{args[0], args[own], args[own+1], density}
		resultShape(described[:len(values)], values) // before a tail reports a bound under the name x
		return evaluate(name, truncatedDensity, described, append(values, logMass(args)))
	}
	f.LogTail = func(t family.Tail, args []*ir.Node) *ir.Node {
		from, to := end{family.AtLeast, args[own]}, end{family.AtMost, args[own+1]}
		if t.IsLower() {
			to = end{t, args[0]}
		} else {
			from = end{t, args[0]}
		}
		mass := logMass(args)
		return ir.Minimum(logBoth(base, args[:own], from, to), mass).Sub(mass)
	}
	if base.MeanBetween != nil {
		f.Mean = func(args []*ir.Node) *ir.Node {
			return nanUnless(isFinite(logMass(args)), base.MeanBetween(args[:own], args[own], args[own+1]), 0)
		}
	}
	f.NewDraw = func(shapes []ir.Shape) family.Draw {
		return drawBetween(base.NewDraw(shapes[:own-1]), inverting(f, shapes))
	}
	return &family.Call{Family: f, Args: slices.Concat(c.Args, bind(name, bounds, low, high))}
}

// truncatedDensity takes x, the bounds, the whole log-density and the log-probability between the bounds.
func truncatedDensity(s *support, args []*ir.Node) *ir.Node {
	x, low, high, density := args[0], args[1], args[2], args[3]
	nonEmpty := requirement{"leave some probability between it and upper", within(args[4], -huge, inf)}
	s.state(1, nonEmpty)
	args[4] = nanUnless(nonEmpty.holds, args[4], 0) // in place, so that its NaN prevails outside the bounds too
	s.require(requirement{"be at least lower", within(x.Sub(low), 0, inf)}, requirement{"be at most upper", within(high.Sub(x), 0, inf)})
	return density.Sub(args[4])
}

// drawBetween returns a sampler whose last two parameters are bounds. It repeats whole, which takes the other
// parameters, until a draw is within them. If that takes too long it turns to exact, which has the same distribution.
func drawBetween(whole, exact family.Draw) family.Draw {
	const tries = 256 // they take about as long as one inversion
	return func(r *rand.Rand, x []float64, params [][]float64) {
		own := len(params) - 2
		low, high := params[own][0], params[own+1][0]
		for range tries {
			whole(r, x, params[:own])
			if low <= x[0] && x[0] <= high {
				return
			}
		}
		exact(r, x, params)
	}
}
