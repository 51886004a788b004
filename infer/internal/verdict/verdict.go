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

// Verdict is the judgement of a point. Its slices over the reals may be nil.
type Verdict struct {
	Kind Kind
	// Information is nil after NotConverged, and in a large model that is not sparse.
	Information mat.Symmetric
	// Covariance is the inverse of the information on what is estimable. It is nil after NotConverged.
	Covariance *information.Covariance

	// Direction has the sign in which each real runs off, or 0.
	Direction []float64
	// Undetermined marks the reals that change along a ridge, and Ridges counts the independent ones.
	Undetermined []bool
	Ridges       int
	// Collapsed marks the reals that are caught up in the spike of an unbounded likelihood.
	Collapsed []bool
	// Pole says that the spike is at a finite point, which the reals that have a Direction approach.
	Pole bool
	// Witnesses are other points at which the likelihood is all but as high.
	Witnesses []Witness

	// Unsettled marks, after NotConverged, the reals that are known to be at fault.
	Unsettled []bool
	// Imprecision is the bound on the rounding error of the value, if that error is what stands in the way.
	Imprecision float64
}

// HasMaximum reports whether the likelihood has been shown to reach or approach a local maximum.
func (v Verdict) HasMaximum() bool { return v.Kind != NotConverged && v.Kind != Unbounded }

// Witness is a point at which the likelihood is all but at its maximum. A
// quantity is estimable if it has the same value at every one.
type Witness struct {
	X []float64
	// Slack is the most by which an estimable quantity differs there, in its standard errors.
	Slack float64
	Role  Role
}

// Role is where a witness lies.
type Role int

const (
	// OnRidge is a step along a ridge, and EndOfRidge the farthest point that was reached on it.
	OnRidge Role = iota
	EndOfRidge
	// Inward is where the likelihood begins to fall on the way back from a boundary, and Outward the farthest point towards it.
	Inward
	Outward
)

// Embed returns the verdict over all reals, given that over the free ones.
func (v Verdict) Embed(free objective.Free) Verdict {
	all := v
	all.Information, all.Witnesses = nil, nil
	all.Covariance = v.Covariance.Embed(free)
	all.Undetermined, all.Collapsed = free.Marks(v.Undetermined), free.Marks(v.Collapsed)
	if v.Direction == nil {
		v.Direction = make([]float64, len(free.Index))
	}
	all.Direction = free.Direction(v.Direction)
	for _, w := range v.Witnesses {
		w.X = free.Point(w.X)
		all.Witnesses = append(all.Witnesses, w)
	}
	return all
}

// Judge judges points of one function.
type Judge struct {
	objective.Evaluator
	Kinds objective.Kinds
}
