package infer

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/optim"
)

// This file has the starts that replace one that is of no use.

// stages returns the start after fitting one parameter at a time, those with no
// bounds first, and the others one real at a time. A location far from the
// start is then found before any scale has stretched to cover the distance.
func (s *starter) stages() []float64 {
	x := s.start
	fit := func(from, to int) {
		held := make([]bool, len(s.free.index))
		for k, i := range s.free.index {
			held[k] = i < from || i >= to
		}
		if !slices.Contains(held, false) {
			return
		}
		free := s.free.pick(x)
		part := freeExcept(free, held)
		end, err := search(s.ctx, part.restrict(s.f), part.pick(free), &Options{MaxIterations: stint})
		if err == nil && end.Status == optim.Converged && (to > from+1 || end.Hessian == nil || end.Hessian.At(0, 0)*max(1, end.X[0]*end.X[0]) > 1e-3) {
			x = s.free.point(part.point(end.X))
		}
	}
	for _, leaf := range s.leaves {
		if leaf.Bounds == nil {
			fit(leaf.Offset, leaf.Offset+leaf.Size)
		}
	}
	for _, leaf := range s.leaves {
		for i := leaf.Offset; leaf.Bounds != nil && i < leaf.Offset+leaf.Size; i++ {
			fit(i, i+1)
		}
	}
	return x
}

// scan replaces a default start that is of no use, as when data in large units
// overflow it. It tries powers of ten for the reals that the user left open,
// all together and a parameter at a time, and returns the best point if that
// is better than the start, and otherwise nil.
func (s *starter) scan() []float64 {
	e := &evaluator{ctx: s.ctx, f: s.f}
	best, lowest := s.start, math.Inf(1)
	if p := e.at(s.free.pick(best)); p.finite() {
		lowest = p.value
	}
	groups := [][2]int{{0, len(s.start)}}
	for _, leaf := range s.leaves[:min(len(s.leaves), 30)] {
		groups = append(groups, [2]int{leaf.Offset, leaf.Offset + leaf.Size})
	}
	if len(s.start) <= 12 {
		for i := range s.start {
			groups = append(groups, [2]int{i, i + 1})
		}
	}
	var tried [][2]int
	for _, group := range groups {
		if slices.Contains(tried, group) {
			continue
		}
		tried = append(tried, group)
		for _, size := range []float64{0.1, 1, 10, 1e2, 1e4, 1e6, 1e9, 1e12, 1e18} {
			for _, v := range []float64{size, -size} {
				x := slices.Clone(s.start)
				for i := group[0]; i < group[1]; i++ {
					if !s.given[i] && s.free.has(i) {
						x[i] = v
					}
				}
				if slices.Equal(x, s.start) {
					continue
				}
				if p := e.at(s.free.pick(x)); p.finite() && p.value < lowest {
					best, lowest = x, p.value
				}
			}
		}
	}
	if slices.Equal(best, s.start) {
		return nil
	}
	return best
}

// nudge returns a point beside a start at which the log-likelihood is NaN, if
// that is a hole in its domain, as a shape of 0 is for the extreme-value and
// Box–Cox formulas. Otherwise it returns nil.
func (s *starter) nudge() []float64 {
	direction := make([]float64, len(s.start))
	for _, i := range s.free.index {
		if !s.given[i] {
			direction[i] = 1 + 0.3*math.Sin(float64(i))
		}
	}
	e := &evaluator{ctx: s.ctx, f: s.f}
	defined := func(step float64) bool { return !math.IsNaN(e.at(s.free.pick(added(s.start, step, direction))).value) }
	if !defined(1e-12) || !defined(-1e-12) {
		return nil
	}
	step := 0.1
	for step > 1e-11 && !defined(step) {
		step /= 10
	}
	return added(s.start, step, direction)
}

// withinPrecision draws a start in from where the terms of the likelihood cancel
// to rounding error, as those of a huge number of degrees of freedom can.
func (s *starter) withinPrecision(x []float64) []float64 {
	for _, leaf := range s.leaves {
		if leaf.Bounds == nil || !slices.ContainsFunc(x[leaf.Offset:][:leaf.Size], func(v float64) bool { return v > 1e7 }) {
			continue
		}
		e := &evaluator{ctx: s.ctx, f: s.f}
		if p := e.at(s.free.pick(x)); p.finite() {
			if noise := e.noise(p); noise > 1e-5 {
				if nearer := e.retreat(p, noise); nearer != nil {
					return s.free.point(nearer)
				}
			}
		}
		break
	}
	return x
}
