package dist

import (
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// ZeroInflated returns the log-density of a variable that is 0 with probability 0 ≤ p ≤ 1, and otherwise follows
// density, which may give zeros of its own. That must be the node that a density of one number returned:
//
//	dist.ZeroInflated(dist.Poisson(x, lambda), p)
//
// A continuous density gives no zeros, so the result at x = 0 is then log p, as for [Hurdle].
func ZeroInflated[P graph.Operand](density *graph.Node, p P) *graph.Node {
	const name = "dist.ZeroInflated"
	return nodeOf(withZeros(name, uncensored(name, density), p))
}

// Hurdle returns the log-density of a variable that is 0 with probability 0 ≤ p ≤ 1, and otherwise follows density given
// that it is not 0. That must be the node that a density of one number returned, and be either discrete or continuous.
func Hurdle[P graph.Operand](density *graph.Node, p P) *graph.Node {
	const name = "dist.Hurdle"
	c := uncensored(name, density)
	switch c.Support {
	case family.Discrete:
		c = withoutZeros(name, c)
	case family.ZeroOrContinuous:
		ir.Fail(name, "density is %s, which is continuous but for its zeros; it must be either discrete or continuous", c.Name)
	}
	return nodeOf(withZeros(name, c, p))
}

// withoutZeros returns the count c given that it is at least 1.
func withoutZeros(name string, c *family.Call) *family.Call {
	fromOne := truncated(name, c, 1, inf)
	if c.Family.Mean != nil { // zeros add nothing to a mean
		fromOne.Family.Mean = func(args []*ir.Node) *ir.Node {
			own := args[:len(c.Args)]
			return c.Family.Mean(own).Div(ir.Exp.Of(c.Family.LogTail(family.Above, at(args[0].Num(0), own))))
		}
	}
	return fromOne
}

var zeroProbability = scalar("p", probability)

// withZeros returns the mixture of 0, with probability p, and c.
func withZeros(name string, c *family.Call, p any) *family.Call {
	base, own := c.Family, len(c.Args)
	// mix returns the log-probability of an event, given that under base and whether it includes 0.
	mix := func(args []*ir.Node, logBase, hasZero *ir.Node) *ir.Node {
		return evaluate(name, func(_ *support, args []*ir.Node) *ir.Node {
			logBase, p := args[1], args[2]
			withZero := logMixed(stack(-1, p.Num(0), logBase), stack(-1, p, oneMinus(p)))
			return ir.Where.Of(hasZero, withZero, log1m(p).Add(logBase))
		}, []argument{subjectArg, densityArg, zeroProbability}, []*ir.Node{args[0], logBase, args[own]})
	}
	f := &family.Family{Name: name, Support: base.Support}
	f.LogDensity = func(args []*ir.Node) *ir.Node { return mix(args, base.LogDensity(args[:own]), isZero(args[0])) }
	if base.Support == family.Continuous {
		f.Support = family.ZeroOrContinuous
		f.LogDensity = func(args []*ir.Node) *ir.Node {
			values := []*ir.Node{args[0], base.LogDensity(args[:own]), args[own]}
			return evaluate(name, zeroOrContinuous, []argument{subjectArg, densityArg, zeroProbability}, values)
		}
	}
	f.LogTail = func(t family.Tail, args []*ir.Node) *ir.Node {
		return mix(args, base.LogTail(t, args[:own]), t.Holds(args[0].Num(0), args[0]))
	}
	if base.Mean != nil {
		f.Mean = func(args []*ir.Node) *ir.Node {
			return oneMinus(zeroProbability.checked(args[own])).Mul(base.Mean(args[:own]))
		}
	}
	f.NewDraw = func(shapes []ir.Shape) family.Draw {
		draw := base.NewDraw(shapes[:own-1])
		return func(r *rand.Rand, x []float64, params [][]float64) {
			x[0] = 0
			if variate.Bernoulli(r, params[own-1][0]) == 0 {
				draw(r, x, params[:own-1])
			}
		}
	}
	return &family.Call{Family: f, Args: slices.Concat(c.Args, bind(name, []argument{zeroProbability}, p))}
}

// zeroOrContinuous takes x, a continuous log-density and the probability of 0.
func zeroOrContinuous(s *support, args []*ir.Node) *ir.Node {
	x, density, p := args[0], args[1], args[2]
	s.add(isNumber(density), density) // a parameter out of range gives NaN at 0 too
	return ir.Where.Of(isZero(x), log(p), log1m(p).Add(density))
}
