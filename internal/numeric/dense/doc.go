// Package dense multiplies, factors and inverts dense matrices on the vector kernels.
//
// A [Matrix] is a view of row-major memory. Transposes, blocks and triangles are
// views too, and cost nothing: SubMul(c.Lower(), a, a.T()) is a symmetric rank-k
// update, and Solve(l.Lower(), b.T()) replaces B by B·L⁻ᵀ.
//
// Products copy their operands into strips that fit the cache, and compute the
// result tile by tile in registers (the scheme of GotoBLAS). Everything else
// halves its matrix recursively, so that nearly all its work is in products.
//
// An operation stops early if its result is a view from [Matrix.Until]. [Product], [Gram], [InverseCholesky]
// and [SymEigen] work on gonum's matrices, under the limits of a context on time and memory.
//
// The order of the operations on an entry depends on the sizes and layouts alone,
// so results have the same bits for any processor and number of threads. Large
// operations use all threads. The others allocate nothing once their scratch
// memory is warm. All functions are safe for concurrent use, and panic if sizes do not match.
package dense
