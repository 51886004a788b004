package profile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/path"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// pieces is the least number of parts into which a curve divides each side's length, and its height.
	pieces = 16
	// maxPoints limits the points of one side, as near a jump.
	maxPoints = 50 * pieces
	// overshoot is how far a curve goes beyond a crossing, as a part of that side's length.
	overshoot = 0.1
	// invisible is a change of the log-likelihood that a plot does not show.
	invisible = 0.01
)

// Point is a point of the profile.
type Point struct{ Value, Rise float64 }

// Curve returns points of the profile in ascending order, close enough to be
// joined by straight lines. They go a little beyond an end at the cut-off, and
// towards an infinite end for as long as the profile visibly changes.
func (in *Interval) Curve() ([]Point, error) {
	var curve []Point
	for _, s := range in.sides {
		points, err := s.fill(s.outline())
		if err = cmp.Or(s.Err, err); err != nil {
			return nil, err
		}
		for _, p := range points {
			curve = append(curve, Point{s.sign*p.Position + 0, max(p.Rise, 0)})
		}
	}
	slices.SortFunc(curve, func(a, b Point) int { return cmp.Compare(a.Value, b.Value) })
	curve = slices.CompactFunc(curve, func(a, b Point) bool { return a.Value == b.Value })
	for _, end := range []float64{in.Upper, in.Lower} {
		if math.IsInf(end, 0) {
			curve = trim(curve)
		}
		slices.Reverse(curve)
	}
	return curve, nil
}

// trim drops the level stretch at the end of a curve, unless that is all of it.
func trim(curve []Point) []Point {
	for i := len(curve) - 2; i >= 0; i-- {
		if math.Abs(curve[i].Rise-curve[len(curve)-1].Rise) > invisible {
			return curve[:i+2]
		}
	}
	return curve
}

// outline returns the points of the path that a curve shows, in order.
func (s *side) outline() []path.Point {
	points := slices.DeleteFunc(append([]path.Point{s.origin}, s.path.Points...), func(p path.Point) bool { return !onProfile(p) })
	switch last := &points[len(points)-1]; {
	case s.path.End == path.Crossed && s.scale > 0:
		step := overshoot * min(s.end-s.origin.Position, 2*s.level/s.path.Outer.Slope)
		points = append(points, s.path.Outer)
		if p := s.minimize(s.penalty(s.end+step, step, s.path.Outer.Slope), s.path.Outer, s.path.Outer); p.Minimal && p.Position > s.end {
			points = append(points, p)
		}
	case vector.Finite(s.end):
		if math.Abs(last.Rise-s.path.Last().Rise) < invisible {
			last.Position = s.end
		}
	case last.Rise < invisible: // it is level throughout
		points = points[:min(len(points), 3)]
	}
	return points
}

// onProfile reports whether p is a verified minimum, or too low for any to be lower.
func onProfile(p path.Point) bool { return p.Minimal || p.Rise < invisible*invisible }

// fill adds points wherever neighbours are far apart.
func (s *side) fill(points []path.Point) ([]path.Point, error) {
	root := func(rise float64) float64 { return math.Sqrt(max(rise, 0) / s.level) }
	for i := 0; i+1 < len(points) && len(points) < maxPoints && s.OK(); i++ {
		a, b := points[i], points[i+1]
		gap := b.Position - a.Position
		position := a.Position + gap/2
		if math.Abs(root(b.Rise)-root(a.Rise)) > 1.0/pieces {
			if ratio := a.Position / b.Position; ratio > 0 { // they may be orders of magnitude apart
				position = b.Position * math.Sqrt(ratio)
			}
		} else if !(gap > (s.end-s.origin.Position)/pieces) {
			continue
		}
		if gap <= path.Resolution*math.Abs(b.Position) {
			continue
		}
		width := min(position-a.Position, b.Position-position)
		switch p := s.minimize(s.penalty(position, width, (b.Rise-a.Rise)/gap), s.between(a, b, position), a); {
		case p.Rise+p.Rounding < -verdict.LeastDrop-s.origin.Rounding:
			return nil, &HigherError{Value: s.sign * p.Position, By: -p.Rise}
		case !onProfile(p):
			return nil, fmt.Errorf("the profile could not be verified at the value %.6g", s.sign*position)
		case p.Position > a.Position && p.Position < b.Position:
			points = slices.Insert(points, i+1, p)
			i--
		}
	}
	return points, nil
}
