package optim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

var (
	// ErrNotConverged reports a search that ended as Diverged, Stalled or IterationLimit.
	ErrNotConverged = errors.New("optim: not converged")
	// ErrStart reports a value or gradient that is not finite at the start.
	ErrStart = errors.New("optim: the objective is not finite at the start")
)

// Method is a way to search: [Newton], [LBFGS], [GradientDescent] or [Adam].
// A Method holds only settings, so concurrent searches may share one.
type Method interface {
	// check reports settings that are invalid or do not suit f.
	check(f Objective) error
	// minimize moves s downhill until there is a reason to stop.
	minimize(s *search) Status
}

// Settings holds what all methods share. Nil and zero fields mean the defaults.
type Settings struct {
	// Method defaults to Newton, or to LBFGS for an objective with no second derivatives.
	Method Method
	// Tolerance bounds the Newton decrement at convergence; the default is 1e-9.
	// For a negative log-likelihood it is a distance in standard errors.
	Tolerance float64
	// MaxIterations defaults to 3,000 for Newton and Adam, and otherwise to 100,000.
	MaxIterations int
	// Progress is called after each iteration, on the goroutine that called Minimize.
	Progress func(Progress)
}

// Minimize searches for a local minimum of f from start, which it does not change.
//
// Once ctx is done, it returns as soon as f does. A *graph.Program stops in the middle of an evaluation.
//
// The error is nil only if the search converged. Otherwise it wraps
// ErrNotConverged, ErrStart, the context's error or the objective's, and the
// result holds the best point so far. The result is nil only for invalid arguments.
func Minimize(ctx context.Context, f Objective, start []float64, settings *Settings) (*Result, error) {
	s := &search{Guard: guard.Guard{Ctx: ctx}, f: f}
	if settings != nil {
		s.Settings = *settings
	}
	if err := s.configure(start); err != nil {
		return nil, err
	}

	s.f = guard.Bind(ctx, f).(Objective)
	s.at = s.eval(slices.Clone(start))
	s.start, s.first = s.at.x, s.at.value
	if s.Err == nil && !s.at.finite() {
		s.Err = startError(s.at)
	}
	status := Failed
	if s.Err == nil {
		status = s.Method.minimize(s)
	}

	result := &Result{Progress: s.progress(), Status: status, Hessian: s.hessian}
	switch {
	case s.Err != nil:
		result.Status = Failed
		if ctx.Err() != nil && errors.Is(s.Err, ctx.Err()) {
			result.Status = Canceled
		}
		return result, s.Err
	case status != Converged:
		return result, fmt.Errorf("%w: the search %v at iteration %d", ErrNotConverged, status, result.Iterations)
	}
	return result, nil
}

// configure checks the arguments of Minimize and fills in the defaults.
func (s *search) configure(start []float64) error {
	switch {
	case s.Ctx == nil:
		return errors.New("optim: the context is nil; context.Background() sets no limit")
	case s.f == nil:
		return errors.New("optim: the objective is nil")
	case s.f.Size() < 1:
		return fmt.Errorf("optim: the objective has %d variables, want at least 1", s.f.Size())
	case len(start) != s.f.Size():
		return fmt.Errorf("optim: the start has length %d, want %d", len(start), s.f.Size())
	case !(s.Tolerance >= 0) || math.IsInf(s.Tolerance, 0):
		return fmt.Errorf("optim: Tolerance is %v, want a finite number that is not negative", s.Tolerance)
	case s.MaxIterations < 0:
		return fmt.Errorf("optim: MaxIterations is %d, want at least 0", s.MaxIterations)
	}
	if i := slices.IndexFunc(start, func(v float64) bool { return !vector.Finite(v) }); i >= 0 {
		return fmt.Errorf("optim: start[%d] is %v, want a finite number", i, start[i])
	}
	if s.Tolerance == 0 {
		s.Tolerance = 1e-9
	}
	if s.Method == nil {
		s.Method = LBFGS{}
		if hasCurvature(s.f) {
			s.Method = Newton{}
		}
	}
	if v := reflect.ValueOf(s.Method); v.Kind() == reflect.Pointer && v.IsNil() {
		return fmt.Errorf("optim: Method is a nil %T, want a value such as optim.Newton{}", s.Method)
	}
	return s.Method.check(s.f)
}

func startError(p point) error {
	if !vector.Finite(p.value) {
		return fmt.Errorf("%w: its value is %v", ErrStart, p.value)
	}
	i := slices.IndexFunc(p.gradient, func(v float64) bool { return !vector.Finite(v) })
	return fmt.Errorf("%w: gradient[%d] is %v", ErrStart, i, p.gradient[i])
}
