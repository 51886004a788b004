// Package rowwise computes with a log-likelihood row by row.
//
// A [Likelihood] holds the expression that a user's function built, once. Its
// rows are independent if entry i of the result depends on the parameters and on
// row i of the data alone. The proof is constructive: following the row axis
// from the result back through every primitive yields the same graph for any
// other number of rows. That graph, with the data as its inputs, is what runs on
// a [Block] of rows for scores, mini-batches and data that come in chunks.
package rowwise
