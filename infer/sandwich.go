package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/printing"
)

// Sandwich returns the same estimate with the HC0 covariance H⁻¹·(Σ sᵢsᵢᵀ)·H⁻¹,
// where H is the observed information and sᵢ the score of observation i, times its
// sampling weight if it has one. It holds even if the model's distribution is wrong.
// A variance that is 0 by construction, as for the mean of a group of one row, is NaN.
// The rows must be independent; see [Model].
func (f *Fit) Sandwich() (*Fit, error) {
	if f.fitted() && f.fit.Likelihood.Weights.Sampling != "" {
		return f.withScores("Sandwich", 1, "design-based sandwich")
	}
	return f.withScores("Sandwich", 1, "sandwich (HC0)")
}

// withDefaultCovariance returns f with the covariance that MLE gives it.
func (f *Fit) withDefaultCovariance(ctx context.Context) (*Fit, error) {
	if f.fit.Covariance == nil || f.fit.Likelihood.Weights.Sampling == "" {
		return f, nil
	}
	return f.WithContext(ctx).Sandwich()
}

// OuterProduct returns the same estimate with the covariance (Σ sᵢsᵢᵀ)⁻¹, where sᵢ
// is the score of observation i. The rows must be independent, without sampling weights.
func (f *Fit) OuterProduct() (*Fit, error) {
	if f.fitted() && f.fit.Likelihood.Weights.Sampling != "" {
		return nil, errors.New("infer: OuterProduct does not hold with sampling weights; use Sandwich or ClusterSandwich")
	}
	return f.withScores("OuterProduct", -1, "outer product of scores")
}

// ClusterSandwich is [Fit.Sandwich] for rows that may be correlated within
// clusters. Rows with the same number in the named column of the data form a cluster,
// and the sum runs over the clusters' total scores. For G clusters it is multiplied by
// G/(G−1), as by R's sandwich::vcovCL with type = "HC0" and cadjust = TRUE.
//
// On a fit to chunks, it holds a score for each cluster in memory.
func (f *Fit) ClusterSandwich(column string) (*Fit, error) {
	fit, err := f.needScores("ClusterSandwich")
	if err != nil {
		return nil, err
	}
	l := f.fit.Likelihood
	var order []int
	if l.Table != nil {
		labels, err := l.Table.Vector(column)
		if err != nil {
			return nil, fmt.Errorf("infer: ClusterSandwich: %w", err)
		}
		order = sortedRows(labels)
	}
	meat, clusters, err := l.Terms.ClusterProducts(l.Blocks(fit.Context(), order), fit.Free.Point(fit.X), fit.Basis(), column, order != nil)
	if err != nil {
		return nil, fmt.Errorf("infer: ClusterSandwich: %w", err)
	}
	if clusters < 2 {
		return nil, fmt.Errorf("infer: ClusterSandwich: column %q has %s, want at least 2", column, printing.Plural(clusters, "cluster"))
	}
	meat.ScaleSym(float64(clusters)/float64(clusters-1), meat)
	return f.with(fit.WithScores(meat, 1, fmt.Sprintf("cluster sandwich, %d clusters of %q", clusters, column)))
}

// sortedRows returns the rows in the order of their labels.
func sortedRows(labels []float64) []int {
	order := make([]int, len(labels))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(labels[a], labels[b]), a-b) })
	return order
}

// needScores returns the dense fit, or the reason why a method cannot use its scores.
func (f *Fit) needScores(method string) (*estimate.Fit, error) {
	fit, err := f.dense()
	if err != nil {
		return nil, err
	}
	if err := fit.Likelihood.NeedIndependent(method); err != nil {
		return nil, err
	}
	if fit.Likelihood.Observations() < 2 {
		return nil, fmt.Errorf("infer: %s needs at least 2 observations, but the data have 1", method)
	}
	return fit, nil
}

// withScores returns f with a covariance from the products of the observations' scores.
func (f *Fit) withScores(method string, power float64, label string) (*Fit, error) {
	fit, err := f.needScores(method)
	if err != nil {
		return nil, err
	}
	l := fit.Likelihood
	products, err := l.ScoreProducts(fit.Context(), fit.Free.Point(fit.X), fit.Basis())
	if err != nil {
		return nil, fmt.Errorf("infer: %s: %w", method, err)
	}
	return f.with(fit.WithScores(products, power, label))
}

// with returns another fit that has the verdict of f.
func (f *Fit) with(fit *estimate.Fit, err error) (*Fit, error) {
	if err != nil {
		return nil, err
	}
	own := *fit
	own.Ctx = nil
	return &Fit{fit: &own, err: f.err}, nil
}
