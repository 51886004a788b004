// Package infer fits a model to data by maximum likelihood, and gives standard
// errors, confidence intervals and tests.
//
// # Fits
//
// A [Model] is a parametrization and a log-likelihood. [MLE] maximises the
// log-likelihood over the parametrization's unconstrained reals, with no
// log-Jacobian added, and returns a [Fit]. Printing a Fit gives a summary.
// [Options] can fix parameters, search from several starts, and give the rows
// frequency or sampling weights. [Constant] marks data that are not a column of rows.
//
// # Failures
//
// A nil error from MLE means an interior, identified maximum, though perhaps a
// local one, which rounding error has not noticeably moved. Before any other verdict
// MLE tries further starts. It then returns the best point found, with a [*Failure]
// that names the parameters concerned and matches one of these:
//
//   - [ErrBoundary]: an estimate runs to the edge of its set or to infinity, as
//     under separation or with a variance of 0.
//   - [ErrNotIdentified]: the likelihood is as high along a line or curve, or
//     has no curvature at its maximum.
//   - [ErrNotConverged]: the search was cut short, or is stuck, as at a kink
//     or in rounding error.
//
// After the first two, whatever is still estimable keeps its standard error,
// and the rest has NaN. After the third there are no intervals.
//
// The tests behind a verdict measure distances in standard errors, so they judge a
// point alike in any units; units may decide which of several local maxima is
// found. An estimate can count as at a boundary if the log-likelihood there
// is lower by less than 10⁻⁶, or than 100 times its rounding error. A maximum exactly
// where a map is singular also fails: on a sphere's seam, or at the centre of a ball of three
// or more dimensions that lacks param.Exact. docs/verdicts.md has the rules.
//
// # Covariances and intervals
//
// The covariance of the reals is the inverse of the observed information, unless
// [Fit.Sandwich], [Fit.ClusterSandwich] or [Fit.OuterProduct] replaces it. The
// delta method carries it to the parameters ([Fit.Estimates], [Fit.RangeEstimates])
// or to any function of them ([Fit.Delta], [Fit.DeltaCovariance]).
//
// Two kinds of interval do not rest on a linear approximation: [Fit.Profile]
// follows the likelihood, also to a boundary, and [Fit.Bootstrap] refits resamples.
//
// # Tests
//
// [Fit.WaldTest] tests restrictions with the fit's covariance.
// [Fit.LikelihoodRatioTest], [Fit.AIC] and [Fit.BIC] compare fits.
//
// # Latent variables
//
// [Latent] marks a part of the parameters as random effects or hidden states. MLE then integrates them out, by
// Laplace's approximation or Options.Quadrature, and [Fit.LatentEstimates] predicts them. docs/latent.md teaches it.
//
// # Many rows, many parameters
//
// [MLEChunks] fits data too large for memory in a few passes.
// [Model.Contribution] is one chunk's share of a pass, to compute elsewhere, and [MLESummed] fits from their sums.
//
// From 100 reals on, a Hessian that the graph shows to be sparse, as that of group
// effects or lags is, is computed and factorised as such, in time about proportional
// to the rows. That holds for data in memory.
//
// Otherwise, above 500 reals the search uses only products of the Hessian with vectors, and
// above 4,000 so do the check of a maximum, Fit.Delta and Fit.Profile. A method that
// needs a dense matrix is refused at once if that would pass 2 GiB, which is 16,384 reals,
// or a quarter of any limit on memory. A boundary or a ridge is then reported as ErrNotConverged.
//
// # Services
//
// [Prepare] compiles a model once for many data sets. Every call returns within about 100 ms of
// its context's end, and leaves nothing running; [Fit.WithContext] gives a context to the methods
// that take none. [WithMemoryLimit] bounds the memory of a request.
package infer
