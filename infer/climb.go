package infer

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

const (
	// denseLimit is the most reals for which the information is cheap to form.
	denseLimit = 500
	// Newton's method is stopped after each stint to see whether it is creeping
	// towards a boundary, and for good after maxIterations.
	stint         = 100
	maxIterations = 3000
	// adamStint is how many passes Adam has before Newton's method takes over.
	adamStint = 300
	// maxRounds limits how often a search is resumed.
	maxRounds = 60
	// patientRounds limits how often a search is resumed because the walks cannot see its gains.
	patientRounds = 6
	// maxRetreats limits how often it is taken back from rounding error.
	maxRetreats = 5
)

// climber takes one start to a judged end point.
type climber struct {
	*evaluator
	observations float64
	retreats     int
}

// climb searches from start and judges where it ends. Whenever the judgement
// comes upon a better point, Newton's method goes on from there, up to rounds times. It returns an
// error only if there is no point to report.
func climb(ctx context.Context, f objective, start []float64, opts Options, observations float64, rounds int) (endPoint, diagnosis, error) {
	c := &climber{evaluator: &evaluator{ctx: ctx, f: f}, observations: observations}
	var end endPoint
	if len(start) == 0 {
		if end.Value, end.Status = c.at(start).value, optim.Converged; c.err == nil && !finite(end.Value) {
			return end, diagnosis{}, startError{-end.Value, start}
		}
		// A matrix cannot be empty, so a real that is not there stands in.
		none := &covariance{root: mat.NewDense(1, 1, nil)}
		return end, regularDiagnosis(mat.NewSymDense(1, nil), none), c.err
	}
	limit := opts.MaxIterations
	for round := 0; ; round++ {
		_, newton := opts.Method.(optim.Newton)
		if limit == 0 && (newton || opts.Method == nil) && len(start) <= denseLimit {
			opts.MaxIterations = max(stint, min(end.Iterations/2, maxIterations/4))
		} else if _, adam := opts.Method.(optim.Adam); adam && limit == 0 && len(start) <= denseLimit {
			opts.MaxIterations = adamStint
		}
		next, err := search(ctx, f, start, &opts)
		if err != nil {
			return end, diagnosis{}, err
		}
		next.Iterations += end.Iterations
		next.trail = append(end.trail, next.trail...)
		end = next
		paused := end.Status == optim.IterationLimit
		if end.interruption != nil || paused && (limit != 0 || len(start) > denseLimit) {
			return end, diagnosis{}, nil
		}

		d, better := c.judge(&end)
		if end.interruption = c.err; c.err != nil {
			return end, diagnosis{}, nil
		}
		// Just short of a regular maximum, the walks find a fall on both sides and nothing better.
		if better == nil && paused && d.unsettled == nil && (d.observed == nil || d.enclosed && d.verdict() != ErrBoundary) {
			better = end.X
		}
		// So small an objective looks level to the walks, though the search may be closing in on a regular maximum.
		if better == nil && paused && round < patientRounds && !d.unbounded && math.Abs(end.Value) < leastRise {
			better = end.X
		}
		if better == nil {
			if paused && d.unsettled != nil {
				end.Status = optim.Stalled
			}
			return end, d, nil
		}
		if limit > 0 {
			opts.MaxIterations = limit - end.Iterations
		}
		if round == rounds || limit > 0 && end.Iterations >= limit || limit == 0 && round > 5 && end.Iterations >= maxIterations {
			if end.unfinished = true; round < rounds || limit > 0 {
				end.Status = optim.IterationLimit
			}
			return end, diagnosis{}, nil
		}
		if start = better; !newton {
			opts.Method = nil
		}
	}
}
