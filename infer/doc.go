// Package infer fits a model to data by maximum likelihood, and gives standard
// errors and confidence intervals.
//
// A [Model] is a parametrization and a log-likelihood. [MLE] maximises the
// log-likelihood over the parametrization's unconstrained reals, with no
// log-Jacobian added, and returns a [Fit]. The covariance of the reals is the
// inverse of the observed information, and the delta method carries it to the
// parameters ([Fit.Estimates]) or to any function of them ([Fit.Delta]).
// Printing a Fit gives a summary.
//
// A nil error from MLE means an interior, identified maximum. Otherwise the
// best point found comes with [ErrNotConverged], [ErrBoundary] or
// [ErrNotIdentified].
package infer
