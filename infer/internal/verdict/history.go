package verdict

import (
	"math"

	"github.com/paramcook/paramcook/infer/internal/objective"
)

// History is the points that a search has passed, each at least historyGain from the one before, and its last.
type History []objective.Point

const (
	// historyGain is small beside the gains that tell a spike, and maxHistory points cover those several times.
	historyGain = 0.1
	maxHistory  = 300
)

// Extend returns the history with p at its end.
func (h History) Extend(p objective.Point) History {
	n := len(h)
	if n > 1 && math.Abs(h[n-2].Value-h[n-1].Value) < historyGain {
		h = h[:n-1]
	}
	return append(h[max(0, len(h)-maxHistory):], objective.Point{X: p.X, Value: p.Value})
}
