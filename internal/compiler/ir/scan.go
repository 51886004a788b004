package ir

import (
	"cmp"
	"context"
	"slices"
)

// Func is a graph with its inputs listed.
type Func struct {
	Params []*Node
	Result *Node
}

// Call copies f into the graph of args, with args in place of its inputs.
func (f Func) Call(args []*Node) *Node {
	r := Rewriter{Graph: args[0].Graph, Replace: func(n *Node) *Node {
		if i := slices.Index(f.Params, n); i >= 0 {
			return args[i]
		}
		return nil
	}}
	return r.Rewrite(f.Result)
}

// ScanOp runs a recursion and stacks its states. Its arguments are the initial
// state, Series arrays of which each step reads one entry along the first axis,
// and arrays that every step reads whole. Body takes the same, for one step.
type ScanOp struct {
	Body    Func
	Series  int
	Reverse bool // run from the last step to the first
	// Derivative marks the recursion of a tangent or a cotangent, whose terms a plan may regroup.
	Derivative bool
}

func (o *ScanOp) series(args []*Node) []*Node { return args[1 : 1+o.Series] }
func (o *ScanOp) fixed(args []*Node) []*Node  { return args[1+o.Series:] }

// Scan returns the states s[t] = step(s[t-1], xs[t]) for the given number of
// steps, where s[-1] is init. Whatever step computes without the state is moved
// out of the loop, where it runs on all steps at once.
func Scan(init *Node, xs []*Node, steps int, reverse bool, step func(state *Node, x []*Node) *Node) *Node {
	return scan(ScanOp{Reverse: reverse}, init, xs, steps, step)
}

// scan is [Scan] with the flags of op.
func scan(op ScanOp, init *Node, xs []*Node, steps int, step func(state *Node, x []*Node) *Node) *Node {
	state, one := init.Graph.Input(init.Shape...), placeholders(xs)
	next := step(state, one)
	if !slices.Equal(next.Shape, init.Shape) {
		fail("a step turns a state of shape %v into one of shape %v", init.Shape, next.Shape)
	}
	all := newBatcher(steps, one, xs)

	body := new(Graph)
	var series, fixed, seriesParams, fixedParams []*Node
	stateParam := body.Input(init.Shape...)
	recurrent := dependents(state)
	r := Rewriter{Graph: body, Replace: func(n *Node) *Node {
		_, isBroadcast := n.Op.(BroadcastOp)
		switch {
		case n == state:
			return stateParam
		case recurrent(n) || n.Static || isBroadcast:
			return nil
		}
		param := body.Input(n.Shape...)
		if m := all.lift(n); m != nil {
			series, seriesParams = append(series, m), append(seriesParams, param)
		} else {
			fixed, fixedParams = append(fixed, n), append(fixedParams, param)
		}
		return param
	}}
	result := r.Rewrite(next)
	op.Body = Func{Params: slices.Concat([]*Node{stateParam}, seriesParams, fixedParams), Result: result}
	op.Series = len(series)
	return init.Graph.node(&op, all.wide(init.Shape), slices.Concat([]*Node{init}, series, fixed)...)
}

// dependents returns a test of whether a node is x or has x beneath it.
func dependents(x *Node) func(*Node) bool {
	known := map[*Node]bool{x: true}
	var depends func(n *Node) bool
	depends = func(n *Node) bool {
		is, ok := known[n]
		if !ok && n.ID > x.ID {
			is = slices.ContainsFunc(n.Args, depends)
			known[n] = is
		}
		return is
	}
	return depends
}

// Kernel runs the body with the plain evaluator.
func (o *ScanOp) Kernel(n *Node) Kernel {
	e, inputs := newEvaluator(o.Body.Result, nil), make(map[*Node][]float64)
	return o.Loop(n, func(ctx context.Context, dst []float64, args [][]float64) error {
		for i, p := range o.Body.Params {
			inputs[p] = args[i]
		}
		next, err := e.run(ctx, inputs)
		copyUntil(ctx, dst, next)
		return err
	})
}

// Loop returns the kernel of n that runs body at each step.
func (o *ScanOp) Loop(n *Node, body Kernel) Kernel {
	steps, size := n.Shape[0], n.Args[0].Size()
	now := make([][]float64, len(n.Args))
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		copy(now, args)
		for t := range steps {
			if o.Reverse {
				t = steps - 1 - t
			}
			for i := 1; i <= o.Series; i++ {
				width := len(args[i]) / steps
				now[i] = args[i][t*width : (t+1)*width]
			}
			next := dst[t*size : (t+1)*size]
			if err := cmp.Or(ctx.Err(), body(ctx, next, now)); err != nil {
				return err
			}
			now[0] = next
		}
		return nil
	}
}

