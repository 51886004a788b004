package profile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/path"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Problem is a likelihood, its maximum, and a function to profile it over.
type Problem struct {
	// Searcher has the negative log-likelihood. It judges every search as it does a fit's, so
	// that other parameters can reach their boundaries and leave them again.
	search.Searcher
	Of objective.Function

	Estimate objective.Point
	// Step is the move from Estimate that raises Of by one standard error, to
	// first order, at the least cost. It is nil if there is none.
	Step []float64
	// Ties are other points nearby at which the likelihood is all but as high.
	Ties [][]float64
}

// Interval is the stretch of values around the estimate's over which the profile stays below a cut-off.
type Interval struct {
	Lower, Upper float64 // NaN if that end could not be found

	sides [2]*side
}

// HigherError reports a point at which the likelihood is higher than at the estimate.
type HigherError struct {
	Value, By float64 // of the function there, and how much higher the log-likelihood is
}

func (e *HigherError) Error() string {
	return fmt.Sprintf("the profile found a log-likelihood higher by %.3g, where the function is %.6g", e.By, e.Value)
}

// Interval finds where the profile has risen by level on either side. If it never does, that
// end is the edge of the function's range, or infinite. An error on one side leaves the other's end.
func (p Problem) Interval(level float64) (*Interval, error) {
	in := &Interval{Lower: math.NaN(), Upper: math.NaN()}
	var failure error
	for i, end := range []*float64{&in.Lower, &in.Upper} {
		s := &side{Problem: p, sign: float64(2*i - 1), level: level}
		in.sides[i] = s
		err := s.find()
		if s.Err != nil {
			return in, s.Err
		}
		if err == nil {
			*end = s.sign*s.end + 0 // adding 0 drops the sign of a zero
		} else if !errors.As(failure, new(*HigherError)) {
			failure = err
		}
	}
	return in, failure
}

// side is a problem seen in one direction. Its positions are the values of
// sign·Of, so that they always grow away from the estimate.
type side struct {
	Problem
	sign, level float64

	origin path.Point
	start  path.Point // of the path: the origin, or a tie that is farther
	behind []float64  // a point as high at a lower position than the start, if one is known
	scale  float64    // of the positions: the length of the first step
	width  float64    // of the last penalty, or 0 if it fell short

	path path.Path
	end  float64
}

const (
	// tolerance is the relative error of a crossing before its last Newton step, which squares it.
	tolerance = 1e-5
	// significant is how many times its rounding bound the function must change for a penalty to steer it.
	significant = 1e4
	// maxBranches limits how often a side goes on from another branch of the profile.
	maxBranches = 4
	// softening is the most by which a penalty is narrower than the one before. The
	// short steps near a crossing need no stiffer one than the long steps had.
	softening = 5
)

// find sets the end of the side.
func (s *side) find() error {
	err := s.begin()
	points := []path.Point{s.start}
	s.path.Points, s.end = points, s.origin.Position
	if err != nil || s.scale == 0 {
		return err
	}
	follower := path.Follower{
		Solve: s.solve, Level: s.level, Tolerance: tolerance, Gain: verdict.LeastDrop,
		Step: s.scale, MaxStep: math.Inf(1), Limit: max(s.origin.Position, 0) + verdict.Huge*min(s.scale, 1),
		Enough: func(p path.Path) bool {
			s.path = p
			return s.levelUpToLimit()
		},
	}
	for range maxBranches {
		s.path = follower.Follow(points...)
		last := s.path.Last()
		if s.path.End == path.Improved {
			return &HigherError{Value: s.sign * last.Position, By: -last.Rise}
		}
		next, verified := s.conclude()
		if next.X == nil {
			if verified {
				return nil
			}
			break
		}
		if next.Rise+next.Rounding < -verdict.LeastDrop-s.origin.Rounding {
			return &HigherError{Value: s.sign * next.Position, By: -next.Rise}
		}
		points, s.width = append(s.path.Points, next), 0
	}
	return fmt.Errorf("no end could be verified beyond the value %.6g, where the log-likelihood is %.3g below its maximum",
		s.sign*s.path.Last().Position, s.path.Last().Rise)
}

