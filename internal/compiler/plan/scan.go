package plan

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// serialCost is about how many rows a vector kernel does in the time of one operation of a tape.
const serialCost = 10

// scanKernel returns the kernel of the recursion n, one step of which is body.
// It serves those whose steps are not run as rows: with few steps, or a large state.
func scanKernel(n *ir.Node, op *ir.ScanOp, body *Plan) ir.Kernel {
	m := body.newMachine(context.Background())
	if t, ok := body.asTape(); ok {
		return newRecursion(n, op, body, t, m.numbers).run
	}
	return op.Loop(n, func(ctx context.Context, dst []float64, args [][]float64) error {
		for i, a := range args {
			m.Bind(i, a)
		}
		err := m.Run(ctx)
		pace := guard.NewPace(ctx)
		guard.Copy(&pace, dst, m.Output(0))
		return err
	})
}

// asTape returns the plan's tape, if that is its only step and stores nothing but the output.
func (p *Plan) asTape() (tape, bool) {
	if len(p.steps) != 1 || p.arrays[p.outputs[0]].size != p.stored {
		return nil, false
	}
	t, ok := p.steps[0].(tape)
	return t, ok
}

// recursion runs a body that is a single tape. It moves numbers straight between
// the whole series and the tape's slots, which makes a short step several times faster.
type recursion struct {
	steps                int
	reverse              bool
	numbers              []float64
	arithmetic           tape
	state, series, fixed []feed
	results              []int32 // the slot of each entry of the next state
}

// feed fills a slot from an argument, whose entries at one step are width apart from those at the next.
type feed struct{ slot, arg, offset, width int }

func newRecursion(n *ir.Node, op *ir.ScanOp, body *Plan, t tape, numbers []float64) *recursion {
	r := &recursion{steps: n.Shape[0], reverse: op.Reverse, numbers: numbers, results: make([]int32, n.Args[0].Size())}
	for _, in := range t {
		switch in.op {
		case scalarLoad:
			arg := slices.Index(body.inputs, int(in.a))
			f := feed{int(in.dst), arg, int(in.b), op.Body.Params[arg].Size()}
			switch {
			case arg == 0:
				r.state = append(r.state, f)
			case arg <= op.Series:
				r.series = append(r.series, f)
			default:
				r.fixed = append(r.fixed, f)
			}
		case scalarStore:
			r.results[in.b] = in.dst
		default:
			r.arithmetic = append(r.arithmetic, in)
		}
	}
	return r
}

func (r *recursion) run(ctx context.Context, dst []float64, args [][]float64) error {
	v, state, size := r.numbers, args[0], len(r.results)
	for _, f := range r.fixed {
		v[f.slot] = args[f.arg][f.offset]
	}
	work, pace := len(r.arithmetic)+size, guard.NewPace(ctx)
	for t := range r.steps {
		if pace.Stopped(work) {
			break
		}
		if r.reverse {
			t = r.steps - 1 - t
		}
		for _, f := range r.state {
			v[f.slot] = state[f.offset]
		}
		for _, f := range r.series {
			v[f.slot] = args[f.arg][t*f.width+f.offset]
		}
		r.arithmetic.run(ctx, v, nil)
		state = dst[t*size : (t+1)*size]
		for i, slot := range r.results {
			state[i] = v[slot]
		}
	}
	return nil
}
