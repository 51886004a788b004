package profile

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/path"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// negligible is the part of the way to the cut-off that a profile may still rise and count as level.
	negligible = 1e-3
	// steep is how many times its mean slope along the path the function's slope is near a pole.
	steep = 1e4
	// marked is the relative change from which a real counts as moving, and not as converged.
	marked = 1e-2
	// probes is the number of points at each distance that look for a way past an edge.
	probes = 12
)

// offsets are the distances from the end of a path, as parts of its length, at which to look beyond it.
var offsets = []float64{1e-2, 1e-4, 1e-6}

// conclude sets the end from the path. It returns a point beyond that end, on another
// branch of the profile, if it finds one, and otherwise whether the end is verified.
func (s *side) conclude() (next path.Point, verified bool) {
	last := s.path.Last()
	uncertainty := stiffness * max(path.Resolution*s.length(), s.With(s.Of).At(last.X).Rounding)
	// A function such as a square turns, and may go farther on the other side of the estimate.
	starts := []path.Point{s.at(vector.Added(s.origin.X, -1, vector.Added(last.X, -1, s.origin.X)))}
	s.end = s.path.Position
	if s.path.End == path.Crossed {
		if starts[0].Position > s.origin.Position {
			next, _ = s.beyond(starts, offsets[0]*s.length(), uncertainty)
		}
		return next, true
	}

	if s.path.End == path.Levelled || s.atPole() {
		s.end = math.Inf(1)
		return next, true
	}
	// Short of an edge, only float64 can have stopped a path that is level.
	heading := s.heading()
	limit, verified := s.limit(heading), s.atEdge(heading, uncertainty)
	room := negligible * (s.level - last.Rise)
	levelled := !verified && !math.IsNaN(limit) && (s.lastRise() < room || s.levelUpToLimit())
	if vector.Finite(limit) && (levelled || last.Slope*(limit-s.end) < room) {
		s.end, verified = limit, true
	}
	for _, whole := range []float64{math.Round(s.end), 0} {
		if math.Abs(whole-s.end) <= uncertainty {
			s.end = whole
		}
	}
	// The profile may jump here, as that of a ratio does under separation.
	for _, offset := range offsets {
		next, above := s.beyond(append(starts, s.origin), offset*s.length(), uncertainty)
		if next.X == nil && !above && levelled && !verified {
			s.end, verified = limit, true
		}
		if next.X != nil || !above {
			return next, verified
		}
	}
	return next, true
}

// length returns how far the path has come, or its first step if that is longer.
func (s *side) length() float64 { return max(s.path.Position-s.start.Position, s.scale) }

// levelUpToLimit reports whether the path is running into rounding error on its way to a finite limit, as that of a
// variance may near 0, while the profile is so level that a thousand more halvings of the distance would not reach the cut-off.
func (s *side) levelUpToLimit() bool {
	last := s.path.Last()
	if !s.blurred(last) {
		return false
	}
	heading := s.heading()
	limit := s.limit(heading)
	if !vector.Finite(limit) {
		return false
	}
	earlier := s.at(vector.Added(last.X, -0.5, heading))
	return limit-earlier.Position > 2*(limit-last.Position) && last.Rise+last.Rounding < s.level &&
		math.Abs(last.Rise-earlier.Rise)-last.Rounding < negligible*(s.level-last.Rise)
}

// blurred reports whether rounding error has grown enough on the way to p to hinder a search.
func (s *side) blurred(p path.Point) bool {
	return p.Rounding >= max(verdict.LeastDrop, stiffness*s.origin.Rounding)
}

// lastRise returns how much the profile has certainly risen over the second half of the path, or NaN if there is none.
func (s *side) lastRise() float64 {
	last, earlier := s.path.Last(), s.origin
	if s.behind != nil && len(s.path.Points) == 1 {
		earlier = s.at(s.behind)
	}
	for _, p := range s.path.Points {
		if 2*(p.Position-s.start.Position) < last.Position-s.start.Position {
			earlier = p
		}
	}
	if !(last.Position > earlier.Position) {
		return math.NaN()
	}
	return last.Rise - last.Rounding - earlier.Rise
}

