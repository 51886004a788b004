// Package plan turns an [ir] graph into a flat program, and runs it.
//
// A likelihood is a small part that involves only parameters, then the same few
// operations on every row, then a sum. The passes recover that structure:
//
//   - unroll spells out the short axes of each array, entry by entry. What is left
//     are terms that are either one number or one number per row. An array too
//     wide for that is a grid, with one row per entry, where its work is
//     elementwise; otherwise it is stored whole and computed by its primitive's kernel.
//   - simplify shares equal terms, folds constants, drops absent terms and moves
//     factors out of sums, as the terms are made.
//   - schedule drops what no output needs and cuts the rest into stages. A stage
//     ends wherever a result needs all the rows, as a sum does.
//   - emit turns the row terms of a stage into calls of vector kernels, and
//     assigns them registers that each hold one tile of rows.
//   - share lets stored arrays use the memory of those that are dead.
//
// Row terms are never stored: a later stage that needs one computes it again.
// Threads take fixed chunks of rows whose sums are added in a fixed order, so
// results do not depend on the number of threads.
//
// The steps of a recursion with a small state are rows too. Only the cycles among the
// entries of its state run step by step, each as a recurrence between two stages.
package plan
