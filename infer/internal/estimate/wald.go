package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// outsideRange is how many times the error of the rank the restrictions may lie outside the range of their covariance.
	outsideRange = 10
	// A constant restriction holds if it is within exactZero of 0, or within overNoise times the noise in its derivative.
	exactZero, overNoise = 1e-14, 1e3
	// directions is the number of random directions in which derivatives are checked.
	directions = 4
)

// checkSteps are the steps of that check, in standard errors. A short one is
// needed where a function bends fast, and a long one where it is coarse.
var checkSteps = []float64{1e-2, 1e-6}

// Wald returns Wald's statistic for the hypothesis that q is 0, and its degrees of freedom. f must be factored, and q estimable.
func (f *Fit) Wald(q *Quantities) (statistic float64, df int, err error) {
	varies := make([]bool, len(q.Values))
	for _, h := range checkSteps {
		if err := f.markVarying(varies, q, h); err != nil {
			return 0, 0, err
		}
	}
	stdErrs, err := f.StdErrs(q)
	if err != nil {
		return 0, 0, err
	}
	// Each restriction is divided by its standard error, which removes its units.
	root, err := f.RootOf(q)
	if err != nil {
		return 0, 0, err
	}
	var rows, scores []float64
	for i, value := range q.Values {
		switch stdErr := stdErrs[i]; {
		case varies[i] && math.IsNaN(stdErr):
			return 0, 0, fmt.Errorf("infer: the variance of %s (%s) is 0 by construction, as for a group of one row or one cluster, so it cannot be tested", q.Names[i], f.Robust.Label)
		case varies[i] && stdErr > 0:
			rows, scores = append(rows, vector.Scaled(1/stdErr, root.RawRowView(i))...), append(scores, value/stdErr)
		case math.Abs(value) > max(exactZero, overNoise*floats.Norm(root.RawRowView(i), 2)):
			return 0, 0, fmt.Errorf("infer: %s is %v and has no variance, so it cannot be tested against 0", q.Names[i], value)
		}
	}
	if len(scores) == 0 {
		return 0, 0, errors.New("infer: the function of the parameters has no variance, so there is nothing to test")
	}
	return quadraticForm(f.Context(), mat.NewDense(len(scores), len(rows)/len(scores), rows), scores)
}

// quadraticForm returns the statistic and the rank of scores whose correlation matrix has the given root.
func quadraticForm(ctx context.Context, root *mat.Dense, scores []float64) (statistic float64, rank int, err error) {
	var svd mat.SVD
	if ok, err := guard.Await(ctx, func() (bool, error) { return svd.Factorize(root, mat.SVDThinU), nil }); err != nil {
		return 0, 0, fmt.Errorf("infer: %w", err)
	} else if !ok {
		return 0, 0, errors.New("infer: the covariance of the restrictions could not be factorised")
	}
	var u mat.Dense
	svd.UTo(&u)
	rank, rest := svd.Rank(leastRoot), slices.Clone(scores)
	for k, value := range svd.Values(nil)[:rank] {
		direction := mat.Col(nil, k, &u)
		part := floats.Dot(direction, scores)
		floats.AddScaled(rest, -part, direction)
		statistic += (part / value) * (part / value)
	}
	if floats.Norm(rest, 2) > leastRoot*outsideRange*(1+floats.Norm(scores, 2)) {
		return 0, 0, fmt.Errorf("infer: the covariance of the %d restrictions has rank %d, and a combination with no variance is not 0: "+
			"they contradict each other, depend on each other nonlinearly, or outnumber the clusters", len(scores), rank)
	}
	return statistic, rank, nil
}

// markVarying marks the quantities that change, over h standard errors, as
// their derivatives say. Those of a simplex's sum are only rounding error.
func (f *Fit) markVarying(varies []bool, q *Quantities, h float64) error {
	rng := rand.New(rand.NewPCG(1, 1))
	said, stray := make([]float64, len(q.Values)), make([]float64, len(q.Values))
	for range directions {
		z := make([]float64, f.Covariance.Rank())
		for i := range z {
			z[i] = rng.NormFloat64() / math.Sqrt(float64(len(z)))
		}
		step := f.Covariance.Unwhiten(z)
		ahead, err := q.program.Eval(f.Free.Point(vector.Added(f.X, h, step)))
		if err != nil {
			return err
		}
		behind, err := q.program.Eval(f.Free.Point(vector.Added(f.X, -h, step)))
		if err != nil {
			return err
		}
		for i, row := range q.Jacobian {
			slope := row.Dot(step)
			said[i] = math.Hypot(said[i], slope)
			stray[i] = math.Hypot(stray[i], (ahead[i]-behind[i])/(2*h)-slope)
		}
	}
	for i := range varies {
		varies[i] = varies[i] || !(stray[i] > said[i]/2)
	}
	return nil
}
