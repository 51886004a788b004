package infer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

// A formula such as log(1 + exp η) overflows in the rows that are fitted best,
// long after their terms have stopped changing. That wall can stop a search on
// its way to a boundary, but also one on its way to a steep, regular maximum.
// To tell which, those rows are held at their limits and the search goes on.

const (
	// maxWalls limits how often more rows are held.
	maxWalls = 20
	// settledSlope is the most by which a held row may change per unit of the logarithms of the reals.
	settledSlope = 1e-6
)

// pastWall returns the fit at the boundary that lies behind a wall of overflow
// at which f ended, or else f.
func (f *Fit) pastWall(ctx context.Context) *Fit {
	l := f.likelihood
	if f.end.interruption != nil || len(f.end.X) > denseLimit || l.Rows() == 1 || l.weights.Sampling != "" {
		return f
	}
	if stuck := f.observed == nil && f.end.Status != optim.IterationLimit; !f.unbounded && !(stuck && f.levelling()) {
		return f
	}
	a, ok := f.climbWalls(ctx)
	switch {
	case ok && a.verdict() == ErrBoundary:
		a.walled = true
	case ok && a.verdict() == nil && f.unbounded: // there is a maximum, out of the formula's reach
		a = attempt{end: f.end}
	default:
		return f
	}
	past := &Fit{likelihood: l, objective: f.objective, free: f.free, options: f.options}
	if past, _ = past.conclude(a, nil); past == nil {
		return f
	}
	return past
}

// overflowed returns the error with which a method refuses a fit from behind a wall.
func (f *Fit) overflowed(method string) error {
	return fmt.Errorf("%w; %s needs a Model.LogLik that does not overflow on the way there, such as those of package dist", f.err, method)
}

// levelling reports whether the slope outwards at the end of the search is small beside the rise up to there.
func (f *Fit) levelling() bool {
	rise := valueAt(f.freeObjective(), scaled(1.0/64, f.end.X)) - f.end.Value
	return math.Abs(floats.Dot(f.end.Gradient, f.end.X)) < 0.2*rise
}

// climbWalls searches on from the end of f until it has a verdict, holding more
// rows at each wall. It reports whether it reached one.
func (f *Fit) climbWalls(ctx context.Context) (a attempt, ok bool) {
	l := f.likelihood
	counts := slices.Repeat([]float64{1}, l.rows)
	if l.weights.Frequency != "" {
		weights, err := l.table.Vector(l.weights.Frequency)
		if err != nil {
			return a, false
		}
		copy(counts, weights)
	}
	held := make([]bool, l.rows)
	holdMore := func(x []float64) (more bool) {
		near, short, far := f.rowSlopes(ctx, scaled(0.95, x)), f.rowSlopes(ctx, scaled(0.9, x)), f.rowSlopes(ctx, scaled(4, x))
		for i := range counts {
			if counts[i] != 0 && near[i] < settledSlope && short[i] < settledSlope && !(far[i] < settledSlope) {
				counts[i], held[i], more = 0, true, true
			}
		}
		return more
	}
	if a.end = f.end; !holdMore(a.end.X) {
		return a, false
	}
	total, err := l.terms.CompileCounted(l.weights)
	if err != nil {
		return a, false
	}
	for range maxWalls {
		rest, err := total.With(slices.Clone(counts))
		if err != nil {
			return a, false
		}
		g := f.free.restrict(negated{rest})
		end, d, err := climb(ctx, g, a.end.X, Options{MaxIterations: f.options.MaxIterations}, l.observations(), maxRounds)
		if err != nil || end.interruption != nil {
			return a, false
		}
		end.Value += a.end.Value - valueAt(g, a.end.X) // the terms of the held rows
		sound := f.staySettled(ctx, held, end.X)
		if a.verdict() == ErrBoundary && !a.unbounded && d.verdict() != nil && end.Value > a.end.Value-0.01 {
			// There was nothing more behind that wall, but away from it more is estimable.
			if sound && d.verdict() == ErrBoundary && !d.unbounded {
				a = attempt{end, d}
			}
			return a, true
		}
		if a = (attempt{end, d}); !sound {
			return a, false
		}
		if a.verdict() == nil || !holdMore(end.X) {
			return a, a.observed != nil && !a.unbounded
		}
	}
	return a, false
}

// staySettled reports whether each held row levels off on the straight way out
// to x, as it does not if the search has turned against it.
func (f *Fit) staySettled(ctx context.Context, held []bool, x []float64) bool {
	open := slices.Clone(held)
	for t := 1.0; t > 1e-12 && (t == 1 || 4*t*floats.Norm(x, 2) > floats.Norm(f.end.X, 2)); t /= 2 {
		for i, slope := range f.rowSlopes(ctx, scaled(t, x)) {
			open[i] = open[i] && !(slope < 1e3*settledSlope)
		}
		if !slices.Contains(open, true) {
			return true
		}
	}
	return false
}

// rowSlopes returns how fast each row's term changes with the logarithms of the
// free reals x. After an error, every row counts as steep.
func (f *Fit) rowSlopes(ctx context.Context, x []float64) []float64 {
	l, point := f.likelihood, f.free.point(x)
	slopes := slices.Repeat([]float64{1}, l.rows)
	var scores *mat.Dense
	for b, err := range l.blocks(ctx, nil) {
		if err != nil {
			break
		}
		if scores == nil {
			scores = mat.NewDense(b.Data.Rows, len(point), nil)
		}
		if l.terms.Evaluator(b.Data.Rows).Scores(scores, b, point) != nil {
			break
		}
		for r, row := range b.Numbers {
			slopes[row] = 0
			for k, i := range f.free.index {
				slopes[row] += math.Abs(scores.At(r, i) * x[k])
			}
		}
	}
	return slopes
}

// scaled returns t·v.
func scaled(t float64, v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), t, v) }
