// Package family tells the rest of the library what a call of a density of package dist means.
//
// # Using a call
//
// [Of] returns the [Call] that made a node. The call's batch shape is the shape of that node, and an element is one
// scalar, vector or matrix of its subject, the first argument. These methods add nodes to the call's own graph:
//
//	Subject()       the subject
//	Mean()          its mean, and Variance() for the normal families; neither reads the subject's values
//	LogTail(t)      log P(X ≤ x), log P(X > x), log P(X < x) or log P(X ≥ x), at the subject x
//	Sampler()       the parameters as nodes, and a function that draws one element from their values
//	Censoring()     the indicators of a censored density
//
// What a family lacks is an error that names it. Where a parameter is out of range, all of these are NaN.
// The one parameter that is computed from the subject is a multinomial's number of trials: see [Param].
//
// The mean and the sampler of a censored density are those of the value before censoring. Its tails take the
// subject for the whole interval that was observed, so a quantile residual is drawn between P(X < x) and
// P(X ≤ x) whether x is a count, a censored time or neither.
//
// # Describing a family
//
// Package dist fills in a [Family] with formulas, and a Call with the [Argument] list that they read. [Record]
// attaches to a node the function that does so; it costs nothing until Of asks.
//
// # Requirements
//
// Each density states the requirements on its arguments beside the conditions that enforce them. They leave no
// trace in an ordinary graph. An [Inquiry] builds an operation once more with a mark for each, so that
// whoever follows a NaN or an infinity through it passes the mark of the requirement that is broken.
package family