// The recursion runs for all steps of the outer loop side by side.
func (o *ScanOp) batch(b *batcher, n *Node) *Node {
	swapLeading := func(x *Node) *Node { return Swap(x, -len(x.Shape), 1-len(x.Shape)) }
	var xs []*Node
	for _, x := range o.series(n.Args) {
		xs = append(xs, swapLeading(b.spread(x)))
	}
	fixed := b.spreadAll(o.fixed(n.Args))
	return swapLeading(scan(*o, b.spread(n.Args[0]), xs, n.Shape[0], func(state *Node, x []*Node) *Node {
		return batched(slices.Concat([]*Node{state}, x, fixed), o.Body.Call)
	}))
}

// delayed returns states moved one step later, with first at the step that comes first.
func delayed(states, first *Node, reverse bool) *Node {
	axis, steps := -len(states.Shape), states.Shape[0]
	first = Unsqueeze(first, axis)
	switch {
	case steps == 1:
		return first
	case reverse:
		return Concat(axis, Slice(states, axis, 1, steps), first)
	}
	return Concat(axis, first, Slice(states, axis, 0, steps-1))
}

// Undelayed returns what n is made of if it is some states moved one step later, with
// first at the step that comes first, which is the last one if reverse. Otherwise states is nil.
func Undelayed(n *Node) (states, first *Node, reverse bool) {
	if n.Op != (ConcatOp{Axis: -len(n.Shape)}) || len(n.Args) != 2 {
		return nil, nil, false
	}
	for start := range 2 {
		first, rest := n.Args[start], n.Args[1-start]
		if rest.Op == (SliceOp{Axis: -len(n.Shape), Start: start}) && first.Shape[0] == 1 && rest.Args[0].Shape[0] == n.Shape[0] {
			return rest.Args[0], first, start == 1
		}
	}
	return nil, nil, false
}

// replay returns what each step of n read: its state and its entries of the series.
func (o *ScanOp) replay(n *Node) []*Node {
	return slices.Concat([]*Node{delayed(n, n.Args[0], o.Reverse)}, o.series(n.Args))
}

// The tangents follow a linear recursion over the replayed steps.
func (o *ScanOp) tangent(n *Node, d []*Node) *Node {
	xs := o.replay(n)
	read := len(xs)
	for _, dx := range o.series(d) {
		if dx != nil {
			xs = append(xs, dx)
		}
	}
	return scan(ScanOp{Reverse: o.Reverse, Derivative: true}, orZero(d[0], n.Args[0]), xs, n.Shape[0], func(change *Node, x []*Node) *Node {
		along, rest := slices.Clone(d), x[read:]
		along[0] = change
		for i := 1; i < read; i++ {
			if d[i] != nil {
				along[i], rest = rest[0], rest[1:]
			}
		}
		args := slices.Concat(x[:read], o.fixed(n.Args))
		return NewForward(args, along).Tangent(o.Body.Call(args))
	})
}

func (o *ScanOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return o.visitingAdjoint(n, g, nil)
}

// Only the cotangent of the state needs a recursion, run the other way. Given
// that, all steps are pulled back at once.
func (o *ScanOp) visitingAdjoint(n *Node, g cotangent, visit visitor) func(int) cotangent {
	steps, axis, init := n.Shape[0], -len(n.Shape), n.Args[0]
	direct := Broadcast(g.cleaned(), n.Shape)
	xs := append(o.replay(n), direct)
	read := 1 + o.Series
	live := g.liveAlong(n, n.Shape.Axes()[1:]...)
	if live != nil { // a step matters if it or a later one is used
		live = Broadcast(live, Shape{}.padded(len(n.Shape)).With(axis, steps))
		if live = settled(CumSum(live, axis, !o.Reverse), n.Size()); live != nil {
			xs = append(xs, live)
		}
	}
	carried := scan(ScanOp{Reverse: !o.Reverse, Derivative: true}, n.Graph.Zeros(init.Shape...), xs, steps, func(later *Node, x []*Node) *Node {
		seed := cotangent{value: later.Add(x[read])}
		back := pullback(o.Body.Call(slices.Concat(x[:read], o.fixed(n.Args))), seed, x[:1], nil)[0].cleaned()
		if live != nil {
			back = Where.Of(x[read+1], back, n.Graph.Zeros())
		}
		return Broadcast(back, init.Shape)
	})

	uses := slices.Concat(o.replay(n), o.fixed(n.Args))
	for i := range uses {
		uses[i] = Distinct(uses[i])
	}
	next := batched(uses[:read], func(x []*Node) *Node { return o.Body.Call(slices.Concat(x, uses[read:])) })
	seed := direct.Add(delayed(carried, n.Graph.Zeros(init.Shape...), !o.Reverse))
	pulled := pullback(next, cotangent{value: seed, live: live}, uses, visit)
	return func(i int) cotangent {
		if i > 0 {
			return pulled[i]
		}
		first := 0
		if o.Reverse {
			first = steps - 1
		}
		atFirst := func(x *Node) *Node { return Squeeze(Slice(x, axis, first, first+1), axis) }
		if live == nil {
			return cotangent{value: atFirst(carried)}
		}
		return cotangent{value: atFirst(carried), live: atFirst(live), clean: true}
	}
}
