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

// walk is the state of one call of Follow.
type walk struct {
	*Follower
	Path
	step, growth float64
	obstacle     float64 // the nearest position that has failed, or +Inf
	blocked      End     // how the path ends if it cannot pass the obstacle
	approaches   int     // the steps towards the obstacle since it was last tried
}

// Follow follows the profile on from the given points, which are below the level.
func (f *Follower) Follow(points ...Point) Path {
	w := walk{Follower: f, Path: Path{Points: points}, step: f.Step, growth: 2, obstacle: math.Inf(1), blocked: LeftDomain}
	for range maxSteps {
		last, before := w.Last(), Point{}
		if len(w.Points) > 1 {
			before = w.Points[len(w.Points)-2]
		}
		target := min(last.Position+w.step, f.Limit)
		p := f.Solve(target, last, before)
		kind := f.classify(&w.Path, p)
		if kind == crossing {
			w.End, w.Position, w.Outer = Crossed, p.Position, p
			if vector.Finite(f.newton(p)) {
				w.Position += f.newton(p)
			}
			return w.Path
		}
		fellShort := kind == below && p.Position < target-w.step/2
		w.record(p, kind, target, fellShort)
		stalled := fellShort && math.Abs(w.Last().Rise-last.Rise) < Resolution*f.Level && w.step < Resolution*max(w.travelled(), f.Step)
		switch {
		case w.Last().Position >= f.Limit:
			return w.ended(Levelled)
		case kind == below && f.Enough != nil && f.Enough(w.Path):
			return w.ended(LeftDomain)
		case stalled, w.atObstacle():
			return w.ended(w.blocked)
		}
		w.chooseStep()
	}
	return w.ended(Lost)
}

// record takes in the point p, which was aimed at target.
func (w *walk) record(p Point, kind kind, target float64, fellShort bool) {
	switch last := w.Last(); kind {
	case below, better:
		if kind == better {
			w.End = Improved
		} else if !(p.Position > last.Position) { // only the slope has changed since the last step
			p.X, p.Position, p.Rise = last.X, last.Position, last.Rise
			w.Points = w.Points[:len(w.Points)-1]
		}
		w.Points = append(w.Points, p)
		w.approaches++
		if target >= w.obstacle && !fellShort {
			w.obstacle, w.Outer = math.Inf(1), Point{}
		}
	case above:
		w.obstacle, w.blocked, w.Outer, w.approaches = p.Position, LeftDomain, p, 0
	case unverified:
		w.obstacle, w.blocked, w.Outer, w.approaches = target, Lost, Point{}, 0
	default:
		w.obstacle, w.blocked, w.Outer, w.approaches = target, LeftDomain, Point{}, 0
	}
}

func (w *walk) travelled() float64 { return w.Last().Position - w.Points[0].Position }

// atObstacle reports whether the obstacle is located as exactly as is wanted or possible.
func (w *walk) atObstacle() bool {
	last := w.Last()
	gap, size := w.obstacle-last.Position, math.Abs(last.Position)
	located := gap < Resolution*min(max(w.travelled(), Resolution*w.Step), cmp.Or(size, w.Step)) || gap <= 2*vector.Eps*size
	mayStillCross := last.Slope*gap > coarse*w.Level
	return located || w.Outer.X == nil && gap < coarse*max(w.travelled(), coarse*w.Step) && !mayStillCross
}

// chooseStep lengthens the step while the way is free, and bisects towards an obstacle.
func (w *walk) chooseStep() {
	last := w.Last()
	gap := w.obstacle - last.Position
	switch {
	case !vector.Finite(gap):
		w.growth = min(2*w.growth, maxGrowth)
		if last.Rise > flat*w.Level {
			w.growth = 2
		}
		w.step = min(w.growth*w.step, w.MaxStep)
	case w.approaches == retryAfter:
		w.step, w.approaches = gap, 0
	default:
		w.step = gap / 2
	}
	w.step = max(w.aim(&w.Path, w.step, gap), 2*vector.Eps*math.Abs(last.Position))
}

func (p Path) ended(end End) Path {
	p.Position = p.Last().Position
	if p.End != Improved {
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
