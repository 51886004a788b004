package plan

import (
	"context"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// affine is the recurrence s ← A·s + b. Its inputs are, row by row, the entry of b and the entries of A.
// The absent ones are left out, unless there is a dense loop for its size.
type affine struct {
	reads [][]int // by row of A, the columns that are not absent
	// selects tells that a coefficient of 0 may stand for an entry that a selection
	// passes over. Its product is then 0, even with NaN or infinity.
	selects bool
}

// affineBlock is the steps that are run at a time. An input that is no plain column is spread over that many entries.
const affineBlock = 256

// A dense loop does two terms in the time of one operation of a tape.
func (a affine) work() int { return serialCost * len(a.reads) * (len(a.reads) + 1) / 2 }

func (a affine) runner(steps int) func(ctx context.Context, state, inputs []stream) {
	size := len(a.reads)
	w := stretch{out: make([][]float64, size), in: make([][]float64, size*(size+1))}
	dense, spread := size < len(denseLoops), make([][]float64, len(w.in))
	var used []int // the place of each input in w.in
	for i := range w.in {
		if j := i%(size+1) - 1; dense || j < 0 || slices.Contains(a.reads[i/(size+1)], j) {
			used, spread[i] = append(used, i), make([]float64, min(affineBlock, steps))
		}
	}
	return func(ctx context.Context, state, inputs []stream) {
		w.step = state[0].stride
		pace := guard.NewPace(ctx)
		for n := 0; n < steps && !pace.Stopped(affineBlock*size); n += affineBlock {
			count := min(affineBlock, steps-n)
			if w.first, w.end = 0, count; w.step < 0 {
				w.first, w.end = count-1, -1
			}
			for i := range state {
				w.state[i], w.out[i] = *state[i].at(n), state[i].span(n+1, count)
			}
			for k, i := range used {
				switch w.in[i] = spread[i][:count]; {
				case inputs[k].stride == w.step:
					w.in[i] = inputs[k].span(n, count)
				case inputs[k].stride != 0:
					inputs[k].load(w.in[i], n+w.first, w.step)
				case n == 0:
					kernel.Fill(w.in[i], *inputs[k].at(0))
				}
			}
			// The dense loops multiply by absent and masked zeros too. That shows only if
			// an entry is NaN or infinite, and then so are all entries from the next step on.
			if !dense || !(math.Abs(denseLoops[size](&w)) <= math.MaxFloat64) {
				a.sparse(&w)
			}
		}
		for _, i := range used {
			w.in[i] = nil
		}
	}
}

// span returns the positions n to n+count−1 of a column of adjacent entries, in the order of memory.
func (s *stream) span(n, count int) []float64 {
	return s.data[s.first+min(n*s.stride, (n+count-1)*s.stride):][:count]
}

// stretch is some steps of an affine recurrence, which run from first up to end.
type stretch struct {
	first, end, step int
	state            [maxAffine]float64 // before them
	in, out          [][]float64
}

// sparse runs w on the terms that are present. Here and below, conversions keep products from being fused on some processors only.
func (a affine) sparse(w *stretch) {
	last, next := &w.state, new([maxAffine]float64)
	in, width, selects := w.in, len(a.reads)+1, a.selects
	for t := w.first; t != w.end; t += w.step {
		for i, reads := range a.reads {
			sum := in[i*width][t]
			for _, j := range reads {
				if c := in[i*width+1+j][t]; !selects || c != 0 {
					sum += float64(c * last[j])
				}
			}
			next[i], w.out[i][t] = sum, sum
		}
		last, next = next, last
	}
}

// denseLoops run a stretch with the state in registers, by its size. They return the sum of the last state.
var denseLoops = [...]func(w *stretch) float64{
	1: func(w *stretch) float64 {
		b, a, out, p := w.in[0], w.in[1], w.out[0], w.state[0]
		for t := w.first; t != w.end; t += w.step {
			p = math.FMA(a[t], p, b[t])
			out[t] = p
		}
		return p
	},
	2: func(w *stretch) float64 {
		c, out, p, q := (*[6][]float64)(w.in), (*[2][]float64)(w.out), w.state[0], w.state[1]
		for t := w.first; t != w.end; t += w.step {
			p, q = c[0][t]+float64(c[1][t]*p)+float64(c[2][t]*q), c[3][t]+float64(c[4][t]*p)+float64(c[5][t]*q)
			out[0][t], out[1][t] = p, q
		}
		return p + q
	},
	3: func(w *stretch) float64 {
		c, out, p, q, r := (*[12][]float64)(w.in), (*[3][]float64)(w.out), w.state[0], w.state[1], w.state[2]
		for t := w.first; t != w.end; t += w.step {
			p, q, r = c[0][t]+float64(c[1][t]*p)+float64(c[2][t]*q)+float64(c[3][t]*r),
				c[4][t]+float64(c[5][t]*p)+float64(c[6][t]*q)+float64(c[7][t]*r),
				c[8][t]+float64(c[9][t]*p)+float64(c[10][t]*q)+float64(c[11][t]*r)
			out[0][t], out[1][t], out[2][t] = p, q, r
		}
		return p + q + r
	},
	4: func(w *stretch) float64 {
		c, out, p, q, r, s := (*[20][]float64)(w.in), (*[4][]float64)(w.out), w.state[0], w.state[1], w.state[2], w.state[3]
		for t := w.first; t != w.end; t += w.step {
			p, q, r, s = c[0][t]+float64(c[1][t]*p)+float64(c[2][t]*q)+float64(c[3][t]*r)+float64(c[4][t]*s),
				c[5][t]+float64(c[6][t]*p)+float64(c[7][t]*q)+float64(c[8][t]*r)+float64(c[9][t]*s),
				c[10][t]+float64(c[11][t]*p)+float64(c[12][t]*q)+float64(c[13][t]*r)+float64(c[14][t]*s),
				c[15][t]+float64(c[16][t]*p)+float64(c[17][t]*q)+float64(c[18][t]*r)+float64(c[19][t]*s)
			out[0][t], out[1][t], out[2][t], out[3][t] = p, q, r, s
		}
		return p + q + r + s
	},
}
