// Package param describes constrained parameters as smooth one-to-one maps from
// a vector of unconstrained reals. Most of the maps are those of Leger's
// Parametrization Cookbook, with its order of reals.
//
// A [Param] is one set, such as [RealPositive] or [MatrixSymPosDef], or a
// [Tuple] or [NamedTuple] of others. It works on graph nodes, in both
// directions; [Constrain] and [Unconstrain] do the same for plain numbers.
// Below, x stands for the reals and y for the constrained value.
//
// A Param is immutable and safe for concurrent use, and prints as the call that
// would make it. Constructors never panic. A bad argument is kept: the Param
// has size 0, and every use of it returns the error with the path of the part
// at fault. A Param may have at most 2²⁷ entries in all.
package param
