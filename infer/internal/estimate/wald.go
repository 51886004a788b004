package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// outsideRange is how many times the error of the rank the restrictions may lie outside the range of their covariance.
	outsideRange = 10
	// A constant restriction holds if it is within exactZero of 0, or within overNoise times the noise in its derivative.
	exactZero, overNoise = 1e-14, 1e3
	// directions is the number of random directions in which derivatives are checked.
	directions = 4
	// wellConditioned is the condition number up to which restrictions' correlations, once formed, keep ten digits.
	wellConditioned = 1e6
)

// checkSteps are the steps of that check, in standard errors. A short one is
// needed where a function bends fast, and a long one where it is coarse.
var checkSteps = []float64{1e-2, 1e-6}

// Wald returns Wald's statistic for the hypothesis that q is 0, and its degrees of freedom. q must be estimable, and of a factored fit.
func (q *Quantities) Wald(ctx context.Context) (statistic float64, df int, err error) {
	varies := make([]bool, len(q.Values))
	for _, h := range checkSteps {
		if err := q.markVarying(varies, h); err != nil {
			return 0, 0, fmt.Errorf("infer: %w", err)
		}
	}
	stdErrs, err := q.StdErrs(ctx)
	if err != nil {
		return 0, 0, err
	}
	root, err := q.root(ctx)
	if err != nil {
		return 0, 0, err
	}
	// Each restriction that varies is divided by its standard error, which removes its units, and moved up in root.
	var scores []float64
	for i, value := range q.Values {
		switch stdErr := stdErrs[i]; {
		case varies[i] && math.IsNaN(stdErr):
			return 0, 0, fmt.Errorf("infer: the variance of %s (%s) is 0 by construction, as for a group of one row or one cluster, "+
				"so it cannot be tested", q.Names[i], q.robust.Label)
		case varies[i] && stdErr > 0:
			floats.ScaleTo(root.RawRowView(len(scores)), 1/stdErr, root.RawRowView(i))
			scores = append(scores, value/stdErr)
		case math.Abs(value) > max(exactZero, overNoise*floats.Norm(root.RawRowView(i), 2)):
			return 0, 0, fmt.Errorf("infer: %s is %v and has no variance, so it cannot be tested against 0", q.Names[i], value)
		}
	}
	if len(scores) == 0 {
		return 0, 0, errors.New("infer: the function of the parameters has no variance, so there is nothing to test")
	}
	statistic, df, err = quadraticForm(ctx, root.Slice(0, len(scores), 0, root.RawMatrix().Cols).(*mat.Dense), scores)
	if err != nil {
		return 0, 0, fmt.Errorf("infer: %w", err)
	}
	return statistic, df, nil
}

// quadraticForm returns the statistic and the rank of scores whose correlation matrix has the given root. It changes both.
func quadraticForm(ctx context.Context, root *mat.Dense, scores []float64) (statistic float64, rank int, err error) {
	correlations, err := dense.Gram(ctx, root)
	if err != nil {
		return 0, 0, err
	}
	inverse, err := information.Invert(ctx, correlations, wellConditioned)
	if inverse != nil {
		return math.Pow(inverse.Distance(scores), 2), len(scores), nil
	}
	// Gram–Schmidt with pivoting takes from every row, and from its score, the part that the longest row explains.
	allowed := leastRoot * outsideRange * (1 + floats.Norm(scores, 2))
	lengths := vector.Fill(make([]float64, len(scores)), 1)
	for ; err == nil && floats.Max(lengths) > leastRoot; rank++ {
		pivot := floats.MaxIdx(lengths)
		direction, z := vector.Scaled(1/lengths[pivot], root.RawRowView(pivot)), scores[pivot]/lengths[pivot]
		statistic += z * z
		for i := 0; i < len(scores) && err == nil; i++ {
			row := root.RawRowView(i)
			part := floats.Dot(row, direction)
			floats.AddScaled(row, -part, direction)
			scores[i], lengths[i], err = scores[i]-part*z, floats.Norm(row, 2), ctx.Err()
		}
	}
	if err == nil && floats.Norm(scores, 2) > allowed {
		err = fmt.Errorf("the covariance of the %d restrictions has rank %d, and a combination with no variance is not 0: "+
			"they contradict each other, depend on each other nonlinearly, or outnumber the clusters", len(scores), rank)
	}
	return statistic, rank, err
}

// markVarying marks the quantities that change, over h standard errors, as
// their derivatives say. Those of a simplex's sum are only rounding error.
func (q *Quantities) markVarying(varies []bool, h float64) error {
	rng := rand.New(rand.NewPCG(1, 1))
	said, stray := make([]float64, len(q.Values)), make([]float64, len(q.Values))
	for range directions {
		z := make([]float64, q.covariance.Rank())
		for i := range z {
			z[i] = rng.NormFloat64() / math.Sqrt(float64(len(z)))
		}
		step := q.covariance.Unwhiten(z)
		ahead, err := q.program.Eval(q.free.Point(vector.Added(q.x, h, step)))
		if err != nil {
			return err
		}
		behind, err := q.program.Eval(q.free.Point(vector.Added(q.x, -h, step)))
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
