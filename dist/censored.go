package dist

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// RightCensored returns density in the rows where censored is 0, and log P(X > x) in those where it is 1.
// density must be the node that a density of one number returned. For a count known to be at least k, x is k − 1.
//
// Censoring comes last: it applies to the result of [Truncated], [ZeroInflated] or [Mixture], and not the other way round.
// It composes with [LeftCensored], but no row may be censored on both sides.
func RightCensored[C graph.Operand](density *graph.Node, censored C) *graph.Node {
	return censor("dist.RightCensored", family.RightIndicator, family.Above, density, censored)
}

// LeftCensored is like [RightCensored], with log P(X ≤ x) in the censored rows.
func LeftCensored[C graph.Operand](density *graph.Node, censored C) *graph.Node {
	return censor("dist.LeftCensored", family.LeftIndicator, family.AtMost, density, censored)
}

var indicator = scalar("censored", meeting(beBinary, 0))

// censor returns a density whose censored rows are known only to lie in the observed tail of x.
func censor(name string, role family.Role, observed family.Tail, density *graph.Node, censored any) *graph.Node {
	c := modified(name, density)
	if slices.ContainsFunc(c.Args, func(a family.Argument) bool { return a.Role == role }) {
		ir.Fail(name, "density is already censored on that side; join the two indicators with Maximum")
	}
	base, own := c.Family, len(c.Args)
	// choose returns ifCensored or exact, as the indicator says.
	choose := func(args []*ir.Node, exact, ifCensored *ir.Node) *ir.Node {
		otherSide := exact.Num(0)
		if c.Args[own-1].IsIndicator() {
			otherSide = args[own-1]
		}
		return evaluate(name, func(s *support, args []*ir.Node) *ir.Node {
			exact, censored := args[1], args[2]
			oneSided := requirement{"be 0 in a row that is censored on the other side", isZero(censored.Mul(otherSide))}
			s.state(2, oneSided)
			s.add(oneSided.holds, exact.Num(math.NaN()))
			return ir.Where.Of(censored, ifCensored, exact)
		}, []argument{subjectArg, densityArg, indicator}, []*ir.Node{args[0], exact, args[own]})
	}
	f := &family.Family{Name: name, Support: base.Support, NewDraw: base.NewDraw}
	f.LogDensity = func(args []*ir.Node) *ir.Node {
		return choose(args, base.LogDensity(args[:own]), base.LogTail(observed, args[:own]))
	}
	f.LogTail = func(t family.Tail, args []*ir.Node) *ir.Node {
		exact := base.LogTail(t, args[:own])
		return choose(args, exact, nanUnless(isNumber(exact), tailOfInterval(base, args[:own], t, observed), 0))
	}
	if base.Mean != nil {
		f.Mean = func(args []*ir.Node) *ir.Node { return base.Mean(args[:own]) }
	}
	given := bind(name, []argument{indicator}, censored)
	given[0].Role = role
	return nodeOf(&family.Call{Family: f, Args: slices.Concat(c.Args, given)})
}

// tailOfInterval returns the tail t of a subject that stands for all of its observed tail.
func tailOfInterval(f *family.Family, args []*ir.Node, t, observed family.Tail) *ir.Node {
	includesSubject, sameSide := t == family.AtMost || t == family.AtLeast, t.IsLower() == observed.IsLower()
	switch {
	case includesSubject && sameSide:
		return f.LogTail(observed, args)
	case includesSubject:
		return args[0].Num(0)
	case sameSide:
		return args[0].Num(-inf)
	}
	return f.LogTail(observed.Complement(), args)
}