// begin sets the origin, the start and the scale, which is 0 for a constant function.
func (s *side) begin() error {
	// On the way to a boundary the function may have overflowed.
	for _, x := range append([][]float64{s.Estimate.X}, s.Ties...) {
		s.origin = s.at(x)
		if s.With(s.Of).At(x).Finite() {
			break
		}
	}
	g := s.With(s.Of).At(s.origin.X)
	s.origin.Slope, s.origin.Minimal = 0, true
	if !g.Finite() {
		return errors.New("the function has no finite value and derivative at the estimate")
	}
	change := func(x []float64) float64 { return s.position(x) - s.origin.Position }
	var ahead, behind float64
	for _, x := range s.Ties {
		c := change(x)
		if !(math.Abs(c) > significant*min(g.Rounding, s.With(s.Of).At(x).Rounding)) || !vector.Finite(c) {
			continue
		}
		if c < behind {
			s.behind, behind = x, c
		} else if p := s.at(x); c > ahead && p.Rise < s.level {
			s.start, ahead = p, c
		}
	}
	if s.Step != nil {
		// One standard error, measured along the step, where the function may bend.
		x := vector.Added(s.origin.X, s.sign*min(math.Sqrt(2*s.level), 1), s.Step)
		s.scale = math.Abs(change(x))
		if !vector.Finite(s.scale) {
			s.scale = math.Abs(floats.Dot(g.Gradient, s.Step))
		}
	}
	if ahead > s.scale {
		// The function may have crossed many orders of magnitude on the way to that tie.
		s.behind, s.scale = s.origin.X, min(ahead, cmp.Or(math.Abs(s.start.Position), ahead))
		return nil
	}
	s.start = s.origin
	if s.scale <= significant*g.Rounding {
		s.scale = cmp.Or(-behind, s.variation(g))
	}
	return nil
}

// variation returns a scale where the estimate gives none that rounding error
// leaves visible, or 0 if the function does not change over a long way.
func (s *side) variation(g objective.Point) float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	var most float64
	for _, from := range [][]float64{g.X, g.X, make([]float64, len(g.X))} {
		q := s.With(s.Of).At(vector.Added(from, 1, vector.RandomSigns(len(g.X), rng)))
		change := math.Abs(q.Value - g.Value)
		if change > stiffness*(q.Rounding+g.Rounding) {
			most = max(most, change)
		}
	}
	return most
}

func (s *side) position(x []float64) float64 { return s.sign * s.With(s.Of).At(x).Value }

// at returns x as a point that may be above the profile.
func (s *side) at(x []float64) path.Point {
	p := s.At(x)
	if !p.Finite() || !verdict.InRange(x) {
		p.Value = math.NaN()
	}
	return path.Point{X: x, Position: s.position(x), Rise: p.Value - s.Estimate.Value, Rounding: p.Rounding, Slope: math.NaN()}
}

// solve is the predictor and corrector of the path.
func (s *side) solve(position float64, last, before path.Point) path.Point {
	step := position - last.Position
	guess := s.between(last, before, position)
	s.width = max(step, s.width/softening)
	p := s.minimize(s.penalty(position, s.width, last.Slope), guess, last)
	if p.Position < position-step/2 {
		s.width = 0
	}
	return p
}

// between returns the point on the line through p and q that would have the given position if the function were linear.
func (s *side) between(p, q path.Point, position float64) path.Point {
	if q.X == nil && s.Step != nil {
		return s.at(vector.Added(p.X, s.sign*min(math.Sqrt(2*s.level), 1)*(position-p.Position)/s.scale, s.Step))
	} else if q.X == nil {
		return p
	}
	return s.at(vector.Added(p.X, (position-p.Position)/(q.Position-p.Position), vector.Added(q.X, -1, p.X)))
}

// minimize minimises a penalty from a guess, if that looks better than the safe point, and if need be from that point.
func (s *side) minimize(f penalty, guess, safe path.Point) path.Point {
	cost := func(p path.Point) float64 { return p.Rise + p.Rounding + f.cost(s.sign*p.Position) }
	from := func(start path.Point) path.Point {
		searcher := s.Searcher
		searcher.Evaluator = s.With(f)
		end := searcher.Maximize(start.X)
		p := s.at(end.X)
		p.Slope, p.Minimal = -f.pull(s.sign*p.Position)/math.Abs(f.unit), end.HasMaximum()
		return p
	}
	if !(cost(guess) < cost(safe)) {
		return from(safe)
	}
	p := from(guess)
	if !p.Minimal {
		q := from(safe)
		if !(cost(p) < cost(q)-verdict.LeastDrop) {
			return q
		}
	}
	return p
}
