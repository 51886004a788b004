package infer

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/problem"
)

// Sandwich returns the same estimate with the HC0 covariance H⁻¹·(Σ sᵢsᵢᵀ)·H⁻¹,
// where H is the observed information and sᵢ the score of observation i, times its
// sampling weight if it has one. It holds even if the model's distribution is wrong.
// A variance that is 0 by construction, as for the mean of a group of one row, is NaN.
// The rows must be independent; see [Model].
func (f *Fit) Sandwich() (*Fit, error) {
	if f.fitted() && f.fit.Facts.Weights.Sampling != "" {
		return f.withScores("Sandwich", 1, "design-based sandwich")
	}
	return f.withScores("Sandwich", 1, "sandwich (HC0)")
}

// OuterProduct returns the same estimate with the covariance (Σ sᵢsᵢᵀ)⁻¹, where sᵢ
// is the score of observation i. The rows must be independent, without sampling weights.
func (f *Fit) OuterProduct() (*Fit, error) {
	if f.fitted() && f.fit.Facts.Weights.Sampling != "" {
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
	return f.withProducts("ClusterSandwich", 1, func(scores problem.Scores, x []float64, basis *mat.Dense) (*mat.SymDense, string, error) {
		products, clusters, err := scores.ClusterProducts(f.context(), x, basis, column)
		if err != nil {
			return nil, "", err
		} else if clusters < 2 {
			return nil, "", fmt.Errorf("column %q has %s, want at least 2", column, printing.Plural(clusters, "cluster"))
		}
		products.ScaleSym(float64(clusters)/float64(clusters-1), products)
		return products, fmt.Sprintf("cluster sandwich, %d clusters of %q", clusters, column), nil
	})
}

// withScores returns f with a covariance from the products of the observations' scores.
func (f *Fit) withScores(method string, power float64, label string) (*Fit, error) {
	return f.withProducts(method, power, func(scores problem.Scores, x []float64, basis *mat.Dense) (*mat.SymDense, string, error) {
		products, err := scores.Products(f.context(), x, basis)
		return products, label, err
	})
}

// scoreProducts returns a sum of products of scores at all reals x along a basis, and what the summary is to call its covariance.
type scoreProducts func(scores problem.Scores, x []float64, basis *mat.Dense) (products *mat.SymDense, label string, err error)

// withProducts returns f with a covariance from a power of such a sum, or the reason why the named method cannot have one.
func (f *Fit) withProducts(method string, power float64, sum scoreProducts) (*Fit, error) {
	fit, err := f.factored()
	if err != nil {
		return nil, err
	}
	scores, err := fit.Problem.Scores(method)
	if err != nil {
		return nil, err
	}
	if fit.Facts.Observations < 2 {
		return nil, fmt.Errorf("infer: %s needs at least 2 observations, but the data have 1", method)
	}
	basis, err := fit.Basis(f.context())
	if err != nil {
		return nil, fmt.Errorf("infer: %s: %w", method, err)
	}
	products, label, err := sum(scores, fit.Free.Point(fit.X), basis)
	if err != nil {
		return nil, fmt.Errorf("infer: %s: %w", method, err)
	}
	if fit, err = fit.WithScores(f.context(), basis, products, power, label); err != nil {
		return nil, fmt.Errorf("infer: no covariance (%s): %w", label, err)
	}
	return &Fit{fit: fit, err: f.err}, nil
}
