// Package graph builds array expressions on Gorgonia nodes, and compiles them
// into programs that give exact gradients, Jacobians and Hessians.
//
// # Shapes
//
// Arrays hold float64 values in row-major order, and shapes are exact: a scalar
// has no axis, and is not the same as a vector of length 1. Operands broadcast
// as in NumPy. A negative axis counts from the end. Matrix operations work on
// the last two axes, and broadcast over the others. No axis has length 0.
//
// # Errors
//
// An operation returns one node, so that formulas nest. On misuse, such as
// shapes that do not broadcast, it panics with an [*Error]. [Compile], and every
// other function of this module that runs a formula, returns that as an error;
// [Try] does the same for code that builds a graph of its own. NaN and the
// infinities are numbers, not errors.
//
// # Rounding
//
// A program may add in another order than the formula, fuse a product with a sum,
// and apply a factor that all rows share after adding them up. It skips products
// with the zeros that [Eye], [Diag] and [Cholesky] put off the diagonal, so those may
// give 0 even against NaN or an infinity.
//
// # Gorgonia
//
// The nodes mix with Gorgonia's own in both directions. They run under its Grad
// and tape machine, and [Compile] and [CompileGraph] accept its arithmetic,
// comparisons, unary functions, matrix products, Sum, Mean, Max, Slice, Reshape,
// Transpose, Concat and Broadcast operations. Take second derivatives from a
// [Program]: Gorgonia's Grad of a Grad is wrong for many functions.
//
// Of Gorgonia's operations on integers, those that would truncate or wrap around
// are errors: any division, Mean included, and a result outside its type.
//
// On an axis longer than 256, use [Slice] and [Index], not Gorgonia's Slice. That
// compares bounds modulo 256, so it silently returns the node for [0, 256) when
// asked for [256, 512) of the same array, and Compile cannot detect it.
package graph
