// Package program evaluates a function of a vector, and its derivatives.
//
// Each derivative is a graph of its own, planned at its first use. Gradients are
// taken in reverse mode, and second derivatives in forward mode over that.
package program
