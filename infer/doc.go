// Package infer fits a model to data by maximum likelihood, and gives standard
// errors, confidence intervals and tests.
//
// A [Model] is a parametrization and a log-likelihood. [MLE] maximises the
// log-likelihood over the parametrization's unconstrained reals, with no
// log-Jacobian added, and returns a [Fit]. Printing a Fit gives a summary.
// [Options] can fix parameters, weight rows, and search from several starts.
// [MLEChunks] fits data too large for memory.
//
// # Inference
//
// The covariance of the reals is the inverse of the observed information, unless
// [Fit.Sandwich], [Fit.ClusterSandwich] or [Fit.OuterProduct] replaces it. The
// delta method carries it to the parameters ([Fit.Estimates], [Fit.RangeEstimates])
// or to any function of them ([Fit.Delta], [Fit.DeltaCovariance]). [Fit.Profile]
// and [Fit.Bootstrap] give intervals that do not rest on a linear approximation.
// [Fit.WaldTest], [Fit.LikelihoodRatioTest], [Fit.AIC] and [Fit.BIC] compare models.
//
// # When there is no answer
//
// A nil error from MLE means an interior, identified maximum, though perhaps a
// local one. Otherwise the best point found comes with an error that names the
// parameters concerned:
//
//   - [ErrBoundary]: an estimate runs to the edge of its set or to infinity, as
//     under separation or with a variance of 0.
//   - [ErrNotIdentified]: the likelihood is as high along a line or curve, or
//     has no curvature at its maximum.
//   - [ErrNotConverged]: the search was cut short, or is stuck.
//
// After the first two, whatever is still estimable keeps its standard error,
// and the rest has NaN. After the third there are no intervals.
//
// None of this depends on the units of the data or the parameters. Information
// counts as singular if, scaled to a unit diagonal, its condition number is
// above about 10¹³. An estimate can count as at a boundary if the log-likelihood
// there is lower by less than about 10⁻¹⁰.
//
// # Large models
//
// Above 500 reals, the search uses only products of the Hessian with vectors.
// The covariance still takes one dense matrix, so memory grows with the square
// of the number of reals.
package infer