// beyond searches from each start for a point just beyond the end. It returns one below the
// cut-off, if it finds one, and otherwise whether it found the profile to be above it there.
func (s *side) beyond(starts []path.Point, offset, uncertainty float64) (below path.Point, above bool) {
	for _, start := range starts {
		switch p := s.minimize(s.penalty(s.end+offset, offset, 0), start, start); {
		case !(p.Position > s.end+uncertainty):
		case p.Rounding > negligible*s.level, math.IsNaN(p.Rise):
		case p.Rise < s.level:
			return p, false
		case p.Minimal:
			above = true
		}
	}
	return below, above
}

// heading returns the last move of the reals that were still moving, and affect the function, at the end of the path.
func (s *side) heading() []float64 {
	x := s.path.Last().X
	heading := make([]float64, len(x))
	earlier := [][]float64{s.behind}
	for _, p := range s.path.Points {
		earlier = append(earlier, p.X)
	}
	gradient := s.With(s.Of).At(x).Gradient
	for _, from := range slices.Backward(earlier) {
		if from == nil || floats.Norm(heading, 1) > 0 {
			break
		}
		heading = vector.Added(x, -1, from)
		for i, move := range heading {
			if !(math.Abs(move) > marked*math.Abs(x[i]) && gradient[i] != 0) {
				heading[i] = 0
			}
		}
	}
	return heading
}

// limit returns the limit of the position as the path goes on along heading, or NaN if it does not rise steadily.
func (s *side) limit(heading []float64) float64 {
	x := s.path.Last().X
	if floats.Norm(heading, 1) == 0 {
		return math.NaN()
	}
	// The distance is squared at each step, so that even a logarithm gains more each time.
	of, shrinking := s.With(s.Of), false
	position, rounding := s.position(x), of.At(x).Rounding
	gain := position - s.position(vector.Added(x, -0.5, heading))
	for t := 2.0; t < verdict.Huge*verdict.Huge; t *= t {
		p := of.At(vector.Added(x, t, heading))
		next, noise := s.sign*p.Value, stiffness*vector.Eps*math.Abs(position)
		switch {
		case next >= position-noise && next < math.Inf(1):
			shrinking = next-position <= gain/2+noise
			position, gain, rounding = next, next-position, p.Rounding
		case math.Abs(gain)+rounding <= path.Resolution*math.Abs(position):
			// It had come to rest. What follows is an underflow, as of the variance under a correlation.
			return position
		case math.IsInf(next, 1):
			return next
		default:
			return math.NaN()
		}
	}
	if !shrinking {
		return math.Inf(1)
	}
	return position
}

// atPole reports whether the position grows without limit while the reals hardly move. The path has then taken a long step,
// with the profile level, from a point where the function was already steep, and at its end the function is still speeding up.
func (s *side) atPole() bool {
	of, last := s.With(s.Of), s.path.Last()
	for k, p := range s.path.Points[1:] {
		before, length := s.path.Points[k], p.Position-s.start.Position
		slope := math.Abs(floats.Dot(of.At(before.X).Gradient, vector.Added(before.X, -1, s.origin.X)))
		staysLevel := last.Rise-before.Rise < negligible*(s.level-before.Rise)
		if slope > steep*length && p.Position-before.Position > length/stiffness && staysLevel {
			gradient := of.At(last.X).Gradient
			uphill := vector.Scaled(1/floats.Norm(gradient, 2), gradient)
			return s.sign*floats.Dot(uphill, of.HessianVec(last.X, uphill)) > 0
		}
	}
	return false
}

// atEdge reports whether no point near the end of the path is both farther and in the
// likelihood's domain: the function is at its greatest there, or the likelihood ends.
func (s *side) atEdge(heading []float64, uncertainty float64) bool {
	last, rng := s.path.Last(), rand.New(rand.NewPCG(1, 1))
	near := [][]float64{vector.Added(last.X, 1, heading)}
	for _, offset := range offsets {
		for range probes {
			x := slices.Clone(last.X)
			for i, v := range x {
				x[i] += offset * rng.NormFloat64() * (math.Abs(v-s.origin.X[i]) + offset*math.Abs(v))
			}
			near = append(near, x)
		}
	}
	// Where rounding error has grown, a value that is not finite is no sign that the domain ends.
	blurred := s.blurred(last)
	return !slices.ContainsFunc(near, func(x []float64) bool {
		return s.position(x) > last.Position+uncertainty && (blurred || vector.Finite(s.At(x).Value))
	})
}
