package profile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// pieces is the least number of parts into which a curve divides each side's length, and its height.
const pieces = 16

// Point is a point of the profile.
type Point struct{ Value, Rise float64 }

// Curve returns points of the profile in ascending order, close enough to be
// joined by straight lines. They go a little beyond an end at the cut-off, and
// towards an infinite end for as long as the profile visibly changes.
func (in *Interval) Curve() ([]Point, error) {
	var curve []Point
	for _, m := range in.marches {
		points := m.fill(m.outline())
		if m.err != nil {
			return nil, m.err
		}
		for _, p := range points {
			curve = append(curve, Point{m.sign*p.value + 0, max(p.rise, 0)})
		}
	}
	slices.SortFunc(curve, func(a, b Point) int { return cmp.Compare(a.Value, b.Value) })
	curve = slices.CompactFunc(curve, func(a, b Point) bool { return a.Value == b.Value })
	if math.IsInf(in.Upper, 0) {
		curve = trim(curve)
	}
	if math.IsInf(in.Lower, 0) {
		slices.Reverse(curve)
		curve = trim(curve)
		slices.Reverse(curve)
	}
	return curve, nil
}

// trim drops the level stretch at the end of a curve, unless that is all of it.
func trim(curve []Point) []Point {
	last := curve[len(curve)-1].Rise
	for i := len(curve) - 2; i >= 0; i-- {
		if math.Abs(curve[i].Rise-last) > 0.01 {
			return curve[:i+2]
		}
	}
	return curve
}

// outline returns the points of the march that a curve shows, in order.
func (m *march) outline() []point {
	reach := m.end
	if m.crossed {
		// Go on until the root has grown by a tenth.
		last := m.trail[len(m.trail)-1]
		step := min(0.1*m.z*m.z/math.Abs(last.slope), m.end-m.origin.value)
		if q := m.solve(m.penalty(m.end+step, step, last.slope), point{value: math.NaN()}, last); q.settled && !m.improves(q) && q.value > m.end {
			m.trail, reach = append(m.trail, q), q.value
		}
	} else if !finite(m.end) && m.inner.rise < flat {
		reach = m.origin.value + m.scale
	}
	points := slices.DeleteFunc(slices.Clone(m.trail), func(p point) bool {
		return p.value > reach || p.value < m.origin.value || !p.settled && p.rise > 100*flat || p.value < m.end && p.rise > m.cut+1e-3
	})
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.value, b.value) })
	// Where two branches overlap, the profile is the lower.
	for i := len(points) - 2; i > 0; i-- {
		if p := points[i]; p.slope > 0 && points[i+1].slope > 0 && p.rise > points[i+1].rise+1e-3 {
			points = slices.Delete(points, i, i+1)
		}
	}
	if last := &points[len(points)-1]; !m.crossed && finite(m.end) && last.value == m.inner.value {
		last.value = m.end
	}
	return points
}

// fill adds points wherever neighbours are far apart.
func (m *march) fill(points []point) []point {
	length := m.end - m.origin.value
	for i := 0; i+1 < len(points) && m.ok(); {
		a, b := points[i], points[i+1]
		gap := b.value - a.value
		target := a.value + gap/2
		if math.Abs(b.root()-a.root()) > m.z/pieces {
			target = middle(a.value, b.value)
		} else if !(gap > length/pieces) {
			i++
			continue
		}
		if gap < 1e-9*math.Abs(b.value) || len(points) > 50*pieces {
			i++
			continue
		}
		width := min(target-a.value, b.value-target)
		q := m.solve(m.penalty(target, width, (b.rise-a.rise)/gap*width/gap), m.guess(a, b, target), a)
		switch {
		case m.improves(q) || !m.ok():
		case q.rough || !q.settled && !(q.rise < 100*flat):
			m.err = fmt.Errorf("the profile could not be verified at the value %.6g", m.sign*target)
		case q.value > a.value && q.value < b.value:
			points = slices.Insert(points, i+1, q)
		default:
			i++
		}
	}
	return points
}
