// Package functions holds the maps of Leger's Parametrization Cookbook, and a
// few more, as operations on graph nodes.
//
// Each set has a pair: RealsToSimplex takes unconstrained reals x to a point y
// of the set, and SimplexToReals takes it back. Both directions can be
// differentiated. Scalar maps work entry by entry, vector maps on the last
// axis and matrix maps on the last two; any leading axes are a batch. The order
// of the reals is that of the cookbook's Python package.
//
// Like the builders of package graph, these functions panic with a *graph.Error
// on a wrong shape. They do not check values: the inverse of a point outside the
// set means nothing. Package param does check them.
//
// To apply a map to plain numbers, use [Numeric].
package functions
