// Package optim finds local minima of smooth functions.
//
// [Minimize] takes an [Objective], which a compiled graph is and which [Func]
// makes from plain functions, and searches by [Newton], [LBFGS],
// [GradientDescent] or [Adam]. [Problem] hands an Objective to gonum instead.
//
// # Convergence
//
// All methods end on one test. With gradient g and Hessian H, the Newton
// decrement √(g·H⁻¹g) is the distance to the minimum as the curvature measures
// it; for a negative log-likelihood, that is in standard errors. It does not
// depend on the units of the variables, on the amount of data, or on a constant
// added to the objective. A search has converged when
//
//   - the decrement is under Settings.Tolerance, or is shown to be rounding error;
//   - no direction curves downwards; and
//   - the point is not in a flat tail, along which the objective keeps falling.
//
// While the objective has fallen by less than 1 since the start, the tolerance
// shrinks with the square root of that fall, so objectives of any size are
// minimised as closely. For an objective with no second derivatives, the test
// takes H from differences of gradients.
//
// A search that has stopped gaining without passing the test ends there, as
// Diverged if the point is still moving. A method that steps by gradients and is
// still slow after 1,000 iterations also takes the Newton step of each test.
//
// A minimum need not be isolated to pass: Result.Hessian may be singular.
package optim
