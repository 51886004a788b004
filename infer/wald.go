package infer

import (
	"errors"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// WaldTest tests that every entry of a function of the parameters is 0. It uses
// the fit's covariance, so the test of a sandwich fit is robust.
//
// Entries that repeat or follow from others, as in a symmetric matrix, count
// once: the degrees of freedom are the rank of the entries' covariance. It is an
// error if an entry is not estimable or has a robust variance of 0, or if a combination of them that has no
// variance is not 0.
func (f *Fit) WaldTest(of func(param.Nodes) *graph.Node) (Test, error) {
	q, err := f.estimable(of)
	if err != nil {
		return noTest(), err
	}
	if len(f.fit.X) == 0 {
		return noTest(), errors.New("infer: every parameter is fixed, so there is nothing to test")
	}
	statistic, df, err := q.Wald(f.context())
	if err != nil {
		return noTest(), err
	}
	return chiSquared(statistic, df), nil
}
