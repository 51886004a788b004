package dist

import (
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// descriptor is all that is known of a distribution. Its functions get their arguments checked by the domains in args.
type descriptor struct {
	name    string
	support family.Support
	args    []argument // x first

	logDensity formula
	draw       family.Draw

	// These may be nil.
	logTail        tailFormula
	mean, variance moment
	// logZeroRate is log(−log P(X = 0)) of a count. It gives the tail that a hurdle needs far more quickly than logTail.
	logZeroRate moment
	// meanBetween is the mean of f given low ≤ X ≤ high. Its args are not checked, since the formulas of f do that.
	meanBetween func(f *family.Family, args []*ir.Node, low, high *ir.Node) *ir.Node
}

// moment is a function of the parameters alone.
type moment func(params []*ir.Node) *ir.Node

// density returns the log-density at the values that a caller gave, and records the call.
func (d *descriptor) density(values ...any) *graph.Node {
	name := "dist." + d.name
	given := bind(name, d.args, values...)
	return family.Record(family.Apply(name, d.evaluateDensity, given), func() *family.Call {
		args := slices.Clone(given)
		for _, a := range d.args[len(given):] {
			derived := given[0].Then(a.fromSubject)
			derived.Name, derived.Rank, derived.Role, derived.Check = a.name, a.rank, family.FromSubject, a.checked
			args = append(args, derived)
		}
		return &family.Call{Family: d.family(), Args: args}
	})
}

// tail returns a tail at the values that a caller gave.
func (d *descriptor) tail(t tail, values ...any) *graph.Node {
	name := "dist." + t.of(d.name)
	return family.Apply(name, func(args []*ir.Node) *ir.Node { return d.evaluateTail(t, args) }, bind(name, d.args, values...))
}

func (d *descriptor) evaluateDensity(given []*ir.Node) *ir.Node {
	count := len(d.args)
	if d.args[count-1].fromSubject != nil {
		count--
	}
	return evaluate("dist."+d.name, d.logDensity, d.args[:count], given[:count])
}

func (d *descriptor) evaluateTail(t tail, given []*ir.Node) *ir.Node {
	args := slices.Clone(d.args)
	if d.support == family.Discrete {
		args[0].domain = whole
	}
	return evaluate("dist."+t.of(d.name), func(s *support, args []*ir.Node) *ir.Node { return d.logTail(t, s, args) }, args, given)
}

// family returns d with formulas that check their arguments.
func (d *descriptor) family() *family.Family {
	f := &family.Family{
		Name: "dist." + d.name, Support: d.support, LogDensity: d.evaluateDensity,
		Mean: d.checkedMoment(d.mean, d.args[0].rank), Variance: d.checkedMoment(d.variance, 2*d.args[0].rank),
		NewDraw: func([]ir.Shape) family.Draw { return d.draw },
	}
	// The tails of an angle hold on one turn of the circle, but its density on every turn.
	if d.logTail != nil && d.support != family.Circular {
		f.LogTail = d.anyTail
	}
	if d.meanBetween != nil {
		f.MeanBetween = func(args []*ir.Node, low, high *ir.Node) *ir.Node { return d.meanBetween(f, args, low, high) }
	}
	return f
}

// anyTail gets the tails that end just below x from the two that end at x.
func (d *descriptor) anyTail(t family.Tail, args []*ir.Node) *ir.Node {
	x := args[0]
	if t == family.Below || t == family.AtLeast {
		switch d.support {
		case family.Discrete:
			x = ir.Floor.Of(x.Neg()).Neg().Shift(-1)
		case family.ZeroOrContinuous:
			x = ir.Where.Of(isZero(x), x.Num(-tiny), x)
		}
	}
	if t.IsLower() {
		return d.evaluateTail(lower, at(x, args))
	}
	if d.logZeroRate != nil && isZero(x).IsNum(1) {
		aboveZero := func(_ *support, args []*ir.Node) *ir.Node { return lower.ofLogHazard(d.logZeroRate(args[1:])) }
		return evaluate("dist."+upper.of(d.name), aboveZero, d.args, at(x, args))
	}
	return d.evaluateTail(upper, at(x, args))
}

// checkedMoment returns m, whose elements have the given rank, as a formula that is NaN where any parameter is out of range.
func (d *descriptor) checkedMoment(m moment, rank int) family.Formula {
	if m == nil {
		return nil
	}
	return func(args []*ir.Node) *ir.Node {
		var params, valid []*ir.Node
		for i, a := range d.args[1:] {
			params = append(params, a.checked(args[i+1]))
			valid = append(valid, every(isNumber(params[i]), a.rank))
		}
		return nanUnless(and(valid...), m(params), rank)
	}
}

// at returns args with x for their subject.
func at(x *ir.Node, args []*ir.Node) []*ir.Node { return append([]*ir.Node{x}, args[1:]...) }

// infiniteUnless returns a mean where it exists, and elsewhere +Inf.
func infiniteUnless(exists, mean *ir.Node) *ir.Node { return ir.Where.Of(exists, mean, mean.Num(inf)) }

// The functions below let a descriptor name its parameters.

func firstParameter(params []*ir.Node) *ir.Node { return params[0] }

func of1(f func(a *ir.Node) *ir.Node) moment {
	return func(p []*ir.Node) *ir.Node { return f(p[0]) }
}

func of2(f func(a, b *ir.Node) *ir.Node) moment {
	return func(p []*ir.Node) *ir.Node { return f(p[0], p[1]) }
}

func of3(f func(a, b, c *ir.Node) *ir.Node) moment {
	return func(p []*ir.Node) *ir.Node { return f(p[0], p[1], p[2]) }
}

func draw1(f func(r *rand.Rand, a float64) float64) family.Draw {
	return func(r *rand.Rand, x []float64, p [][]float64) { x[0] = f(r, p[0][0]) }
}

func draw2(f func(r *rand.Rand, a, b float64) float64) family.Draw {
	return func(r *rand.Rand, x []float64, p [][]float64) { x[0] = f(r, p[0][0], p[1][0]) }
}

func draw3(f func(r *rand.Rand, a, b, c float64) float64) family.Draw {
	return func(r *rand.Rand, x []float64, p [][]float64) { x[0] = f(r, p[0][0], p[1][0], p[2][0]) }
}
