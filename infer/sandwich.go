package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Sandwich returns the same estimate with the HC0 covariance H⁻¹·(Σ sᵢsᵢᵀ)·H⁻¹,
// where H is the observed information and sᵢ the score of observation i, times its
// sampling weight if it has one. It holds even if the model's distribution is wrong.
// The rows must be independent; see [Model].
func (f *Fit) Sandwich() (*Fit, error) { return f.sandwich(context.Background()) }

func (f *Fit) sandwich(ctx context.Context) (*Fit, error) {
	meat, err := f.scoreProducts(ctx, "Sandwich")
	if err != nil {
		return nil, err
	}
	if f.likelihood.weights.Sampling != "" {
		return f.withPower(meat, 1, "design-based sandwich")
	}
	return f.withPower(meat, 1, "sandwich (HC0)")
}

// defaultCovariance returns f with the covariance that MLE gives by default.
// It is called only if f has one.
func (l *likelihood) defaultCovariance(ctx context.Context, f *Fit) (*Fit, error) {
	if l.weights.Sampling == "" {
		return f, nil
	}
	return f.sandwich(ctx)
}

// OuterProduct returns the same estimate with the covariance (Σ sᵢsᵢᵀ)⁻¹, where sᵢ
// is the score of observation i. The rows must be independent, without sampling weights.
func (f *Fit) OuterProduct() (*Fit, error) {
	if f.fitted() && f.likelihood.weights.Sampling != "" {
		return nil, errors.New("infer: OuterProduct does not hold with sampling weights; use Sandwich or ClusterSandwich")
	}
	information, err := f.scoreProducts(context.Background(), "OuterProduct")
	if err != nil {
		return nil, err
	}
	return f.withPower(information, -1, "outer product of scores")
}

// ClusterSandwich is [Fit.Sandwich] for rows that may be correlated within
// clusters. Rows with the same number in the named column of the data form a cluster,
// and the sum runs over the clusters' total scores. For G clusters it is multiplied by
// G/(G−1), as by R's sandwich::vcovCL with type = "HC0" and cadjust = TRUE.
//
// On a fit to chunks, it holds a score for each cluster in memory.
func (f *Fit) ClusterSandwich(column string) (*Fit, error) {
	if err := f.needScores("ClusterSandwich"); err != nil {
		return nil, err
	}
	l := f.likelihood
	var order []int
	if l.table != nil {
		labels, err := l.table.Vector(column)
		if err != nil {
			return nil, fmt.Errorf("infer: ClusterSandwich: %w", err)
		}
		order = sortedRows(labels)
	}
	meat, clusters, err := l.terms.ClusterProducts(l.blocks(context.Background(), order), f.reals, column, order != nil)
	if err != nil {
		return nil, fmt.Errorf("infer: ClusterSandwich: %w", err)
	}
	if clusters < 2 {
		return nil, fmt.Errorf("infer: ClusterSandwich: column %q has %s, want at least 2", column, plural(clusters, "cluster"))
	}
	meat.ScaleSym(float64(clusters)/float64(clusters-1), meat)
	return f.withPower(meat, 1, fmt.Sprintf("cluster sandwich, %d clusters of %q", clusters, column))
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

// needScores returns the reason, if any, why a method cannot use the scores of f.
func (f *Fit) needScores(method string) error {
	if _, err := f.dense(); err != nil {
		return err
	}
	if err := f.likelihood.needIndependent(method); err != nil {
		return err
	}
	if f.walled {
		return f.overflowed(method)
	}
	if f.likelihood.observations() < 2 {
		return fmt.Errorf("infer: %s needs at least 2 observations, but the data have 1", method)
	}
	return nil
}

func (f *Fit) scoreProducts(ctx context.Context, method string) (*mat.SymDense, error) {
	if err := f.needScores(method); err != nil {
		return nil, err
	}
	products, err := f.likelihood.terms.ScoreProducts(f.likelihood.blocks(ctx, nil), f.reals)
	if err != nil {
		return nil, fmt.Errorf("infer: %s: %w", method, err)
	}
	return products, nil
}

// withPower returns a copy of f with the covariance R·(RᵀMR)^power·Rᵀ, where
// R·Rᵀ is the inverse of the observed information, and M is over all reals. A
// power of 1 gives the sandwich around M, and −1 the inverse of M. Working through
// R removes the units of the reals, and leaves out what is not estimable.
func (f *Fit) withPower(m mat.Symmetric, power float64, label string) (*Fit, error) {
	f, err := f.dense()
	if err != nil {
		return nil, err
	}
	if len(f.free.index) == 0 {
		return f, nil
	}
	var free mat.SymDense
	free.SubsetSym(m, f.free.index)
	var product mat.Dense
	product.Product(f.observed.root.T(), &free, f.observed.root)
	k, _ := product.Dims()
	var eigen mat.EigenSym
	if !finite(mat.Sum(&product)) || !eigen.Factorize(mat.NewSymDense(k, product.RawMatrix().Data), true) {
		return nil, fmt.Errorf("infer: no covariance (%s): its matrix is not finite", label)
	}
	values := eigen.Values(nil)
	if power < 0 && !(values[0] > 1e-10*values[k-1]) {
		return nil, fmt.Errorf("infer: no covariance (%s): its matrix is singular", label)
	}
	var vectors, root mat.Dense
	eigen.VectorsTo(&vectors)
	vectors.Apply(func(_, j int, v float64) float64 { return v * math.Pow(max(values[j], 0), power/2) }, &vectors)
	root.Mul(f.observed.root, &vectors)
	fit := *f
	fit.covariance = &covariance{root: &root, label: label}
	return &fit, nil
}
