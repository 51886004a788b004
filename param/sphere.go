package param

import (
	"fmt"
	"math"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// VectorSphere is dim+1 entries of norm 1, from dim reals. It leaves out the
// seam where the last entry but one is 0 and the last is not positive.
// See [functions.RealsToSphere]. It takes Radius.
func VectorSphere(dim int, opts ...Option) Param {
	c := newCall("VectorSphere", []any{dim}, opts, optRadius)
	n, radius := c.dim(dim, 1, 1), c.radius()
	return sphere(c, radius, set{
		block: n, forward: functions.RealsToSphere, inverse: functions.SphereToReals,
		logFactor: math.Ln2, // the last angle is doubled
		bounds:    withinRadius(radius),
	}, func(y []float64) error {
		if y[n-1] == 0 && y[n] <= 0 {
			return fmt.Errorf("the vector is on the sphere's seam: entry [%d] is 0, so entry [%d] must be positive, and is %v", n-1, n, y[n])
		}
		return nil
	})
}

// VectorHalfSphere is dim+1 entries of norm 1, the last positive, from dim reals.
// See [functions.RealsToHalfSphere]. It takes Radius.
func VectorHalfSphere(dim int, opts ...Option) Param {
	c := newCall("VectorHalfSphere", []any{dim}, opts, optRadius)
	n, radius := c.dim(dim, 1, 1), c.radius()
	return sphere(c, radius, set{
		block: n, forward: functions.RealsToHalfSphere, inverse: functions.HalfSphereToReals,
		bounds: func(element, entry int) (lower, upper float64) {
			if entry == n {
				return 0, radius.at(element)
			}
			return withinRadius(radius)(element, entry)
		},
	}, func(y []float64) error {
		if err := checkInside(y[n], 0, inf); err != nil {
			return fmt.Errorf("the last entry %w", err)
		}
		return nil
	})
}

// sphere returns the Param of the part of a sphere that s covers, and for which covered returns nil.
func sphere(c *call, radius table, s set, covered func(y []float64) error) Param {
	n := s.block
	s.shape, s.surface = []int{n + 1}, true
	s.logDet = func(x *graph.Node) *graph.Node {
		return mapparts.AngleLogDet(x, mapparts.SphereSpreads(x, n), mapparts.Table(x, n, func(k int) float64 { return float64(n - 1 - k) }))
	}
	s.check = func(element int, y []float64) error {
		if err := checkNorm(y, radius.at(element)); err != nil {
			return fmt.Errorf("the vector %w", err)
		}
		return covered(y)
	}
	return newArray(c, s.scaled(radius))
}

func withinRadius(radius table) func(element, entry int) (lower, upper float64) {
	return func(element, _ int) (lower, upper float64) { return -radius.at(element), radius.at(element) }
}
