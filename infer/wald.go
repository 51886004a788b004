package infer

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// WaldTest tests that every entry of a function of the parameters is 0. It uses
// the fit's covariance, so the test of a sandwich fit is robust.
//
// Entries that repeat or follow from others, as in a symmetric matrix, count
// once: the degrees of freedom are the rank of the entries' covariance. It is an
// error if an entry is not estimable, or if a combination of them that has no
// variance is not 0.
func (f *Fit) WaldTest(of func(param.Nodes) *graph.Node) (Test, error) {
	f, err := f.dense()
	if err != nil {
		return Test{}, err
	}
	q, err := f.derived(of)
	if err != nil {
		return Test{}, err
	}
	if len(f.free.index) == 0 {
		return Test{}, errors.New("infer: every parameter is fixed, so there is nothing to test")
	}
	if i := slices.Index(q.lost, true); i >= 0 {
		return Test{}, fmt.Errorf("%w; %s is not estimable", f.err, q.names[i])
	}
	// A short step is needed where a function bends fast, and a long one where it is coarse.
	varies := make([]bool, len(q.values))
	for _, h := range []float64{1e-2, 1e-6} {
		if err := f.markVarying(varies, q, h); err != nil {
			return Test{}, err
		}
	}
	// Each restriction is divided by its standard error, which removes its units.
	root := f.covariance.rootOf(q.jacobian)
	var rows, scores []float64
	for i, value := range q.values {
		row := root.RawRowView(i)
		stdErr := floats.Norm(row, 2)
		if err := q.check(i, stdErr); err != nil {
			return Test{}, err
		}
		if varies[i] && stdErr > 0 {
			floats.Scale(1/stdErr, row)
			rows, scores = append(rows, row...), append(scores, value/stdErr)
		} else if math.Abs(value) > max(1e-14, 1e3*stdErr) {
			return Test{}, fmt.Errorf("infer: %s is %v and has no variance, so it cannot be tested against 0", q.names[i], value)
		}
	}
	if len(scores) == 0 {
		return Test{}, errors.New("infer: the function of the parameters has no variance, so there is nothing to test")
	}
	return quadraticForm(mat.NewDense(len(scores), len(rows)/len(scores), rows), scores)
}

// quadraticForm returns the test of scores whose correlation matrix has the given root.
func quadraticForm(root *mat.Dense, scores []float64) (Test, error) {
	var svd mat.SVD
	if !svd.Factorize(root, mat.SVDThinU) {
		return Test{}, errors.New("infer: the covariance of the restrictions could not be factorised")
	}
	var u mat.Dense
	svd.UTo(&u)
	rank, rest := svd.Rank(1e-7), slices.Clone(scores)
	var statistic float64
	for k, value := range svd.Values(nil)[:rank] {
		direction := mat.Col(nil, k, &u)
		part := floats.Dot(direction, scores)
		floats.AddScaled(rest, -part, direction)
		statistic += (part / value) * (part / value)
	}
	if floats.Norm(rest, 2) > 1e-6*(1+floats.Norm(scores, 2)) {
		return Test{}, fmt.Errorf("infer: the covariance of the %d restrictions has rank %d, and a combination with no variance is not 0: "+
			"they contradict each other, depend on each other nonlinearly, or outnumber the clusters", len(scores), rank)
	}
	return chiSquared(statistic, rank), nil
}

// markVarying marks the quantities that change, over h standard errors, as
// their derivatives say. Those of a simplex's sum are only rounding error.
func (f *Fit) markVarying(varies []bool, q quantities, h float64) error {
	rng := rand.New(rand.NewPCG(1, 1))
	said, stray := make([]float64, len(q.values)), make([]float64, len(q.values))
	for range 4 {
		z := make([]float64, f.observed.root.RawMatrix().Cols)
		for i := range z {
			z[i] = rng.NormFloat64() / math.Sqrt(float64(len(z)))
		}
		step := mulVec(f.observed.root, z)
		ahead, err := q.program.Eval(f.free.point(added(f.end.X, h, step)))
		if err != nil {
			return err
		}
		behind, err := q.program.Eval(f.free.point(added(f.end.X, -h, step)))
		if err != nil {
			return err
		}
		for i, slope := range mulVec(q.jacobian, step) {
			said[i] = math.Hypot(said[i], slope)
			stray[i] = math.Hypot(stray[i], (ahead[i]-behind[i])/(2*h)-slope)
		}
	}
	for i := range varies {
		varies[i] = varies[i] || !(stray[i] > 0.5*said[i])
	}
	return nil
}
