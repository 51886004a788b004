package search

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/verdict"
)

func TestOnlyAnIsolatedMaximumBeatsAHigherSpike(t *testing.T) {
	spike := Result{Point: objective.Point{Value: -100}, Verdict: verdict.Verdict{Kind: verdict.Unbounded}}
	for want, lower := range map[verdict.Kind][]verdict.Verdict{
		verdict.Regular:   {{Kind: verdict.Regular}},
		verdict.Boundary:  {{Kind: verdict.Boundary}},
		verdict.Unbounded: {{Kind: verdict.NotIdentified, Ridges: 1}, {Kind: verdict.NotConverged}},
	} {
		for _, v := range lower {
			assert.Equal(t, want, choose([]Result{spike, {Verdict: v}}).Kind)
		}
	}
	ridge := Result{Point: objective.Point{Value: -99.99}, Verdict: verdict.Verdict{Kind: verdict.NotIdentified, Ridges: 1}}
	assert.Equal(t, verdict.NotIdentified, choose([]Result{spike, ridge}).Kind, "a spike that is no higher than a ridge")
}
