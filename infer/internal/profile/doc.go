// Package profile finds the interval over which the profile of a negative
// log-likelihood f, along a scalar function g of its reals, stays below a cut-off:
//
//	p(v) = min { f(x) : g(x) = v } − min f
//
// No constraint is ever solved. A minimum x of f plus any penalty on g is a
// minimum of f among the points that share its g, so (g(x), f(x)) lies exactly
// on the profile, and the penalty's slope there is the profile's. The penalty
// only steers g towards the value wanted. Where g can go no farther, as at the
// edge of its range, it falls short, and that is how edges are found.
//
// A point at which f is below the cut-off proves that its g is in the interval,
// however it was found. A point above it counts only if it is a verified minimum.
package profile
