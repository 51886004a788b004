package verdict

import (
	"math"

	"github.com/paramcook/paramcook/infer/internal/objective"
)

// Trail is the points that a search has passed, each at least trailGain from the one before, and its last.
type Trail []objective.Point

const (
	// trailGain is small beside the gains that tell a spike, and maxTrail points cover those several times.
	trailGain = 0.1
	maxTrail  = 300
)

// Extend returns the trail with p at its end.
func (t Trail) Extend(p objective.Point) Trail {
	if n := len(t); n > 1 && math.Abs(t[n-2].Value-t[n-1].Value) < trailGain {
		t = t[:n-1]
	}
	return append(t[max(0, len(t)-maxTrail):], objective.Point{X: p.X, Value: p.Value})
}
