package ir

import "slices"

// cotangent is the derivative of the output with respect to a node.
//
// It also tracks which entries of the node the output depends on at all. An
// entry that a selection passes over may be NaN or infinite, and so may its
// partial derivatives; multiplying those by zero would spoil the gradient, so
// they are masked instead.
type cotangent struct {
	value *Node // broadcasts to the node
	live  *Node // 0 where the entry is passed over, and positive elsewhere; nil if none is
	clean bool  // value is already 0 where live is
	part  *Node // if not nil, the slice of the node that this is about
}

// masked returns x with zeros where live is 0.
func masked(x, live *Node) *Node {
	if live == nil || x.knownFinite() {
		return x
	}
	return Where.Of(sharedMask(x, live), x, x.Graph.Zeros())
}

// cleaned returns the value with zeros at the entries passed over.
func (g cotangent) cleaned() *Node {
	if g.live == nil || g.clean {
		return g.value
	}
	return Where.Of(g.live, g.value, g.value.Graph.Zeros())
}

// liveness returns live, spelt out if it is nil.
func (g cotangent) liveness() *Node {
	if g.live == nil {
		return g.value.Num(1)
	}
	return g.live
}

// chosen restricts g to the entries where the truth of cond is the given one.
func (g cotangent) chosen(cond *Node, truth bool) cotangent {
	yes, no := g.liveness(), cond.Num(0)
	if !truth {
		yes, no = no, yes
	}
	return cotangent{value: g.value, live: Where.Of(cond, yes, no)}
}

// dropping prepares g for a node n that may leave out entries of its argument.
func (g cotangent) dropping(n *Node) cotangent {
	if _, isInput := n.Args[0].Op.(*InputOp); isInput || g.live != nil {
		return g
	}
	return cotangent{value: g.value, live: n.Num(1), clean: true}
}

// through pulls g back through the node n by a linear map without negative coefficients.
func (g cotangent) through(n *Node, back func(*Node) *Node) func(int) cotangent {
	return func(int) cotangent {
		pulled := cotangent{value: back(Broadcast(g.cleaned(), n.Shape)), clean: true}
		if g.live != nil {
			pulled.live = back(Broadcast(g.live, n.Shape))
		}
		return pulled
	}
}

// liveAlong tells where any entry of n along the given axes is live.
func (g cotangent) liveAlong(n *Node, axes ...int) *Node {
	if g.live == nil {
		return nil
	}
	return settled(Sum(Broadcast(g.live, n.Shape), axes...), settleLimit)
}

// settleLimit is the size up to which a static mask is looked at while differentiating.
const settleLimit = 1 << 12

// settled returns nil in place of a mask that is known to pass everything. It
// looks only at those computed from arrays of at most limit entries.
func settled(live *Node, limit int) *Node {
	if live == nil || !live.Static || Largest(compact(live)) > limit {
		return live
	}
	mask, err := EvalContext(live.Graph.Context(), compact(live), nil)
	if err != nil {
		live.Graph.poll()
		return live // the evaluation proper reports it
	}
	if !slices.Contains(mask, 0) {
		return nil
	}
	return live.Graph.Const(mask, compact(live).Shape...)
}

// reducedTo undoes the broadcasting of an argument of the given shape into the given wider one.
func (g cotangent) reducedTo(shape, wide Shape) cotangent {
	if slices.Equal(shape, wide) {
		return g
	}
	reduced := cotangent{value: sumTo(Broadcast(g.cleaned(), wide), shape), clean: true}
	if g.live != nil {
		reduced.live = sumTo(compact(g.live), shape)
	}
	return reduced
}

// total adds up the cotangents that reach the node n.
func total(n *Node, terms []cotangent) cotangent {
	terms = joinParts(n, terms)
	sum := terms[0]
	for _, t := range terms[1:] {
		switch {
		case t.live == sum.live:
			sum = cotangent{value: sum.value.Add(t.value), live: t.live, clean: sum.clean && t.clean}
		case t.live == nil || sum.live == nil:
			sum = cotangent{value: sum.cleaned().Add(t.cleaned())}
		default:
			sum = cotangent{value: sum.cleaned().Add(t.cleaned()), live: sum.live.Add(t.live), clean: true}
		}
	}
	sum.live = settled(sum.live, settleLimit)
	return sum
}

// joinParts turns the terms about slices of n into terms about all of n. Slices
// that do not overlap become one term, so taking an array apart entry by entry
// costs its size and not the square of it.
func joinParts(n *Node, terms []cotangent) []cotangent {
	var whole, parts []cotangent
	for _, t := range terms {
		if t.part == nil {
			whole = append(whole, t)
		} else {
			parts = append(parts, t)
		}
	}
	slices.SortStableFunc(parts, func(a, b cotangent) int { return a.part.Op.(SliceOp).Start - b.part.Op.(SliceOp).Start })
	for len(parts) > 0 {
		var joined cotangent
		joined, parts = joinLayer(n, parts)
		whole = append(whole, joined)
	}
	return whole
}

// joinLayer joins the first of the sorted parts with those that fit after it, and returns the rest.
func joinLayer(n *Node, parts []cotangent) (joined cotangent, rest []cotangent) {
	axis := parts[0].part.Op.(SliceOp).Axis
	var values, lives []*Node
	end, complete := 0, true
	skipTo := func(start int) {
		if start > end {
			gap := n.Graph.Zeros(n.Shape.With(axis, start-end)...)
			values, lives, complete = append(values, gap), append(lives, gap), false
		}
	}
	for _, p := range parts {
		op := p.part.Op.(SliceOp)
		if op.Axis != axis || op.Start < end {
			rest = append(rest, p)
			continue
		}
		skipTo(op.Start)
		values = append(values, Broadcast(p.cleaned(), p.part.Shape))
		lives = append(lives, Broadcast(p.liveness(), p.part.Shape))
		end, complete = op.Start+p.part.Shape.Len(axis), complete && p.live == nil
	}
	skipTo(n.Shape.Len(axis))
	joined = cotangent{value: Concat(axis, values...), clean: true}
	if !complete {
		joined.live = Concat(axis, lives...)
	}
	return joined, rest
}
