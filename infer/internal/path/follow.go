// Package path follows a profile by predictor–corrector continuation: the least
// value of a function among the points at each position along some coordinate.
// A verdict follows one to a rise that is barely visible, and an interval to its cut-off.
package path

import (
	"cmp"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Point is a point on or above the profile.
type Point struct {
	X        []float64
	Position float64 // it grows along the path
	Rise     float64 // of the function above its minimum; NaN outside its domain
	Rounding float64 // a bound on the error of Rise
	Slope    float64 // of the profile; NaN if it is not known
	// Minimal says that the point is on the profile. One that is not still proves the profile no higher.
	Minimal bool
}

// End is how a path ends.
type End int

const (
	// Crossed means that the profile rises smoothly through the level.
	Crossed End = iota
	// Levelled means that it stays below the level up to the last position.
	Levelled
	// Improved means that it falls below the minimum.
	Improved
	// LeftDomain means that it stays below the level until it can be followed no
	// farther: to the end of the coordinate's range, the function's domain or float64's precision, or to a jump.
	LeftDomain
	// Lost means that a point above the level could not be shown to be on the profile.
	Lost
)

// Follower holds the settings of a path.
type Follower struct {
	// Solve returns the point of the profile at a position, or as near as it can get,
	// given the last two points below the level. before.X is nil if there is only one.
	Solve func(position float64, last, before Point) Point
	// The path crosses where its rise is within the part Tolerance of Level.
	Level, Tolerance float64
	// Gain is the least fall that improves on the minimum.
	Gain float64
	// Step is the length of the first step, MaxStep that of the longest, and Limit the last position.
	Step, MaxStep, Limit float64
	// Enough, if not nil, may end the path at its newest point, as if it could be followed no farther.
	Enough func(Path) bool
}

// Path is the result of following a profile.
type Path struct {
	End
	Position float64 // where it ends
	// Points are below the level, in order. The first is the origin, and if the path has Improved the last is the best.
	Points []Point
	// Outer is the nearest point of the profile that is not below the level; its X is nil if none is known.
	Outer Point
}

// Last returns the farthest point below the level.
func (p *Path) Last() Point { return p.Points[len(p.Points)-1] }

const (
	// maxSteps is enough to bisect to the last digit several times over.
	maxSteps = 200
	// Resolution is the part of the distance travelled to which a jump or an edge is located.
	Resolution = 1e-9
	// coarse replaces Resolution before a point that cannot be computed, since its place tells nothing.
	coarse = 1.0 / 64
	// trusted is the largest part of the level that the rounding error of a point near it may be.
	trusted = 1.0 / 4
	// flat is the part of the level below which a rise says nothing of where the crossing is.
	flat = 0.1
	// While the profile is flat each step is longer than the last by a factor that doubles up to maxGrowth.
	maxGrowth = 256
	// retryAfter is the number of steps towards an obstacle after which it is tried
	// again. From nearer by the corrector may succeed, or find a lower branch.
	retryAfter = 3
)

// Follow follows the profile on from the given points, which are below the level.
func (f *Follower) Follow(points ...Point) Path {
	path := Path{Points: points}
	step, growth := f.Step, 2.0
	obstacle, blocked, approaches := math.Inf(1), LeftDomain, 0 // the nearest position that failed, and how
	for range maxSteps {
		last, before := path.Last(), Point{}
		if n := len(path.Points); n > 1 {
			before = path.Points[n-2]
		}
		target := min(last.Position+step, f.Limit)
		p := f.Solve(target, last, before)
		kind := f.classify(&path, p)
		fellShort := kind == below && p.Position < target-step/2

		switch kind {
		case crossing:
			path.End, path.Position, path.Outer = Crossed, p.Position, p
			if vector.Finite(f.newton(p)) {
				path.Position += f.newton(p)
			}
			return path
		case below, better:
			if kind == better {
				path.End = Improved
			} else if !(p.Position > last.Position) { // the slope is still news
				p.X, p.Position, p.Rise = last.X, last.Position, last.Rise
				path.Points = path.Points[:len(path.Points)-1]
			}
			if path.Points, approaches = append(path.Points, p), approaches+1; target >= obstacle && !fellShort {
				obstacle, path.Outer = math.Inf(1), Point{}
			}
		case above:
			obstacle, blocked, path.Outer, approaches = p.Position, LeftDomain, p, 0
		default:
			obstacle, blocked, path.Outer, approaches = target, LeftDomain, Point{}, 0
			if kind == unverified {
				blocked = Lost
			}
		}

		gained := math.Abs(path.Last().Rise - last.Rise)
		last = path.Last()
		travelled, gap := last.Position-path.Points[0].Position, obstacle-last.Position
		switch {
		case last.Position >= f.Limit:
			return path.ended(Levelled)
		case kind == below && f.Enough != nil && f.Enough(path):
			return path.ended(LeftDomain)
		case fellShort && gained < Resolution*f.Level && step < Resolution*max(travelled, f.Step),
			gap < Resolution*min(max(travelled, Resolution*f.Step), cmp.Or(math.Abs(last.Position), f.Step)), gap <= 2*vector.Eps*math.Abs(last.Position),
			path.Outer.X == nil && gap < coarse*max(travelled, coarse*f.Step) && !(last.Slope*gap > coarse*f.Level):
			return path.ended(blocked)
		case !vector.Finite(gap):
			if growth = min(2*growth, maxGrowth); last.Rise > flat*f.Level {
				growth = 2
			}
			step = min(growth*step, f.MaxStep)
		case approaches == retryAfter:
			step, approaches = gap, 0
		default:
			step = gap / 2
		}
		step = max(f.aim(&path, step, gap), 2*vector.Eps*math.Abs(last.Position))
	}
	return path.ended(Lost)
}

func (p Path) ended(end End) Path {
	if p.Position = p.Last().Position; p.End != Improved {
		p.End = end
	}
	return p
}

// kind is what a new point says about the path.
type kind int

const (
	unusable   kind = iota // it cannot be computed, or the step to it was too long
	unverified             // it is above the level, but perhaps not on the profile
	better
	below
	crossing
	above
)

func (f *Follower) classify(path *Path, p Point) kind {
	last, best := path.Last(), path.Points[0]
	if path.End == Improved {
		best = last
	}
	miss := math.Abs(p.Rise - f.Level)
	switch {
	case !vector.Finite(p.Position, p.Rise, p.Rounding):
		return unusable
	case p.Rise+p.Rounding < min(best.Rise, 0)+best.Rounding-max(f.Gain, best.Rounding/2):
		return better
	case path.End == Improved, p.Rounding > trusted*max(f.Level, miss), f.skipsExtreme(last, p):
		return unusable
	case p.Minimal && miss <= f.Tolerance*f.Level+p.Rounding && f.located(p, p.Position-path.Points[0].Position):
		return crossing
	case p.Rise < f.Level:
		return below
	case p.Minimal && p.Position > last.Position:
		return above
	}
	return unverified
}

// located reports whether one Newton step from p, if that is known, finds the crossing as exactly as is wanted or possible.
func (f *Follower) located(p Point, travelled float64) bool {
	return math.IsNaN(p.Slope) || math.Abs(f.newton(p)) <= f.Tolerance*travelled || math.Abs(p.Rise-f.Level) <= p.Rounding
}

// skipsExtreme reports whether the profile turns between a and b, and may do so
// above the level or below the minimum. Its tangents at the two bound the turn.
func (f *Follower) skipsExtreme(a, b Point) bool {
	first, second := a.Slope*(b.Position-a.Position), b.Slope*(b.Position-a.Position)
	if !a.Minimal || !b.Minimal || !(first*second < 0) || min(math.Abs(first), math.Abs(second)) < coarse*coarse*f.Level {
		return false
	}
	turn := a.Rise + first*(b.Rise-a.Rise-second)/(first-second)
	return first > 0 && turn > f.Level && b.Rise < f.Level || first < 0 && turn < 0
}

// newton returns the step from p to the level by Newton's method, or NaN. It works on
// the root of the rise, which is linear in the position for a quadratic profile.
func (f *Follower) newton(p Point) float64 {
	switch {
	case !(p.Slope > 0):
		return math.NaN()
	case p.Rise < flat*f.Level:
		return (f.Level - p.Rise) / p.Slope
	}
	return 2 * (math.Sqrt(f.Level*p.Rise) - p.Rise) / p.Slope
}

// aim returns the next step: Newton's, from the point nearer to the level, if that stays short of the obstacle.
func (f *Follower) aim(path *Path, step, gap float64) float64 {
	last, outer := path.Last(), path.Outer
	inward, outward := gap+f.newton(outer), f.newton(last)
	switch {
	case outer.X == nil:
		if outward < step {
			return outward
		}
	case inward > 0 && inward < gap && outer.Rise-f.Level < f.Level-last.Rise:
		return inward
	case outward < gap && last.Rise > flat*f.Level:
		return outward
	}
	return step
}
