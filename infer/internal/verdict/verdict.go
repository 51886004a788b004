// Package verdict judges the point at which a search has ended.
//
// A maximum is regular if it passes the curvature test. Otherwise the reals are
// divided into identified and weak ones, the profile of each weak one is followed
// both ways, and a table turns the two ends into the verdict. docs/verdicts.md has
// the table and the terms. Distances are in standard errors, and values are those
// of the negative log-likelihood.
package verdict

import (
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
)

// Kind is the kind of point at which a search has ended.
type Kind int

const (
	// NotConverged means that nothing else has been shown.
	NotConverged Kind = iota
	// Regular means an interior, identified maximum.
	Regular
	// NotIdentified means a maximum on a ridge, or with no curvature.
	NotIdentified
	// Boundary means that the likelihood levels off as some reals go to infinity.
	Boundary
	// Unbounded means that the likelihood grows without limit.
	Unbounded
)

// Verdict is the judgement of a point. It is plain data, and its slices over the reals may be nil.
type Verdict struct {
	Kind Kind
	// Information is the Hessian, and Covariance its inverse on what is estimable. They are nil after
	// NotConverged, and for a regular maximum of a model so large that only their products with vectors were taken.
	Information mat.Symmetric
	Covariance  *information.Covariance

	// Direction has the sign in which each real runs off, or 0.
	Direction []float64
	// Undetermined marks the reals that change along a ridge, and Ridges counts the independent ones.
	Undetermined []bool
	Ridges       int
	// Withheld marks the reals of which Covariance says nothing, such as those caught up in the spike of an unbounded likelihood.
	Withheld []bool
	// Pole says that the spike is at a finite point, which the reals that have a Direction approach.
	Pole      bool
	Witnesses Witnesses

	// Unsettled marks, after NotConverged, the reals that are known to be at fault.
	Unsettled []bool
	// Imprecision is the bound on the rounding error of the value, if that error is what stands in the way.
	Imprecision float64
}

// blank returns a verdict on n reals that says nothing of any.
func blank(n int) Verdict {
	return Verdict{Direction: make([]float64, n), Undetermined: make([]bool, n), Withheld: make([]bool, n), Unsettled: make([]bool, n)}
}

// HasMaximum reports whether the likelihood has been shown to reach or approach a local maximum.
func (v Verdict) HasMaximum() bool { return v.Kind != NotConverged && v.Kind != Unbounded }

// Embed returns the verdict over all reals, given that over the free ones. It has no Information.
func (v Verdict) Embed(free objective.Free) Verdict {
	all := v
	all.Information, all.Direction = nil, free.Direction(v.Direction)
	all.Undetermined, all.Withheld, all.Unsettled = free.Marks(v.Undetermined), free.Marks(v.Withheld), free.Marks(v.Unsettled)
	all.Witnesses = v.Witnesses.Map(func(w Witness) Witness { return Witness{X: free.Point(w.X), Slack: w.Slack, Far: w.Far} })
	if v.Covariance != nil {
		all.Covariance = v.Covariance.Embed(free)
	}
	return all
}

// Witness is a point at which the likelihood has been evaluated and found all but at its maximum.
// A quantity is estimable if it has the same value at every witness.
type Witness struct {
	X []float64
	// Slack is the most by which an estimable quantity differs there, in its standard errors.
	Slack float64
	// Far marks the farthest point that was reached on a ridge.
	Far bool
}

// Witnesses are the evidence for all that is said of a boundary or a ridge.
type Witnesses struct {
	OnRidges   []Witness
	Approaches []Approach
}

// Approach is three points of one path to a boundary. For a variance that tends to 0 they might be 10⁻⁶, 10⁻¹² and 10⁻¹⁰⁰.
type Approach struct {
	Inward  Witness // where the likelihood has begun to fall
	Halfway Witness // between that point and the estimate
	Outward Witness // as far towards the boundary as rounding error allows
}

// Map returns the witnesses with f applied to each.
func (w Witnesses) Map(f func(Witness) Witness) (mapped Witnesses) {
	for _, point := range w.OnRidges {
		mapped.OnRidges = append(mapped.OnRidges, f(point))
	}
	for _, a := range w.Approaches {
		mapped.Approaches = append(mapped.Approaches, Approach{f(a.Inward), f(a.Halfway), f(a.Outward)})
	}
	return mapped
}

// Nearby returns the points from which the likelihood may be explored in all directions.
func (w Witnesses) Nearby() (points [][]float64) {
	for _, a := range w.Approaches {
		points = append(points, a.Inward.X)
	}
	for _, point := range w.OnRidges {
		if !point.Far {
			points = append(points, point.X)
		}
	}
	return points
}

// Judge judges points of one function.
type Judge struct {
	objective.Evaluator
	Kinds objective.Kinds
}

// Restrict returns the judge of the same function over some of its reals.
func (j Judge) Restrict(free objective.Free) Judge {
	return Judge{j.Evaluator.Restrict(free), free.Kinds(j.Kinds)}
}
