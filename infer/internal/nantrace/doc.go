// Package nantrace finds where a NaN or an infinity in an expression, or in its
// derivatives, begins. It evaluates every node, and walks back from the result
// through the entries that are not finite.
package nantrace
