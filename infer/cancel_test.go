package infer_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
)

func TestCancelAfterTheFit(t *testing.T) {
	r := huntRand{rand.New(rand.NewPCG(1, 1))}
	p := varianceComponentFamily.on(infer.Data{"y": huntAffine(r.normals(60), 1, 3), "se": r.exponentials(60), "site": huntColumn(60, func(i int) float64 { return float64(i % 6) })}, 0)
	full, err := infer.MLEChunks(t.Context(), p.model(), chunksOf(p.data, 25), nil)
	require.NoError(t, err)
	restricted, _ := mustFit(t, p.model(), p.data, fixing(p.params[0].name, 0))
	large, err := panel{groups: 110}.draw(r, nil).fit(t, nil)
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	robust, err := full.WithContext(ctx).Sandwich()
	require.NoError(t, err)
	cancel()
	for method, call := range map[string]func(with func(*infer.Fit) *infer.Fit) error{
		"Sandwich":        func(with func(*infer.Fit) *infer.Fit) error { return second(with(full).Sandwich()) },
		"OuterProduct":    func(with func(*infer.Fit) *infer.Fit) error { return second(with(full).OuterProduct()) },
		"ClusterSandwich": func(with func(*infer.Fit) *infer.Fit) error { return second(with(full).ClusterSandwich("site")) },
		"LikelihoodRatioTest": func(with func(*infer.Fit) *infer.Fit) error {
			return second(with(full).LikelihoodRatioTest(restricted))
		},
		"Covariance": func(with func(*infer.Fit) *infer.Fit) error { return second(with(large).Covariance()) },
		"Estimates":  func(with func(*infer.Fit) *infer.Fit) error { return second(with(large).Estimates(0.95)) },
	} {
		assert.ErrorIs(t, call(func(f *infer.Fit) *infer.Fit { return f.WithContext(ctx) }), context.Canceled, method)
		assert.NoError(t, call(func(f *infer.Fit) *infer.Fit { return f }), method)
	}
	_, err = robust.Estimates(0.95)
	assert.NoError(t, err, "a fit made under a context outlives it")
}
