// Package expr joins Gorgonia's graphs to the compiler's, in both directions.
//
// [Apply] makes a Gorgonia node out of any formula in [ir] primitives. Such a
// node runs under Gorgonia's own Grad and tape machine, by way of the plain
// evaluator. [Lower] reads a Gorgonia graph, of those nodes and of Gorgonia's
// own operations, back into primitives.
package expr
